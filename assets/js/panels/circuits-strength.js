// The numbers of one wire: the one picked in the editor, or the pair's gap junction.
import { bindEdit, bindText } from "../common/bindings.js";
import { byId, rich, setup } from "../common/dom.js";
import { tiedParameters } from "../common/own-values.js";
import * as view from "../common/view.js";
import * as wiring from "../common/wiring.js";
import { bindSlider } from "./controls.js";

/** @type {(() => void)[]} each brings a control up to date */
let refreshers = [];

/** @param {Wire | undefined} wire */
export function showStrength(wire) {
  const tied = tiedParameters(view.current());
  byId("wire-tools").hidden = !wire || tied.includes(wiring.strengthOf(wire));
  if (!wire) return;
  byId("wire-label").replaceChildren(...rich(wire.isGap ? "g_el" : "Weight"));
  byId("wire-label").title = wire.isGap ? "The conductance of the gap junction" : "The synapse conducts its weight times G";
  byId("wire-unit").hidden = !wire.isGap;
  byId("reversal").hidden = wire.isGap;
  byId("reversal-box", HTMLInputElement).placeholder = view.get("e_syn");
  for (const refresh of refreshers) refresh();
}

/** @param {() => Wire | undefined} chosenWire */
export function startStrength(chosenWire) {
  /** @param {string} id @param {"strength" | "reversal"} number @param {(wire: Wire) => string} nameOf */
  const bindNumber = (id, number, nameOf) =>
    bindEdit(byId(id, HTMLInputElement), () => chosenWire()?.[number] ?? "", (text) => {
      const wire = chosenWire();
      return { do: "set", name: wire && nameOf(wire), text };
    });
  const slider = bindSlider(byId("wire-slider", HTMLInputElement), {
    stops: () => setup.stops[chosenWire()?.isGap ? "g_el" : "weight"],
    value: () => chosenWire()?.strength ?? "",
    changes(strength) {
      const wire = chosenWire();
      return wire ? { [wiring.strengthOf(wire)]: strength } : {};
    },
  });
  refreshers = [slider, bindNumber("wire-box", "strength", wiring.strengthOf), bindNumber("reversal-box", "reversal", ({ address }) => `${address}.e_syn`)];
}

/** Zero, or nothing, takes the junction away. */
export function startPairGap() {
  const refresh = bindText(byId("pair-gap-box", HTMLInputElement), {
    value: () => wiring.wiresIn().find((wire) => wire.isGap)?.strength ?? "0",
    question: (typed) => ({ gaps: /^[\s0.,]*$/.test(typed) ? [] : [["1", "2", typed]] }),
  });
  view.subscribe(["gaps"], refresh);
}
