// Undo and Redo for the whole page. A drag of a slider is one edit, and a change of tab is none.
import { all, byId } from "./dom.js";
import { listen } from "./lifetime.js";
import { differences, holdSameWork, LESSON, modelOf, onPlaceChanged, returnTo } from "./places.js";
import * as view from "./view.js";
import { workspace } from "./workspace.js";

const WAYS = /** @type {const} */ (["undo", "redo"]);
const MOST_EDITS = 200;
/** @type {EventTarget | null} the box whose text has been typed, but not yet entered */
let typingIn = null;

/** @param {Edit} edit */
const isTheVisitors = ({ place }) => place !== LESSON;
/** Whether it entered the lesson or chose another model, so that undoing it leads back to another place. @param {Edit} edit */
const hasLeft = ({ place, from, was }) => Boolean(from) && (place === LESSON ? !was : modelOf(place) !== modelOf(from));
/** @param {Edit} edit */
const changesWork = (edit) => hasLeft(edit) || Boolean(edit.was && !holdSameWork(edit.was, edit.now));

function showButtons() {
  // Not `disabled`, which would drop the focus after the last step.
  for (const way of WAYS) byId(way).setAttribute("aria-disabled", String(!workspace[way].length));
}

/** A drag goes on, or the page has corrected the last edit. @param {Edit} edit */
function extendLast({ place, was = {}, now }) {
  const last = workspace.undo.at(-1);
  if (last?.place !== place || !holdSameWork(last.now, was)) return false;
  const edited = differences(last.was ?? {}, last.now);
  if (view.isAmending() && !differences(was, now).every((key) => edited.includes(key))) return false;
  last.now = now;
  if (!changesWork(last)) workspace.undo.pop();
  return true;
}

/** @param {PlaceChange} change */
function record({ isReturn, ...edit }) {
  // What was done in a lesson can be undone only there, so that it never stands between the visitor and their own edits.
  if (isTheVisitors(edit)) workspace.undo = workspace.undo.filter(isTheVisitors);
  const isExtended = (view.continuesGesture() || view.isAmending()) && extendLast(edit);
  if (!isReturn && !isExtended && !view.isAmending() && changesWork(edit)) {
    workspace.undo = [...workspace.undo.slice(1 - MOST_EDITS), edit];
    workspace.redo = isTheVisitors(edit) ? [] : workspace.redo.filter(isTheVisitors);
  }
  showButtons();
}

/** Only the keys that the edit changed are set, so the pictures that are open stay open. @param {"undo" | "redo"} way */
function replay(way) {
  const edit = workspace[way].pop();
  if (!edit) return;
  workspace[way === "undo" ? "redo" : "undo"].push(edit);
  const { place, from, was, now, page } = edit;
  if (was) {
    const edited = differences(was, now);
    const others = Object.entries(workspace.places[place]).filter(([key]) => !edited.includes(key));
    workspace.places[place] = { ...Object.fromEntries(others), ...view.pick(edited, way === "undo" ? was : now) };
  }
  if (way === "undo" && hasLeft(edit)) returnTo(from);
  else returnTo(place, { page });
  showButtons();
}

/** While text is being typed, its box keeps these keys for that text. @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return;
  if (event.target === typingIn || all("dialog[open]").length) return;
  event.preventDefault();
  replay(key === "y" || event.shiftKey ? "redo" : "undo");
}

/** On the Circuits page the buttons stand beside the editor, where a phone or an enlarged drawing has them at hand. */
function placeButtons() {
  const host = byId(view.get("page") === "circuits" ? "circuit-tools" : "actions");
  if (byId("undo").parentElement === host) return;
  const focused = WAYS.map((way) => byId(way)).find((button) => button === document.activeElement);
  host.prepend(...WAYS.map((way) => byId(way)));
  for (const way of WAYS) byId(way).classList.toggle("small", host.id === "circuit-tools");
  focused?.focus();
}

export function startUndo() {
  onPlaceChanged(record);
  showButtons();
  view.subscribe(["page"], placeButtons);
  for (const way of WAYS) byId(way).onclick = () => replay(way);
  listen(document, "keydown", onKey);
  listen(document, "input", ({ target }) => (typingIn = target instanceof HTMLInputElement && target.type === "text" ? target : null));
  for (const type of /** @type {const} */ (["change", "focusout"])) listen(document, type, () => (typingIn = null));
}
