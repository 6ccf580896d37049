// The sentence and the numbers. Where the run on screen cannot tell whether its rhythm lasts, a longer one follows.
import { all, byId, dataOf, setText } from "../common/dom.js";
import { live } from "../common/runs.js";
import { Watch } from "../common/watch.js";

const AFTER_MS = 250; // so that a drag asks once
const REMEMBERED = 150;
/** @type {Map<string, Naming>} by scenario, oldest first */
const checked = new Map();
/** @type {Watch<Naming>} */
let watch;
let asked = "";
/** @type {(() => void)[]} */
const listeners = [];
/** @type {string[]} */
let shownNames = [];

/** The names of the rhythm that the sentence on screen is about. */
export const rhythmNames = () => shownNames;
/** @param {() => void} listener */
export const onNamed = (listener) => listeners.push(listener);

/** @param {Naming} naming */
function write({ summary, readings, names }) {
  shownNames = names;
  setText(byId("regime"), summary);
  for (const cell of all("[data-reading]")) {
    const text = readings[dataOf(cell, "reading")];
    setText(cell, text ?? "");
    if ("optional" in cell.dataset && cell.parentElement) cell.parentElement.hidden = !text;
  }
  for (const listener of listeners) listener();
}

/** @param {LiveAnswer} answer */
export function showNaming(answer) {
  const further = live.override ? null : answer.further; // in Play, the rhythm is seen as it goes on
  const key = further ? JSON.stringify(further.settings) : "";
  const known = checked.get(key);
  write(known ?? { ...answer, ...further });
  byId("readout").classList.toggle("looking-further", Boolean(further && !known));
  if (key === asked) return;
  asked = key;
  watch.stop();
  if (further && !known) watch.startAfter(further.settings, AFTER_MS);
}

/** @param {Naming} naming */
function showChecked(naming) {
  checked.set(asked, naming);
  if (checked.size > REMEMBERED) checked.delete([...checked.keys()][0]);
  if (live.answer) showNaming(live.answer);
}

export function startNaming() {
  watch = new Watch("lasting", showChecked);
  watch.onFailure = () => live.answer && showChecked(live.answer); // the run's own sentence says how sure it is
  live.onFailure((reason) => live.answer || write({ summary: `No result. ${reason}`, readings: {}, names: [] }));
}
