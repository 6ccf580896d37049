// The tabs beside the traces.
import { all, byId, dataOf, onClick, setAria, setup } from "../common/dom.js";
import * as view from "../common/view.js";
import { isCircuit } from "./circuits.js";

const roomForTheCurve = matchMedia("(min-width: 880px) and (min-aspect-ratio: 801/1000)");
/** @type {((tool: string) => void)[]} */
const listeners = [];
let latestWhy = "dissection";

/** Unless a link says otherwise: the tool that it has chosen, or a picture that it has drawn, or the run's own. */
export function shownTool() {
  const [beside, tool] = [view.get("beside"), view.get("tool")];
  if (beside === "tool" || (beside === "auto" && tool !== setup.defaults.tool)) return tool;
  const own = isCircuit() ? "gait" : "curve";
  if (beside !== "auto") return beside === "none" ? beside : own;
  return setup.keys.nested.find(view.get) ?? (roomForTheCurve.matches ? own : "none");
}

/** @param {string} name of a tool, or curve, gait or none */
function open(name) {
  view.update(["curve", "gait", "none"].includes(name) ? { tool: setup.defaults.tool, beside: name } : { tool: name, beside: "tool" });
}

function show() {
  const shown = (byId("explorer").dataset.shown = shownTool());
  const isWhy = all("[data-why]").some((tab) => dataOf(tab, "why") === shown);
  if (isWhy) latestWhy = shown;
  for (const tab of all("[data-tool]")) setAria(tab, "current", dataOf(tab, "tool") === (isWhy ? "why" : shown));
  for (const tab of all("[data-why]")) setAria(tab, "current", dataOf(tab, "why") === shown);
  for (const pane of all("[data-pane]")) pane.classList.toggle("open", dataOf(pane, "pane") === shown);
  for (const listener of listeners) listener(shown);
}

/** Call the listener whenever another tool, or another page, may have come into view. @param {(tool: string) => void} listener */
export const onToolShown = (listener) => listeners.push(listener);

export function startTools() {
  view.subscribe(["tool", "beside", "page", "neurons", ...setup.keys.nested], show);
  roomForTheCurve.addEventListener("change", show);
  onClick("[data-tool]", (tab) => open(dataOf(tab, "tool") === "why" ? latestWhy : dataOf(tab, "tool")));
  onClick("[data-why]", (tab) => {
    open(dataOf(tab, "why"));
    all(".pane.open [data-why][aria-current=true]")[0]?.focus(); // each pane has a switch of its own
  });
  byId("tools-close").onclick = () => {
    const [tab] = all("[data-tool][aria-current=true]");
    open("none");
    tab.focus();
  };
}
