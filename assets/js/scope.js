// The moving picture of play, on canvases laid over Plotly's axes.
import { within } from "./paint.js";
import { pageStyle, plot } from "./plots.js";
import * as view from "./view.js";

const TRAIL_SHARE = 0.04; // of the window, behind the dot
let lastRun = null;

/** The traces' figure as bare axes, with now at the right. */
export function emptied({ data, layout }, windowMs) {
  const title = { ...layout.xaxis.title, text: "Time before now (ms)" };
  return {
    data: data.map((trace) => ({ ...trace, x: [NaN], y: [NaN] })),
    layout: { ...layout, xaxis: { ...layout.xaxis, title, range: [-windowMs, 0], fixedrange: true }, shapes: [] },
  };
}

function cleanSheet(id) {
  plot(id).afterDraw = () => lastRun && drawScope(lastRun); // a paused picture follows a resize too
  return Object.assign(plot(id).pen("scope"), { lineJoin: "bevel" });
}

/** Stroke the samples from `fromMs` to now, inside the axes. Returns the last point. */
function stroke(pen, chunks, fromMs, nowMs, [xAxis, yAxis], pointAt) {
  let [last, drawn] = [null, [Infinity, Infinity]];
  const path = new Path2D();
  for (const chunk of chunks) {
    for (let i = 0; chunk.endMs > fromMs && i < chunk.t.length && chunk.startMs + chunk.t[i] <= nowMs; i++) {
      if (chunk.startMs + chunk.t[i] < fromMs) continue;
      const [x, y] = pointAt(chunk, i);
      last = [xAxis.pixel(x), yAxis.pixel(y)];
      if (Math.abs(last[0] - drawn[0]) + Math.abs(last[1] - drawn[1]) > 1.5) path.lineTo(...(drawn = last));
    }
  }
  within(pen, xAxis, yAxis, () => pen.stroke(path));
  return last;
}

export function drawScope(run) {
  lastRun = run;
  const { chunks, nowMs, windowMs } = run;
  const { ink, zoom } = pageStyle();
  const [traces, curve] = [plot("voltage"), plot("lissajous")];
  let pen = cleanSheet("voltage");
  if (!traces.figure?.layout.xaxis.fixedrange || !traces.axis("x") || !curve.axis("x")) return;
  const neurons = Number(view.get("neurons"));
  pen.lineWidth = zoom > 1 ? 2.4 : 1; // exactly 1 takes the canvas's fast path
  traces.figure.data.forEach((trace, row) => {
    const fitting = row < 2 * neurons ? chunks : chunks.filter((chunk) => chunk.traces[row] && chunk.current === view.get("current"));
    const axes = [traces.axis("x"), traces.axis(trace.yaxis)];
    pen.strokeStyle = trace.line.color;
    stroke(pen, fitting, nowMs - windowMs, nowMs, axes, (chunk, i) => [chunk.startMs + chunk.t[i] - nowMs, chunk.traces[row][i]]);
  });

  pen = cleanSheet("lissajous");
  const [across, up] = neurons === 2 ? [2, 3] : [1, 0];
  Object.assign(pen, { strokeStyle: ink, fillStyle: ink, lineWidth: 2.5 * zoom });
  const axes = [curve.axis("x"), curve.axis("y")];
  const dot = stroke(pen, chunks, nowMs - TRAIL_SHARE * windowMs, nowMs, axes, (chunk, i) => [chunk.traces[across][i], chunk.traces[up][i]]);
  if (!dot) return;
  const [x, y] = axes.map(({ from, length }, k) => Math.min(Math.max(dot[k], from), from + length));
  pen.beginPath();
  pen.arc(x, y, 6 * zoom, 0, 2 * Math.PI);
  pen.fill();
}

export function clearScope() {
  lastRun = null;
  for (const id of ["voltage", "lissajous"]) cleanSheet(id);
}
