// The page that rebuilds the paper's figures.
import { all, byId, element, rich } from "../common/dom.js";
import { showEnlarged } from "../common/enlarge.js";
import { keepZoomInLink } from "../common/plot-zoom.js";
import { plot } from "../common/plots.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { startFigureClaims } from "./paper-claims.js";

/** @typedef {{title: string, summary: string, link: string, stamp: string, figures: Figure[], tables: string[]}} Panel */
/** @type {Record<string, string>} */
const TABLES = { traces: "traces", spikes: "spike times", points: "points", isis: "intervals" };
/** @type {Map<string, string>} so that a finished panel is not drawn again while the next streams in */
const drawn = new Map();

/** Under Files, in place of the tables of a run that is not on the screen. @param {Panel[]} panels */
function listTables(panels) {
  const source = JSON.stringify(panels.map(({ title, tables }) => [title, tables]));
  if (source === drawn.get("tables")) return; // or a button would vanish under the pointer while a panel streams in
  drawn.set("tables", source);
  const rows = panels.flatMap(({ title, tables }, place) =>
    tables.map((table) => {
      const buttons = ["csv", "npz"].map((kind) => {
        const label = `Save the ${TABLES[table]} of ${title} as ${kind.toUpperCase()}`;
        return element("button", { class: "small", "data-download": `paper.${"abcd"[place]}-${table}.${kind}`, "aria-label": label }, kind.toUpperCase());
      });
      return element("div", { class: "row" }, element("span", {}, ...rich(`${title}: ${TABLES[table]}`)), element("span", { class: "row end" }, ...buttons));
    }),
  );
  byId("panel-tables").replaceChildren(...rows);
}

/** @param {{panels: Panel[]}} picture */
function showPanels({ panels }) {
  all("#paper .panel").forEach((card, place) => {
    const panel = panels[place];
    card.hidden = !panel;
    if (!panel) return;
    all("h2", card)[0].replaceChildren(...rich(panel.title));
    all(".summary", card)[0].textContent = panel.summary;
    all("a", card)[0].setAttribute("href", panel.link);
    card.classList.toggle("swept", !panel.summary);
    all(".plot", card).forEach((frame, k) => {
      const figure = panel.figures[k];
      const source = JSON.stringify(figure);
      frame.hidden = !figure;
      if (!figure) plot(frame.id).clear();
      else if (source !== drawn.get(frame.id)) plot(frame.id).show(figure, panel.stamp);
      drawn.set(frame.id, source);
    });
  });
  listTables(panels);
  showEnlarged();
}

/** The page fills as the server computes it, and only while it is open. */
export function startPaper() {
  const [watch, keys] = [new Watch("paper", showPanels), ["figure", "tau_h_floor"]];
  const start = () => watch.start(view.pick(keys));
  byId("paper-draw").onclick = start;
  for (const { id } of all("#paper .plot")) keepZoomInLink(id, ["page", ...keys]);
  startFigureClaims();
  view.subscribe(["page", ...keys], () => {
    if (view.get("page") !== "paper") return watch.stop();
    showPanels({ panels: [] });
    start();
  });
}
