// Keeps the SVG of a diagram small. Plotly writes a styled element of 250 bytes for every mark.
import { axisKey } from "../common/figures.js";

const MOST_MARKS = 13_000; // at up to 30 bytes each
const FINEST_PX = 0.4;

/**
 * From a value to its place along an axis, 0 to 1. An axis with no range of its own spans all these values.
 * @param {PlotlyObject} axis @param {Numbers[]} columns
 */
function placing({ type, range }, columns) {
  /** @param {number} value */
  const placed = (value) => (type === "log" ? Math.log10(value) : value);
  let [low, high] = range ?? [Infinity, -Infinity];
  for (const column of range ? [] : columns) {
    for (const value of column) [low, high] = [Math.min(low, placed(value)), Math.max(high, placed(value))];
  }
  return (/** @type {number} */ value) => (placed(value) - low) / (high - low || 1);
}

/** Leave out marks that are out of view, or that all but coincide with another of their series. @param {Figure} figure */
export function thinMarks({ data, layout }) {
  const crowds = data.filter((trace) => trace.mode === "markers" && trace.x.length > 1 && !trace.error_y);
  const heights = crowds.filter(({ yaxis = "y" }) => !layout[axisKey(yaxis)].range).map(({ y }) => y);
  const spots = crowds.map(({ x, y, xaxis = "x", yaxis = "y" }) => {
    const { domain: [bottom, top] = [0, 1] } = layout[axisKey(yaxis)];
    const [across, up] = [placing(layout[axisKey(xaxis)], [x]), placing(layout[axisKey(yaxis)], heights)];
    return Array.from(x, (_, i) => ({ i, shares: [across(x[i]), up(y[i])] }))
      .filter(({ shares }) => shares.every((share) => Math.abs(share - 0.5) < 0.501))
      .map(({ i, shares }) => ({ i, left: shares[0] * layout.width, above: shares[1] * layout.height * (top - bottom) }));
  });
  for (let gridPx = FINEST_PX; ; gridPx *= 1.25) {
    const kept = spots.map((ofTrace) => {
      const cells = new Map(ofTrace.map(({ i, left, above }) => [Math.round(left / gridPx) * 65536 + Math.round(above / gridPx), i]));
      return [...cells.values()];
    });
    if (kept.flat().length > MOST_MARKS) continue;
    crowds.forEach((trace, k) => Object.assign(trace, { x: kept[k].map((i) => trace.x[i]), y: kept[k].map((i) => trace.y[i]) }));
    return;
  }
}

/** @param {number} px */
const short = (px) => String(Math.round(10 * px) / 10).replace(/^(-?)0\./, "$1.");

/** A mark's outline as steps from its first corner, so that the same text draws it anywhere. @param {string} outline */
function relative(outline) {
  /** @type {number[] | null} */
  let first = null;
  let [x, y, start, steps] = [0, 0, [0, 0], ""];
  for (const [, command, text] of outline.matchAll(/([A-Z])([^A-Z]*)/g)) {
    const numbers = text.split(/[ ,]+/).filter(Boolean).map(Number);
    const to = { H: [numbers[0], y], V: [x, numbers[0]], Z: start }[command] ?? numbers.slice(-2);
    const step = `${short(to[0] - x)},${short(to[1] - y)}`.replace(",-", "-");
    if (command === "M") start = to;
    if (!first) first = to;
    else if (command === "A") steps += `a${numbers.slice(0, 2).map(short)} ${numbers.slice(2, 5).join(" ")} ${step}`;
    else steps += { M: `m${step}`, H: `h${short(to[0] - x)}`, V: `v${short(to[1] - y)}`, Z: "z" }[command] ?? `l${step}`;
    [x, y] = to;
  }
  return { first: first ?? [0, 0], steps };
}

/** Replace the marks of one series, which all look alike, by a single path. @param {Element} group */
export function mergeMarks(group) {
  const marks = /** @type {SVGPathElement[]} */ ([...group.children]);
  if (marks.length < 2) return;
  const [{ style }, outline] = [marks[0], marks[0].getAttribute("d") ?? ""];
  let { first, steps } = relative(outline);
  if (outline.includes("A") && style.fill !== "none") {
    // A solid circle is shortest as the round end of a line with no length.
    style.cssText = `fill: none; stroke: ${style.fill}; stroke-width: ${2 * first[0]}px; stroke-linecap: round`;
    [first, steps] = [[0, 0], "h.01"];
  }
  const moves = marks.map((mark) => {
    const [x, y] = (mark.getAttribute("transform")?.match(/-?[\d.]+/g) ?? []).map(Number);
    return `M${short(x + first[0])},${short(y + first[1])}${steps}`;
  });
  marks[0].removeAttribute("transform");
  marks[0].setAttribute("d", moves.join(""));
  group.replaceChildren(marks[0]);
}
