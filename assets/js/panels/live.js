// The live view: the sentence, the numbers, the traces and the curve of the newest run.
import { byId, isPressed, rich, setAria, setup } from "../common/dom.js";
import { showMeaning } from "../common/panes.js";
import { keepZoomInLink } from "../common/plot-zoom.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { startAhead } from "./live-ahead.js";
import { startExponent } from "./live-exponent.js";
import { showNaming, startNaming } from "./live-naming.js";
import { pinnedUnder, startPin, withPinned } from "./live-pin.js";
import { startPlane } from "./live-plane.js";
import { startZoom } from "./live-zoom.js";
import { player } from "./play.js";

const ALONE_AFTER_MS = 250; // so that a drag asks once
const ON_ORBIT = "The traces are held on it. Play lets go, and an unstable orbit is soon left.";
const ALONE_KEYS = setup.keys.scenario.filter((key) => !["g", "initial", "pulses", "duration", "synapses", "gaps", "noise_seed", "signal_start"].includes(key));
let alone = "";

/** @param {LiveAnswer} answer */
function draw({ figures, stamp }) {
  const pinned = pinnedUnder(figures.voltage);
  const traces = pinned ? withPinned(figures.voltage, pinned.voltage) : withPinned(figures.voltage, figures.unkicked, "Without the pulse");
  plot("voltage").show(live.override?.traces(figures.voltage) ?? traces, stamp, traces);
  if (figures.lissajous) plot("lissajous").show(withPinned(figures.lissajous, pinned?.lissajous), stamp);
  else plot("lissajous").clear();
  if (setup.model.hasPlane) figures.plane ? plot("plane").show(figures.plane, stamp) : plot("plane").clear();
  if (figures.ranges) plot("ranges").show(figures.ranges, stamp);
  if (figures.gait) plot("gait").show(figures.gait, stamp);
}

/** After the rhythm's name: the story of its cycle, or else what the neurons do without each other. */
function showReason() {
  const text = live.answer?.figures.voltage.layout.meta.story ?? (view.get("orbit_ms") && !live.override ? ON_ORBIT : alone);
  if (byId("reason").textContent !== text.replaceAll("_", "")) byId("reason").replaceChildren(...rich(text));
}

/** @param {LiveAnswer} answer */
function show(answer) {
  draw(answer);
  for (const [id, meaning] of Object.entries(answer.meanings)) showMeaning(id, meaning);
  showNaming(answer);
  showReason();
  byId("cycle", HTMLButtonElement).disabled = !answer.hasCycle;
  setAria(byId("cycle"), "pressed", Boolean(answer.figures.voltage.layout.meta.story));
}

function startAlone() {
  const watch = new Watch("alone", (/** @type {{text: string}} */ { text }) => {
    alone = text;
    byId("reason").classList.remove("stale");
    showReason();
  });
  watch.onFailure = () => watch.onPicture({ text: "" });
  view.subscribe(ALONE_KEYS, () => {
    watch.stop();
    if (view.get("neurons") === "1" || setup.model.hasOwnSynapses) return watch.onPicture({ text: "" });
    byId("reason").classList.add("stale");
    watch.startAfter(view.isMixed() ? view.scenario() : view.pick(ALONE_KEYS), ALONE_AFTER_MS);
  });
}

export function startLive() {
  const cycle = byId("cycle");
  plot("voltage").sketches = plot("lissajous").sketches = true;
  for (const id of ["lissajous", "gait", "returns", ...(setup.model.hasPlane ? ["plane"] : [])]) keepZoomInLink(id, [...setup.keys.scenario, "h_scale"]);
  startNaming();
  live.onAnswer(show);
  startAhead();
  startZoom();
  startExponent();
  startAlone();
  if (setup.model.hasPlane) startPlane();
  startPin(() => live.answer && draw(live.answer));
  cycle.onclick = () => {
    const running = player.runningState(); // which may hold a rhythm that the sliders' start does not reach
    player.stop();
    view.update(isPressed(cycle) ? { cycle: "0" } : { ...running, cycle: "1" });
  };
  byId("carry-on").onclick = () => live.answer && view.update(live.answer.onward);
}
