// Is it chaotic? The Lyapunov exponent of the live run, on request.
import { byId, setText } from "../common/dom.js";
import { live } from "../common/runs.js";
import { Watch } from "../common/watch.js";

/** @type {Watch<{text: string, note: string}>} */
let watch;
let measured = "";
/** @type {(() => void)[]} */
const listeners = [];

export const isExponentShown = () => Boolean(byId("exponent").textContent) && measured === JSON.stringify(live.scenario());
/** @param {() => void} listener */
export const onExponent = (listener) => listeners.push(listener);

/** @param {string} result @param {string} label of the button, while there is no result @param {string} note for the sentence */
function show(result, label, note = "") {
  setText(byId("chaos-note"), note);
  setText(byId("exponent"), result);
  setText(byId("exponent-draw"), label);
  byId("exponent-draw").hidden = Boolean(result);
}

export function measureExponent() {
  measured = JSON.stringify(live.scenario());
  show("", "Measuring…");
  watch.start(live.scenario());
}

export function startExponent() {
  watch = new Watch("exponent", ({ text, note }) => {
    show(text, "", note);
    for (const listener of listeners) listener();
  });
  watch.onFailure = () => show("", "Is it chaotic?");
  byId("exponent-draw").onclick = measureExponent;
  live.onAnswer(() => {
    if (JSON.stringify(live.scenario()) === measured) return;
    measured = JSON.stringify(live.scenario());
    watch.stop();
    show("", "Is it chaotic?");
  });
}
