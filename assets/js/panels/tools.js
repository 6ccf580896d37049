// The tabs beside the traces.
import { all, byId, dataOf, onClick, setAria, setup } from "../common/dom.js";
import * as view from "../common/view.js";

const roomForTheCurve = matchMedia("(min-width: 880px) and (min-aspect-ratio: 801/1000)");

/** Unless a link says otherwise: the tool that it has chosen, or a picture that it has drawn, or the curve. */
function shownTool() {
  const [beside, tool] = [view.get("beside"), view.get("tool")];
  if (beside === "tool" || (beside === "auto" && tool !== setup.defaults.tool)) return tool;
  if (beside !== "auto") return beside;
  return setup.keys.nested.find(view.get) ?? (roomForTheCurve.matches ? "curve" : "none");
}

/** @param {string} name of a tool, or curve, or none */
function open(name) {
  view.update(["curve", "none"].includes(name) ? { tool: setup.defaults.tool, beside: name } : { tool: name, beside: "tool" });
}

function show() {
  const shown = (byId("explorer").dataset.shown = shownTool());
  for (const tab of all("[data-tool]")) setAria(tab, "current", dataOf(tab, "tool") === shown);
  for (const pane of all("[data-pane]")) pane.classList.toggle("open", dataOf(pane, "pane") === shown);
}

export function startTools() {
  view.subscribe(["tool", "beside", ...setup.keys.nested], show);
  roomForTheCurve.addEventListener("change", show);
  onClick("[data-tool]", (tab) => open(dataOf(tab, "tool")));
  byId("tools-close").onclick = () => {
    const [tab] = all("[data-tool][aria-current=true]");
    open("none");
    tab.focus();
  };
}
