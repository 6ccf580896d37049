// The moving picture of play, on canvases laid over Plotly's axes.
import { setup } from "../common/dom.js";
import { within } from "../common/paint.js";
import { plot } from "../common/plots.js";
import * as view from "../common/view.js";
import { neuronCount } from "../common/wiring.js";
import { shownTool } from "./tools.js";

/** @typedef {CanvasRenderingContext2D} Pen */
const TRAIL_SHARE = 0.04; // of the window, behind the dot
const BAND_COLOUR = "rgba(127,135,144,0.22)";
/** @type {Playback | null} */
let lastRun = null;

/** @param {number} windowMs */
function ticksInSeconds(windowMs) {
  const stepMs = [200, 500, 1000, 2000, 5000].find((ms) => windowMs / ms <= 6) ?? 10000;
  const tickvals = Array.from({ length: Math.floor(windowMs / stepMs) + 1 }, (_, count) => -count * stepMs);
  return { tickvals, ticktext: tickvals.map((ms) => String(ms / 1000).replace("-", "−")) };
}

/** The traces' figure as bare axes, with now at the right. @param {Figure} figure @param {number} windowMs @returns {Figure} */
export function emptied({ data, layout }, windowMs) {
  const unit = setup.model.isSlow ? "s" : setup.model.timeUnit;
  const title = { ...layout.xaxis.title, text: `Time before now${unit && ` (${unit})`}` };
  const xaxis = { ...layout.xaxis, title, range: [-windowMs, 0], fixedrange: true, ...(setup.model.isSlow && ticksInSeconds(windowMs)) };
  return {
    data: data.map((trace) => ({ ...trace, x: [NaN], y: [NaN] })),
    layout: { ...layout, xaxis, shapes: [], annotations: [] },
  };
}

/** @param {string} id */
function cleanSheet(id) {
  plot(id).afterDraw = () => lastRun && drawScope(lastRun); // a paused picture follows a resize too
  return Object.assign(plot(id).pen("scope"), { lineJoin: "bevel" });
}

/**
 * Stroke the samples from `fromMs` to now, inside the axes. Returns the last point.
 * @param {Pen} pen @param {Chunk[]} chunks @param {Range2} spanMs @param {[ScreenAxis, ScreenAxis]} axes
 * @param {(chunk: Chunk, sample: number) => Range2} pointAt
 */
function stroke(pen, chunks, [fromMs, nowMs], axes, pointAt) {
  /** @type {Range2 | null} */
  let last = null;
  let drawn = [Infinity, Infinity];
  const path = new Path2D();
  for (const chunk of chunks) {
    for (let i = 0; chunk.endMs > fromMs && i < chunk.t.length && chunk.startMs + chunk.t[i] <= nowMs; i++) {
      if (chunk.startMs + chunk.t[i] < fromMs) continue;
      const [x, y] = pointAt(chunk, i);
      last = [axes[0].pixel(x), axes[1].pixel(y)];
      if (Math.abs(last[0] - drawn[0]) + Math.abs(last[1] - drawn[1]) <= 1.5) continue;
      path.lineTo(...last);
      drawn = last;
    }
  }
  within(pen, axes, () => pen.stroke(path));
  return last;
}

/** Each pulse as a band through all rows, named in its neuron's. @param {Pen} pen @param {Playback} run */
function drawPulses(pen, { pulses, nowMs }) {
  const traces = plot("voltage");
  const [axes, bottom, { font, xaxis }] = [traces.axes(), traces.axis(traces.graph.layout.xaxis.anchor), traces.graph.layout];
  if (!axes || !bottom) return;
  const [time, top] = axes;
  Object.assign(pen, { font: `${font.size}px ${font.family}`, textBaseline: "top" });
  for (const { neuron, startMs, lengthMs } of pulses) {
    if (startMs > nowMs || neuron > neuronCount()) continue;
    const [left, right] = [startMs, startMs + lengthMs].map((ms) => time.pixel(Math.min(Math.max(ms - nowMs, xaxis.range[0]), 0)));
    pen.fillStyle = BAND_COLOUR;
    pen.fillRect(left, top.from, right - left, bottom.from + bottom.length - top.from);
    pen.fillStyle = font.color;
    const row = traces.axis(`y${neuron === 1 ? "" : neuron}`) ?? top;
    within(pen, [time, row], () => pen.fillText("pulse", left + 2, row.from + 1));
  }
}

