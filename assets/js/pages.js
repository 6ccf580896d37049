// Shows the parts that the view asks for, and fills the lesson, paper, scorecard and model pages.
import { all, byId, element, onClick, rich } from "./dom.js";
import { plot } from "./plots.js";
import * as view from "./view.js";
import { Watch } from "./watch.js";

function holds(condition) {
  const [key, values] = condition.split("=");
  return values.split(",").includes(view.get(key));
}

function showParts() {
  for (const part of all("[data-when]")) part.hidden = !holds(part.dataset.when);
  for (const tab of all("[data-set]")) tab.setAttribute("aria-current", holds(tab.dataset.set));
  byId("lesson-link").setAttribute("aria-current", holds("page=lesson"));
  document.body.dataset.page = view.get("page");
}

function showPanels({ panels }) {
  all("#paper .panel").forEach((card, place) => {
    const panel = panels[place];
    card.hidden = !panel;
    if (!panel) return;
    card.querySelector("h3").replaceChildren(...rich(panel.title));
    card.querySelector(".summary").textContent = panel.summary;
    card.classList.toggle("swept", !panel.summary);
    card.querySelector("a").href = panel.link;
    all(".plot", card).forEach((frame, k) => {
      const [figure, target] = [panel.figures[k], plot(frame.id)];
      const source = JSON.stringify(figure);
      frame.hidden = !figure;
      if (!figure) target.clear();
      else if (source !== target.source) target.show(figure, panel.stamp);
      target.source = source;
    });
  });
}

function finding({ verdict, measured, link, label }) {
  const evidence = element("a", { href: link, className: "evidence" }, `Open the ${label}`);
  evidence.dataset.open = "";
  return [element("b", { className: `verdict ${verdict}` }, verdict), " ", ...rich(measured), " ", evidence];
}

function showClaims({ headings, rows }) {
  byId("claim-headings").replaceChildren(...headings.map((text) => element("th", {}, ...rich(text))));
  const cells = (row) => [...row.texts.map(rich), ...row.findings.map(finding)].map((content) => element("td", {}, ...content));
  byId("claims").replaceChildren(...rows.map((row) => element("tr", {}, ...cells(row))));
}

function startStreamed(page, keys, onPicture, blank) {
  const watch = new Watch(page, onPicture);
  const start = () => watch.start(view.pick(keys));
  byId(`${page}-draw`).onclick = start;
  view.subscribe(["page", ...keys], () => {
    if (view.get("page") !== page) return watch.stop();
    onPicture(blank);
    start();
  });
}

export function startPages() {
  view.subscribe(["page", "tool", "figure"], showParts);
  startStreamed("paper", ["figure", "tau_h_floor"], showPanels, { panels: [] });
  startStreamed("scorecard", ["tau_h_floor"], showClaims, { headings: [], rows: [] });
  window.hcoDrawGates = (figures) => figures.forEach((figure, k) => plot(`gates-${k}`).show(figure));
  view.subscribe(["page", "lesson", "step"], () => {
    const data = { settings: view.pick(["lesson", "step"]), askedMs: performance.now() };
    if (holds("page=lesson")) dash_clientside.set_props("lesson-place", { data });
    if (holds("page=model")) dash_clientside.set_props("model-wanted", { data: true });
  });
  onClick("[data-move]", (button) => view.update(view.fromQuery(button.dataset.move)));
}
