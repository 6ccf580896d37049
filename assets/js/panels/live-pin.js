// A pinned run, faint under the live one.
import { SUBSCRIPT } from "../common/dom.js";
import { axisKey, copied, rowsOf } from "../common/figures.js";

/** @param {PlotlyObject} axis @param {PlotlyObject} other */
function widen(axis, { type, range }) {
  if (axis.type === type) axis.range = [Math.min(axis.range[0], range[0]), Math.max(axis.range[1], range[1])];
}

/** Its entry in the legend. A line may break at each \n. @param {string} label @returns {Trace} */
function legendEntry(label) {
  const name = label.replace(SUBSCRIPT, "<sub>$1</sub>");
  const line = { color: "#7f8790", width: 1.3 };
  return { type: "scatter", mode: "lines", x: [NaN], y: [NaN], name, line, opacity: 0.5, legendgroup: "pinned", meta: "pinned", showlegend: true };
}

/** With the pinned run's lines on each axis that still shows the same quantity. @param {Figure} figure @param {Figure} [old] @param {string} [label] @returns {Figure} */
export function withPinned(figure, old, label) {
  if (!old) return figure;
  const layout = copied(figure.layout);
  const faint = old.data.flatMap((trace) => {
    const before = old.layout[axisKey(trace.yaxis ?? "y")];
    const yaxis = rowsOf(layout).find((name) => layout[axisKey(name)].title.text === before.title.text);
    if (!yaxis || trace.mode !== "lines") return [];
    widen(layout[axisKey(yaxis)], before);
    if (!layout.meta.voltageRows) widen(layout.xaxis, old.layout.xaxis);
    const quiet = { showlegend: false, hoverinfo: "skip", hovertemplate: "" };
    return [{ ...trace, ...quiet, yaxis, name: "Pinned", opacity: 0.28, legendgroup: "pinned", meta: "faint" }];
  });
  return { data: [...faint, ...figure.data, legendEntry(label ?? `Pinned: ${old.layout.meta.brief.join(",\n")}`)], layout };
}
