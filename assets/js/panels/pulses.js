// The list of pulses.
import { dataOf, timeText } from "../common/dom.js";
import { startItemList } from "../common/item-list.js";
import * as view from "../common/view.js";

/** After the last pulse, or a fifth into the run. @param {HTMLElement} button */
function newPulse(button) {
  const lastEndMs = Math.max(0, ...view.items("pulses").map(([, start, length]) => Number(start) + Number(length)));
  const startMs = Number(timeText(lastEndMs + (Number(view.get("duration")) - lastEndMs) / 5, 0));
  return ["1", String(startMs), dataOf(button, "length"), dataOf(button, "amplitude")];
}

export const startPulses = () => startItemList("pulse", newPulse);
