// The diagram, the map and the lags: drawing, clicking through and refining.
import { boxesAreGood } from "./controls.js";
import { byId, element, setText, setup } from "./dom.js";
import { live } from "./live.js";
import { plot } from "./plots.js";
import { askOrSay } from "./server.js";
import * as view from "./view.js";
import { Watch } from "./watch.js";

export const watches = {};
const pictures = {};

/** Lines at the sliders' values. They are plain elements, so moving one does not redraw the plot. */
function markSliders(tool) {
  const target = plot(tool);
  pictures[tool]?.axes.forEach((name, k) => {
    const [along, other] = k ? ["y", "x"] : ["x", "y"];
    const [axis, cross] = [target.axis(along), target.axis(other)];
    if (!axis || !live.answer) return;
    const mark = target.frame.querySelector(`.now.${along}`) ?? target.frame.appendChild(element("div", { className: `now ${along}` }));
    const pixel = axis.pixel(live.answer.axes[name]);
    const strip = target.axis(target.graph.layout.xaxis.anchor ?? "y") ?? cross;
    mark.hidden = !(pixel >= axis.from && pixel <= axis.from + axis.length);
    mark.style.cssText = k
      ? `top: ${pixel}px; left: ${cross.from}px; width: ${cross.length}px`
      : `left: ${pixel}px; top: ${cross.from}px; height: ${strip.from + strip.length - cross.from}px`;
  });
}

async function loadPoint(tool, point) {
  const cell = tool === "map" ? point.pointNumber[0] * point.data.x.length + point.pointNumber[1] : point.data.customdata?.[point.pointNumber];
  if (!Number.isInteger(cell)) return;
  const answer = await askOrSay(tool, "point", { tool, settings: watches[tool].settings, cell });
  if (!answer) return;
  byId("loaded").hidden = false;
  view.update(answer.settings);
}

function startTool(tool, keys, viewKey) {
  const target = plot(tool);
  const watch = (watches[tool] = new Watch(tool, (picture) => {
    pictures[tool] = picture;
    picture.figure.layout.uirevision = JSON.stringify(watch.settings); // a zoom outlasts the stream
    target.show(picture.figure, picture.stamp);
  }));
  const drawn = () => ({ ...view.fromQuery(view.get(tool)), ...view.pick([viewKey]) });
  view.subscribe([tool, viewKey], (changed) => {
    target.frame.classList.toggle("wanted", Boolean(view.get(tool)));
    if (!view.get(tool)) {
      watch.stop();
      watch.settings = null;
      target.clear();
    } else if (changed.includes(tool)) watch.start(drawn());
    else watch.redraw(drawn());
  });
  byId(`${tool}-draw`).onclick = async () => {
    if (!(await boxesAreGood(target.frame.parentElement))) return;
    const query = view.toQuery(view.pick([...setup.keys.scenario, ...keys]));
    if (query === view.get(tool)) watch.start(drawn());
    else view.update({ [tool]: query });
    byId("tools").scrollIntoView();
  };
  target.on("plotly_click", ({ points }) => loadPoint(tool, points[0]));
  target.afterDraw = () => markSliders(tool);
  live.onAnswer(target.afterDraw);
}

/** Offers the zoomed range on a finer grid that includes the old points, so that they are reused. */
function startRefining() {
  const [target, button] = [plot("diagram"), byId("diagram-refine")];
  let refined = null;
  target.on("plotly_afterplot", () => {
    const { range, type } = target.graph.layout.xaxis;
    const [low, high] = range.map((end) => (type === "log" ? 10 ** end : end));
    const { grid } = pictures.diagram;
    const first = Math.max(grid.findLastIndex((value) => value <= low), 0);
    const last = grid.at(-1) < high ? grid.length - 1 : grid.findIndex((value) => value >= high);
    const finer = Math.max(2, Math.floor((grid.length - 1) / (last - first)));
    button.hidden = last <= first || last - first === grid.length - 1;
    refined = { start: String(grid[first]), stop: String(grid[last]), points: String((last - first) * finer + 1) };
  });
  button.onclick = () => {
    const drawn = { ...view.fromQuery(view.get("diagram")), ...refined };
    view.update({ ...view.pick(setup.keys.diagram, { ...setup.defaults, ...drawn }), diagram: view.toQuery(drawn) });
  };
}

export function startTools() {
  startTool("diagram", setup.keys.diagram, "show");
  startTool("map", setup.keys.map, "colour");
  startTool("lags", []);
  startRefining();
  byId("diagram-lone").onclick = ({ target }) => {
    view.update(JSON.parse(target.dataset.settings));
    byId("diagram-draw").click();
  };
  live.onAnswer((answer) => setText(byId("loaded-text"), `In the live view: ${answer.summary}`));
  byId("loaded-show").onclick = () => scrollTo({ top: 0, behavior: "smooth" });
}
