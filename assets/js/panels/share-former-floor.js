// Says so when a link, file or lesson of format 1 keeps that format's floor of τ_h, and offers today's.
import { byId, setup } from "../common/dom.js";
import * as view from "../common/view.js";

/** @param {Settings} settings */
const isFormer = (settings) => Number(settings.tau_h_floor) === setup.formerFloorMs;

/** What would bring the view, and the pictures drawn in it, to today's floor. */
function changes() {
  const today = { tau_h_floor: setup.defaults.tau_h_floor };
  /** @type {Settings} */
  const changed = isFormer(view.current()) ? { ...today } : {};
  for (const key of setup.keys.nested) {
    const drawn = view.fromQuery(view.get(key));
    if (isFormer(drawn)) changed[key] = view.toQuery({ ...drawn, ...today });
  }
  return changed;
}

const usesFormerFloor = () => Object.keys(changes()).length > 0;

export function startFormerFloor() {
  let openedWithIt = false;
  function show() {
    byId("former-floor").hidden = !(openedWithIt && usesFormerFloor());
  }
  view.onOpened((answer) => {
    openedWithIt = Boolean(answer.olderFormat) && usesFormerFloor();
    show();
  });
  view.subscribe(["tau_h_floor", ...setup.keys.nested], show);
  byId("former-floor-switch").onclick = () => view.update(changes());
}
