// The phase plane: a click starts neuron 1 there.
import { setup } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";

const DIGITS = 3; // a pixel holds no more

export function startPlane() {
  const plane = plot("plane");
  plane.sketches = true;
  plane.frame.addEventListener("click", async ({ clientX, clientY }) => {
    const [axes, { left, top }] = [plane.axes(), plane.frame.getBoundingClientRect()];
    const pixels = [clientX - left, clientY - top];
    if (!live.answer?.start || !axes?.every(({ from, length }, k) => pixels[k] >= from && pixels[k] <= from + length)) return;
    const [v, slow] = axes.map((axis, k) => Number(axis.value(pixels[k]).toPrecision(DIGITS)));
    if (!(await plane.isSingleClick())) return;
    view.update({ initial: [v, setup.model.slowIsAShare ? Math.min(Math.max(slow, 0), 1) : slow, ...live.answer.start.slice(2)].join(",") });
  });
}
