// Is it chaotic? The Lyapunov exponent of the live run, on request.
import { byId, setText } from "../common/dom.js";
import { live } from "../common/runs.js";
import { Watch } from "../common/watch.js";

/** @type {Watch<{text: string}>} */
let watch;
let measured = "";

/** @param {string} result @param {string} label of the button, while there is no result */
function show(result, label) {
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
  watch = new Watch("exponent", ({ text }) => show(text, ""));
  byId("exponent-draw").onclick = measureExponent;
  live.onAnswer(() => {
    if (JSON.stringify(live.scenario()) === measured) return;
    measured = JSON.stringify(live.scenario());
    watch.stop();
    show("", "Is it chaotic?");
  });
}
