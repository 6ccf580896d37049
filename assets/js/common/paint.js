// Paints traces on a canvas over Plotly's axes, where SVG would be too slow and WebGL run out of contexts.
// Plotly keeps the data for its axes, legend, hover and clicks.
import { element } from "./dom.js";

/** @typedef {import("./plots.js").Plot} Plot */
/** @typedef {CanvasRenderingContext2D} Pen */
const MANY = 600;
/** @type {Record<string, Range2[]>} Plotly's own shapes, so that a mark matches its legend */
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "triangle-up": [[-1.15, 0.5], [1.15, 0.5], [0, -1]],
  "triangle-down": [[-1.15, -0.5], [1.15, -0.5], [0, 1]],
  "triangle-left": [[0.5, -1.15], [0.5, 1.15], [-1, 0]],
  "triangle-right": [[-0.5, -1.15], [-0.5, 1.15], [1, 0]],
};

/** @param {Trace} trace */
function canBePainted({ mode, marker, error_y: errorBars, x }) {
  const shape = marker?.symbol?.replace("-open", "");
  return mode === "markers" && !errorBars && x.length > 1 && (shape === "circle" || shape in CORNERS);
}

/** If any marks are painted, all are: Plotly's would lie on top, whatever their order. @param {Trace[]} data @returns {Trace[]} */
export function withoutMarks(data) {
  if (!data.some((trace) => canBePainted(trace) && trace.x.length > MANY)) return data;
  return data.flatMap((trace, place) => {
    if (!canBePainted(trace)) return [trace];
    const legendgroup = trace.legendgroup ?? `painted ${place}`;
    const unseen = { mode: "none", meta: "painted", showlegend: false, hoverlabel: { bgcolor: trace.marker.color } };
    return [{ ...trace, legendgroup, ...unseen }, { ...trace, legendgroup, x: [NaN], y: [NaN], customdata: undefined }];
  });
}

/** @param {{symbol: string, size: number, color: string, line?: {color: string, width: number}}} marker */
function sprite({ symbol, size, color, line }) {
  const image = element("canvas");
  image.width = image.height = Math.ceil((1.3 * size + 2) * devicePixelRatio);
  const pen = Object.assign(/** @type {Pen} */ (image.getContext("2d")), { fillStyle: color, strokeStyle: color });
  const corners = CORNERS[symbol.replace("-open", "")];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, image.width / 2, image.height / 2);
  if (corners) for (const [x, y] of corners) pen.lineTo((x * size) / 2, (y * size) / 2);
  else pen.arc(0, 0, size / 2, 0, 2 * Math.PI);
  pen.closePath();
  pen[symbol.endsWith("-open") ? "stroke" : "fill"]();
  if (line) Object.assign(pen, { strokeStyle: line.color, lineWidth: line.width }).stroke();
  return image;
}

/** Marks on the same pixel are painted once. @param {Pen} pen @param {Trace} trace @param {ScreenAxis} xAxis @param {ScreenAxis} yAxis */
function paintMarkers(pen, { x, y, marker }, xAxis, yAxis) {
  if (!x.length) return;
  const [image, painted] = [sprite(marker), new Set()];
  pen.resetTransform();
  for (let i = 0; i < x.length; i++) {
    const left = Math.round(xAxis.pixel(x[i]) * devicePixelRatio - image.width / 2);
    const top = Math.round(yAxis.pixel(y[i]) * devicePixelRatio - image.height / 2);
    if (painted.has(left * 65536 + top)) continue;
    painted.add(left * 65536 + top);
    pen.drawImage(image, left, top);
  }
}

/**
 * A canvas strokes hairlines far faster than wider lines, so a wide line is several side by side.
 * @param {Pen} pen @param {Trace} trace @param {ScreenAxis} xAxis @param {ScreenAxis} yAxis
 */
function paintLine(pen, { x, y, line }, xAxis, yAxis) {
  const path = new Path2D();
  for (let i = 0; i < x.length; i++) path.lineTo(xAxis.pixel(x[i]), yAxis.pixel(y[i]));
  const hair = 1 / devicePixelRatio;
  Object.assign(pen, { strokeStyle: line.color, lineWidth: hair });
  const passes = Math.ceil(line.width / hair);
  const shift = passes > 1 ? (line.width - hair) / (passes - 1) : 0;
  for (let pass = 0; pass < passes; pass++) {
    const offset = shift * (pass - (passes - 1) / 2);
    pen.translate(offset, offset);
    pen.stroke(path);
    pen.translate(-offset, -offset);
  }
}

/** Paint with the pen kept inside these axes. @param {Pen} pen @param {[ScreenAxis, ScreenAxis]} axes @param {() => void} paint */
export function within(pen, [xAxis, yAxis], paint) {
  pen.save();
  pen.beginPath();
  pen.rect(Math.round(xAxis.from), Math.round(yAxis.from), Math.round(xAxis.length), Math.round(yAxis.length));
  pen.clip();
  paint();
  pen.restore();
}

/** @param {Plot} plot @param {Trace[]} traces */
export function paintTraces(plot, traces) {
  const pen = plot.pen("traces");
  for (const trace of traces) {
    const axes = plot.axes(trace.yaxis, trace.xaxis);
    if (!axes) continue;
    within(pen, axes, () => {
      pen.globalAlpha = trace.opacity ?? 1;
      (trace.marker ? paintMarkers : paintLine)(pen, trace, ...axes);
    });
  }
  return pen;
}

/** @param {{type?: string, range: Range2, nticks?: number}} scale */
function ticks({ type, range: [low, high], nticks = 5 }) {
  const rough = (high - low) / nticks;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const digit = [1, 2, 5].find((each) => each * decade >= rough) ?? 10;
  const step = Math.max(digit * decade, type === "log" ? 1 : 0);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(type === "log" ? 10 ** (k * step) : k * step);
  return values;
}

/** Grid and labels for every axis but time. @param {Pen} pen @param {Plot} plot @param {Layout} layout */
export function paintScales(pen, plot, layout) {
  const { size, family, color } = layout.font;
  Object.assign(pen, { font: `${size}px ${family}`, textBaseline: "middle" });
  for (const [key, scale] of Object.entries(layout)) {
    if (!scale?.gridcolor || scale.anchor) continue;
    const isUpright = key.startsWith("y");
    const [axis, across] = [plot.axis(key.replace("axis", "")), plot.axis(isUpright ? "x" : "y")];
    if (!axis || !across) continue;
    pen.textAlign = isUpright ? "right" : "center";
    for (const value of scale.tickvals ?? ticks(scale)) {
      const [at, short] = [Math.round(axis.pixel(value)), Number(value.toPrecision(4))];
      const label = (short && Math.abs(short) < 0.001 ? short.toExponential() : String(short)).replaceAll("-", "−");
      pen.fillStyle = scale.gridcolor;
      if (isUpright) pen.fillRect(across.from, at, across.length, 1);
      else pen.fillRect(at, across.from, 1, across.length);
      pen.fillStyle = color;
      if (isUpright) pen.fillText(label, across.from - 5, at);
      else pen.fillText(label, at, across.from + across.length + size);
    }
  }
}

/** @param {Plot} plot */
export function paintMarks(plot) {
  const traces = plot.graph.data.filter((trace) => trace.meta === "painted" && trace.visible !== "legendonly");
  if (traces.length || plot.sheets.traces) paintTraces(plot, traces);
}
