// Paints traces on a canvas over Plotly's axes, where SVG would be too slow and WebGL run out of contexts.
// Plotly keeps the data for its axes, legend, hover and clicks.
const MANY = 600;
const CORNERS = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
  "triangle-up": [[-1.15, 0.5], [1.15, 0.5], [0, -1]],
  "triangle-down": [[-1.15, -0.5], [1.15, -0.5], [0, 1]],
  "triangle-left": [[0.5, -1.15], [0.5, 1.15], [-1, 0]],
  "triangle-right": [[-0.5, -1.15], [-0.5, 1.15], [1, 0]],
};

const isCrowded = (trace) => trace.mode === "markers" && trace.x.length > MANY && typeof trace.marker.color === "string";

export const withoutMarks = (data) =>
  data.flatMap((trace, place) => {
    if (!isCrowded(trace)) return [trace];
    const legendgroup = `painted ${place}`;
    const unseen = { mode: "none", meta: "painted", showlegend: false, hoverlabel: { bgcolor: trace.marker.color } };
    return [{ ...trace, legendgroup, ...unseen }, { ...trace, legendgroup, x: [NaN], y: [NaN] }];
  });

function sprite({ symbol, size, color }) {
  const side = 2 * Math.ceil(size);
  const image = new OffscreenCanvas(side * devicePixelRatio, side * devicePixelRatio);
  const pen = Object.assign(image.getContext("2d"), { fillStyle: color, strokeStyle: color });
  const corners = CORNERS[symbol.replace("-open", "")];
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, image.width / 2, image.height / 2);
  if (corners) for (const [x, y] of corners) pen.lineTo((x * size) / 2, (y * size) / 2);
  else pen.arc(0, 0, size / 2, 0, 2 * Math.PI);
  pen.closePath();
  pen[symbol.endsWith("-open") ? "stroke" : "fill"]();
  return { image: image.transferToImageBitmap(), side };
}

function paintMarkers(pen, { x, y, marker }, xAxis, yAxis) {
  const { image, side } = sprite(marker);
  // So small a mark has no shape to see, and a rectangle is ten times as quick.
  const speck = marker.size > 5.5 || marker.symbol.startsWith("triangle") ? 0 : Math.round(0.8 * marker.size);
  pen.fillStyle = marker.color;
  for (let i = 0; i < x.length; i++) {
    const [left, top] = [xAxis.pixel(x[i]), yAxis.pixel(y[i])].map((middle) => Math.round(middle - (speck || side) / 2));
    if (speck) pen.fillRect(left, top, speck, speck);
    else pen.drawImage(image, left, top, side, side);
  }
}

// A canvas strokes hairlines far faster than wider lines, so a wide line is several side by side.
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

/** Run `paint` with the pen kept inside these axes. */
export function within(pen, xAxis, yAxis, paint) {
  pen.save();
  pen.beginPath();
  pen.rect(Math.round(xAxis.from), Math.round(yAxis.from), Math.round(xAxis.length), Math.round(yAxis.length));
  pen.clip();
  paint();
  pen.restore();
}

export function paintTraces(plot, traces) {
  const pen = plot.pen("traces");
  for (const trace of traces) {
    const axes = [plot.axis("x"), plot.axis(trace.yaxis ?? "y")];
    within(pen, ...axes, () => {
      pen.globalAlpha = trace.opacity ?? 1;
      (trace.marker ? paintMarkers : paintLine)(pen, trace, ...axes);
    });
  }
  return pen;
}

function ticks({ type, range: [low, high], nticks = 5 }) {
  const rough = (high - low) / nticks;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(decade * [1, 2, 5, 10].find((digit) => digit * decade >= rough), type === "log" ? 1 : 0);
  const values = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) values.push(type === "log" ? 10 ** (k * step) : k * step);
  return values;
}

/** Grid and labels for every axis but time. */
export function paintScales(pen, plot, layout) {
  const { size, family, color } = layout.font;
  Object.assign(pen, { font: `${size}px ${family}`, textBaseline: "middle" });
  for (const [key, scale] of Object.entries(layout)) {
    if (!scale?.gridcolor || scale.anchor) continue;
    const isUpright = key.startsWith("y");
    const [axis, across] = [plot.axis(key.replace("axis", "")), plot.axis(isUpright ? "x" : "y")];
    pen.textAlign = isUpright ? "right" : "center";
    for (const value of ticks(scale)) {
      const [at, short] = [Math.round(axis.pixel(value)), Number(value.toPrecision(4))];
      const label = (short && Math.abs(short) < 0.001 ? short.toExponential() : String(short)).replaceAll("-", "−");
      pen.fillStyle = scale.gridcolor;
      pen.fillRect(...(isUpright ? [across.from, at, across.length, 1] : [at, across.from, 1, across.length]));
      pen.fillStyle = color;
      pen.fillText(label, ...(isUpright ? [across.from - 5, at] : [at, across.from + across.length + size]));
    }
  }
}

export function paintMarks(plot) {
  const traces = plot.graph.data.filter((trace) => trace.meta === "painted" && trace.visible !== "legendonly");
  if (traces.length || plot.sheets.traces) paintTraces(plot, traces);
}
