// The diagram along one parameter.
import { byId, dataOf, onClick, setup } from "../common/dom.js";
import { DrawnPicture } from "../common/picture.js";
import * as view from "../common/view.js";

/** Offers the zoomed range on a finer grid that includes the old points, so that they are reused. @param {DrawnPicture} diagram */
function startRefining(diagram) {
  const button = byId("diagram-refine");
  let refined = {};
  diagram.plot.on("plotly_afterplot", () => {
    const [axis, grid] = [diagram.plot.axis("x"), diagram.picture?.grid];
    if (!axis || !grid) return;
    const [low, high] = [axis.value(axis.from), axis.value(axis.from + axis.length)];
    const first = Math.max(grid.filter((value) => value <= low).length - 1, 0);
    const last = Math.min(grid.filter((value) => value < high).length, grid.length - 1);
    const finer = Math.max(2, Math.floor((grid.length - 1) / (last - first)));
    button.hidden = last <= first || last - first === grid.length - 1;
    refined = { start: String(grid[first]), stop: String(grid[last]), points: String((last - first) * finer + 1) };
  });
  button.onclick = () => {
    const drawn = { ...view.fromQuery(view.get("diagram")), ...refined };
    view.update({ ...view.pick(setup.keys.diagram, { ...setup.defaults, ...drawn }), diagram: view.toQuery(drawn) });
  };
}

/** An overlay whose box was left empty takes the values that the box suggests. @param {DrawnPicture} diagram */
function startSuggesting(diagram) {
  const box = byId("values-box", HTMLInputElement);
  view.subscribe(["overlay"], () => {
    box.placeholder = setup.overlays[view.get("overlay")] ?? "";
    box.disabled = !box.placeholder;
  });
  byId("diagram-draw").onclick = () => {
    if (!box.value.trim() && box.placeholder) view.update({ values: (box.value = box.placeholder) });
    diagram.draw();
  };
}

export function startDiagram() {
  const hidesMarks = () => Boolean(view.fromQuery(view.get("diagram")).follow); // it then opens on its branch
  const diagram = new DrawnPicture("diagram", { keys: [...setup.keys.diagram, "follow", "orbit_ms"], viewKeys: ["show", "seeds"], hidesMarks });
  startRefining(diagram);
  startSuggesting(diagram);
  onClick("#diagram-lone", (button) => {
    view.update(JSON.parse(dataOf(button, "settings")));
    diagram.draw();
  });
}
