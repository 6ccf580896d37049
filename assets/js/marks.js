// Thousands of markers are slow as SVG, and WebGL runs out of contexts. So a canvas paints them, while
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

export function paintMarks(plot) {
  const traces = plot.graph.data.filter((trace) => trace.meta === "painted" && trace.visible !== "legendonly");
  if (!traces.length && !plot.sheets.marks) return;
  const pen = plot.pen("marks");
  const inside = (pixel, { from, length }) => pixel >= from && pixel <= from + length;
  for (const trace of traces) {
    const [xAxis, yAxis, { image, side }] = [plot.axis("x"), plot.axis(trace.yaxis ?? "y"), sprite(trace.marker)];
    const speck = trace.marker.symbol.startsWith("triangle") || trace.marker.size > 5.5 ? 0 : Math.round(0.8 * trace.marker.size);
    pen.fillStyle = trace.marker.color;
    trace.x.forEach((value, i) => {
      const [x, y] = [xAxis.pixel(value), yAxis.pixel(trace.y[i])];
      if (!inside(x, xAxis) || !inside(y, yAxis)) return;
      // So small a mark has no shape to see, and a rectangle is ten times as quick.
      if (speck) pen.fillRect(Math.round(x - speck / 2), Math.round(y - speck / 2), speck, speck);
      else pen.drawImage(image, Math.round(x - side / 2), Math.round(y - side / 2), side, side);
    });
  }
}
