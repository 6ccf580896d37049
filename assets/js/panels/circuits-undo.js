// Undo and Redo for the Circuits page. A drag of a slider is one edit.
import { all, around, byId, setup } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import * as view from "../common/view.js";

/** @typedef {Record<"undo" | "redo", Settings>} Edit what each sets */
/** @type {Record<"undo" | "redo", Edit[]>} the next of each is last */
const edits = { undo: [], redo: [] };
const WAYS = /** @type {const} */ (["undo", "redo"]);
const NOT_EDITED = ["page", "tool", "beside", "enlarge", ...setup.keys.nested];
let isReplaying = false;

function showButtons() {
  // Not `disabled`, which would drop the focus after the last step.
  for (const way of WAYS) byId(way).setAttribute("aria-disabled", String(!edits[way].length));
}

/** @param {string[]} changed @param {Settings} before */
function record(changed, before) {
  if (!isReplaying && before.page === "circuits" && view.get("page") === "circuits") {
    // The whole scenario, since one neuron's wires make no sense in another circuit.
    const keys = [...setup.keys.scenario, ...changed.filter((key) => !NOT_EDITED.includes(key))];
    const [undo, redo] = [before, view.current()].map((settings) => view.pick(keys, { ...setup.defaults, ...settings }));
    const carriedOn = view.continuesGesture() ? edits.undo.pop() : undefined;
    edits.undo.push({ undo: carriedOn?.undo ?? undo, redo });
    edits.redo = [];
  }
  showButtons();
}

/** @param {"undo" | "redo"} way */
function replay(way) {
  const edit = edits[way].pop();
  if (!edit) return;
  edits[way === "undo" ? "redo" : "undo"].push(edit);
  isReplaying = true;
  view.update(edit[way]);
  isReplaying = false;
  showButtons();
}

/** A text box keeps these keys for its own text. @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
  if (view.get("page") !== "circuits" || around(event, "input[type=text], textarea") || all("dialog[open]").length) return;
  event.preventDefault();
  replay(key === "y" || event.shiftKey ? "redo" : "undo");
}

export function startUndo() {
  view.subscribe(setup.keys.scenario, record);
  for (const way of WAYS) byId(way).onclick = () => replay(way);
  listen(document, "keydown", onKey);
}
