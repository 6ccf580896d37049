// One SVG of one or two plots, on white, with a line of parameter values under them.
import { all, SUBSCRIPT, svgElement } from "../common/dom.js";
import { axisKey, styled, wrapped } from "../common/figures.js";
import { mergeMarks, thinMarks } from "./export-marks.js";

/** @typedef {{widthMm: number, aspect: number, points: number, font: string, withValues: boolean, mayGrow: boolean, stamp: string}} Sheet */
const [PX_A_MM, PX_A_POINT] = [96 / 25.4, 96 / 72];
const INK = "#000000";
const SIDE_BY_SIDE_FROM_MM = 120;
const FIRST_PLOT_SHARE = 0.64;
const LINE_SPACING = 1.45;

/** On screen the opening overshoot may leave the scale. On paper nobody can zoom in on it. @param {Figure} figure */
function showEveryPeak({ data, layout }) {
  const [fromMs, toMs] = layout.xaxis.range;
  for (const { x, y, yaxis = "y" } of data) {
    const { range, type } = layout[axisKey(yaxis)];
    let [low, high] = range;
    for (let i = 0; i < x.length; i++) {
      const placed = type === "log" ? Math.log10(y[i]) : y[i];
      if (x[i] >= fromMs && x[i] <= toMs && Number.isFinite(placed)) [low, high] = [Math.min(low, placed), Math.max(high, placed)];
    }
    const margin = 0.04 * (high - low);
    layout[axisKey(yaxis)].range = [low < range[0] ? low - margin : low, high > range[1] ? high + margin : high];
  }
}

/** @param {Figure} saved @param {FigureStyle} style */
async function drawing(saved, style) {
  const figure = styled(saved, style);
  if (figure.layout.meta.voltageRows) showEveryPeak(figure);
  else thinMarks(figure);
  const address = await Plotly.toImage(figure, { format: "svg", width: style.width, height: style.height });
  const text = decodeURIComponent(address.slice(address.indexOf(",") + 1));
  const svg = new DOMParser().parseFromString(text, "image/svg+xml").documentElement;
  for (const marks of all(".scatterlayer .points", svg)) mergeMarks(marks);
  return svg;
}

/** The text, with what follows an underscore lowered. @param {string} text @param {number} sizePx */
function subscripted(text, sizePx) {
  return text.split(SUBSCRIPT).map((part, i) => {
    if (i % 2) return svgElement("tspan", { dy: 0.25 * sizePx, "font-size": 0.75 * sizePx }, part);
    return svgElement("tspan", { dy: i ? -0.25 * sizePx : 0 }, part);
  });
}

/** @param {Figure[]} figures @param {Sheet} sheet */
export async function svgOf(figures, { widthMm, aspect, points, font, withValues, mayGrow, stamp }) {
  const { caption = [], rows = 1, description, partial } = figures[0].layout.meta;
  const [width, sizePx] = [Math.round(widthMm * PX_A_MM), points * PX_A_POINT];
  const values = caption.map((value, place) => (place < caption.length - 1 ? `${value},` : value));
  const lines = [partial ? partial.split(" ") : [], withValues ? values : []].flatMap((pieces) => wrapped(pieces, width - sizePx, 0.88 * sizePx));
  const captionPx = lines.length && Math.ceil((lines.length * LINE_SPACING + 0.6) * sizePx);
  const plotPx = Math.round(mayGrow ? Math.max(width * aspect, (14 + 6 * rows) * sizePx) : width * aspect - captionPx);

  const isStacked = figures.length > 1 && widthMm < SIDE_BY_SIDE_FROM_MM;
  const firstWidth = figures.length > 1 && !isStacked ? Math.round(width * FIRST_PLOT_SHARE) : width;
  const second = isStacked ? { x: 0, y: plotPx, width } : { x: firstWidth, y: 0, width: width - firstWidth };
  const places = [{ x: 0, y: 0, width: firstWidth }, second];
  const plotsPx = plotPx * (isStacked ? 2 : 1);
  const height = plotsPx + captionPx;
  const size = { width: `${widthMm}mm`, height: `${((widthMm * height) / width).toFixed(2)}mm` };
  const svg = svgElement("svg", { viewBox: `0 0 ${width} ${height}`, ...size });
  svg.append(svgElement("metadata", {}, stamp), svgElement("desc", {}, description), svgElement("rect", { width, height, fill: "white" }));
  for (const [k, { x, y, width: ownWidth }] of places.slice(0, figures.length).entries()) {
    const style = { width: ownWidth, height: plotPx, zoom: sizePx / 12, font, ink: INK, paper: "white", complete: true };
    svg.append(svgElement("g", { transform: `translate(${x},${y})` }, ...(await drawing(figures[k], style)).childNodes));
  }
  lines.forEach((line, k) => {
    const place = { x: sizePx / 2, y: plotsPx + (k + 1) * LINE_SPACING * sizePx };
    svg.append(svgElement("text", { ...place, "font-family": font, "font-size": sizePx, fill: INK }, ...subscripted(line, sizePx)));
  });
  return new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
}
