// The tabs beside the traces.
import { all, byId, dataOf, onClick, setAria, setup } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import * as view from "../common/view.js";
import { isCircuit } from "./circuits.js";

const NO_TOOLS = ["curve", "gait", "none"];
const roomForTheCurve = matchMedia("(min-width: 880px) and (min-aspect-ratio: 801/1000)");
/** @type {((tool: string) => void)[]} */
const listeners = [];
let latestWhy = "dissection";

const ownPicture = () => (isCircuit() ? "gait" : "curve");

export function shownTool() {
  const [enlarged, beside] = [view.get("enlarge"), besideTheTraces()];
  if (enlarged === "curve") return ownPicture();
  return enlarged === "tool" && NO_TOOLS.includes(beside) ? view.get("tool") : beside;
}

/** Unless a link says otherwise: the tool that it has chosen, or a picture that it has drawn, or the run's own. */
function besideTheTraces() {
  const [beside, tool] = [view.get("beside"), view.get("tool")];
  if (beside === "tool" || (beside === "auto" && tool !== setup.defaults.tool)) return tool;
  const own = ownPicture();
  if (beside !== "auto") return beside === "none" ? beside : own;
  const usual = setup.animal?.hasRanges ? "ranges" : setup.model.hasPlane && !isCircuit() ? "plane" : own;
  return setup.keys.nested.find(view.get) ?? (roomForTheCurve.matches ? usual : "none");
}

/** @param {string} name of a tool, or curve, gait or none */
function open(name) {
  view.update(NO_TOOLS.includes(name) ? { tool: setup.defaults.tool, beside: name } : { tool: name, beside: "tool" });
}

/** For the layout: "run" is a small picture of the run, "follows" a larger one, and "drawn" one that is drawn on request. @param {string} shown */
function kindOf(shown) {
  if (shown === "none") return shown;
  if (setup.keys.nested.includes(shown)) return "drawn";
  return [...NO_TOOLS, "returns", "ranges"].includes(shown) ? "run" : "follows";
}

function show() {
  const shown = (byId("explorer").dataset.shown = shownTool());
  byId("explorer").dataset.kind = kindOf(shown);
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
  view.subscribe(["tool", "beside", "enlarge", "page", "neurons", ...setup.keys.nested], show);
  listen(roomForTheCurve, "change", show);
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
