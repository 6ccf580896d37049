// A pinned run, faint under the live one.
import { byId, say, sentence, setAria, setup, sleep, SUBSCRIPT } from "../common/dom.js";
import { axisKey, copied, rowsOf } from "../common/figures.js";
import { live } from "../common/runs.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";

const [REST_MS, RETRY_MS] = [100, 1000];
/** @typedef {{settings: Settings, looks: string, figures: LiveAnswer["figures"]}} Pin its figures have the detail of those `looks` only */
/** @type {Pin | null} */
let pinned = null;
let [awaitedLooks, redraw] = ["", () => {}];

export const isPinned = () => Boolean(pinned);

/** The keys that would show another run as these traces are shown. A marked cycle has a window of its own. @param {Figure} traces */
function looksOf({ layout }) {
  return JSON.stringify({ ...view.pick(["current", "h_scale"], live.shown()), zoom: layout.xaxis.range.join(":") });
}

/** A pinch passes many windows, so only the one that it rests on is asked for. @param {string} looks */
async function fetchDetail(looks) {
  const pin = pinned;
  awaitedLooks = looks;
  for (let pauseMs = REST_MS; pin; pauseMs = RETRY_MS) {
    await sleep(pauseMs);
    if (pin !== pinned || looks !== awaitedLooks) return;
    const answer = await ask("pinned", { settings: { ...pin.settings, ...JSON.parse(looks) } });
    if (answer.retry || pin !== pinned || looks !== awaitedLooks) continue;
    if (answer.error) {
      say("pin", sentence(`The pinned run was let go: ${answer.error}`));
      return setPin(null);
    }
    return setPin({ ...pin, looks, figures: answer.figures });
  }
}

/** @param {Pin | null} pin */
function setPin(pin) {
  [pinned, awaitedLooks] = [pin, ""];
  setAria(byId("pin"), "pressed", Boolean(pin));
  redraw();
}

/** The pinned run's figures. Its lines are left out until they have the detail of these traces. @param {Figure} traces */
export function pinnedUnder(traces) {
  if (!pinned) return null;
  const [looks, { figures }] = [looksOf(traces), pinned];
  if (looks !== pinned.looks && looks !== awaitedLooks) fetchDetail(looks);
  const isInView = traces.layout.xaxis.range[0] < figures.voltage.layout.xaxis.range[1]; // a shorter run may have ended
  return looks === pinned.looks && isInView ? figures : { ...figures, voltage: { ...figures.voltage, data: [] } };
}

/** @param {() => void} draw draws the live run again */
export function startPin(draw) {
  redraw = draw;
  byId("pin").onclick = () => {
    if (!live.answer) return;
    const { figures } = live.answer;
    const settings = view.pick([...setup.keys.scenario, "orbit_ms"], live.shown());
    setPin(pinned ? null : { settings, looks: looksOf(figures.voltage), figures });
  };
}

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