/** @param {Playback} run @param {number} neurons */
function drawTraces(run, neurons) {
  const [traces, pen, { chunks, nowMs, windowMs }] = [plot("voltage"), cleanSheet("voltage"), run];
  if (!traces.figure?.layout.xaxis.fixedrange || !traces.axes()) return;
  drawPulses(pen, run);
  pen.lineWidth = traces.graph.layout.font.size > 14 ? 2.4 : 1; // exactly 1 takes the canvas's fast path
  const { forcedRow, neurons: drawn = { length: neurons } } = traces.figure.layout.meta;
  traces.figure.data.forEach((trace, row) => {
    const axes = traces.axes(trace.yaxis);
    const isForced = Boolean(forcedRow) && trace.yaxis === forcedRow;
    // A chunk has the voltages, the slow variables and the currents of all neurons, and the figure may have only some.
    const place = Math.min(Math.floor(row / drawn.length), 2) * neurons + Math.max(trace.legendgroup - 1, 0);
    /** @param {Chunk} chunk */
    const valuesIn = (chunk) => (isForced ? chunk.forced[trace.legendgroup] : chunk.traces[place]);
    const fitting = chunks.filter(isForced ? valuesIn : (chunk) => place < 2 * neurons || chunk.current === view.get("current"));
    if (!axes || !fitting.every(valuesIn)) return;
    pen.strokeStyle = trace.line.color;
    stroke(pen, fitting, [nowMs - windowMs, nowMs], axes, (chunk, i) => [chunk.startMs + chunk.t[i] - nowMs, valuesIn(chunk)[i]]);
  });
}

/**
 * @param {Playback} run @param {string} id of the plot @param {Range2 | null} traces which of a chunk's go across and up
 * @param {{pen?: Pen, colour?: string}} options for one of several dots
 */
function drawDot({ chunks, nowMs, windowMs }, id, traces, { pen = cleanSheet(id), colour } = {}) {
  const curve = plot(id);
  const axes = curve.axes();
  if (!axes || !traces) return;
  const { color, size } = curve.graph.layout.font;
  const [across, up] = traces;
  Object.assign(pen, { strokeStyle: colour ?? color, fillStyle: colour ?? color, lineWidth: size / 5 });
  const dot = stroke(pen, chunks, [nowMs - TRAIL_SHARE * windowMs, nowMs], axes, (chunk, i) => [chunk.traces[across][i], chunk.traces[up][i]]);
  if (!dot) return;
  const [x, y] = axes.map(({ from, length }, k) => Math.min(Math.max(dot[k], from), from + length));
  pen.beginPath();
  pen.arc(x, y, size * (colour ? 0.65 : 0.5), 0, 2 * Math.PI);
  pen.fill();
}

const hasUnlikeCells = () => "cells" in view.current() && view.get("cells").split(";").some((cell) => cell.split("=").at(-1) !== setup.model.name);

/** @param {Playback} run */
export function drawScope(run) {
  lastRun = run;
  const [neurons, cell] = [neuronCount(), plot("dissection").figure?.layout.meta.cell];
  drawTraces(run, neurons);
  drawDot(run, "lissajous", neurons > 2 ? null : neurons === 2 ? [2, 3] : [1, 0]);
  if (cell && cell <= neurons && shownTool() === "dissection") drawDot(run, "dissection", [neurons + cell - 1, cell - 1]);
  if (shownTool() !== "plane" || hasUnlikeCells()) return; // among unlike cells, the plane shows only some
  const pen = cleanSheet("plane");
  for (let k = 0; k < neurons; k++) drawDot(run, "plane", [k, neurons + k], { pen, colour: plot("plane").figure?.data[k]?.line?.color });
}

export function clearScope() {
  lastRun = null;
  for (const id of ["voltage", "lissajous", "dissection", ...(setup.model.hasPlane ? ["plane"] : [])]) cleanSheet(id);
}
