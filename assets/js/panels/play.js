// Play: keeps a chunk or two computed ahead of the clock. Frames drive it, so a hidden tab asks for nothing.
import { all, byId, dataOf, say, sentence, setText, setup, sleep, TIME_UNIT, timeText } from "../common/dom.js";
import { unpacked } from "../common/figures.js";
import { later, onEnd } from "../common/lifetime.js";
import { live } from "../common/runs.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";
import { wiresIn } from "../common/wiring.js";
import { clearScope, drawScope, emptied } from "./play-scope.js";
import { lightCircuit, startSignals } from "./play-signals.js";

const CHUNK_WALL_MS = 250; // also about how long a slider takes to act
const [SHORTEST_WINDOW_MS, LONGEST_WINDOW_MS] = [400, 2000].map((ms) => ms * (setup.model.anySize ? TIME_UNIT : Math.min(setup.model.pace, 8)));
const LEAD_IN_MS = 1000;
const RESTARTING = ["initial", "neurons", "cells", "pulses", "signal_start"];

/** @typedef {Playback & {asked: object | null, wallMs: number, playedMs: number, leadIn: Settings | null, hasDeparted: boolean}} Run it `hasDeparted` once a pulse or a slider has acted on it */
/** @type {Run | null} */
let run = null;
let [playing, frameRequest] = [false, 0];

export const player = {
  /** @type {LessonStep["play"]} what a slider does, if a lesson step has a rule for it */
  rule: "",
  stop,
  /** The settings that carry on from where Play has got to; none if it retraces the sliders' own run. */
  runningState: () => (run && (player.rule !== "restart" || run.hasDeparted) ? onward(run) : {}),
  /** What the view needs to give the rhythm that is playing: nothing, unless a pulse or a slider has acted on it. @returns {Settings} */
  departure: () => (run?.hasDeparted ? { ...live.override?.settings, zoom: view.get("zoom") } : {}),
  /** Resolves after this much more play, or when it stops. @param {number} ms */
  async played(ms) {
    const [watched, untilMs] = [run, (run?.playedMs ?? 0) + ms];
    while (run && run === watched && run.playedMs < untilMs) await sleep(50);
  },
  resume: () => run && setPlaying(true),
};

const speed = () => Number(byId("speed", HTMLSelectElement).value);
/** @param {Run} of */
const frontier = (of) => of.chunks.at(-1) ?? { endMs: 0, finalState: view.get("initial"), past: "" };

/** The state, the pulses and the clock of the noise and the drives, as seen from the end of what has been computed. @param {Run} of @returns {Settings} */
function onward(of) {
  const { endMs, finalState } = frontier(of);
  const pulses = of.pulses
    .filter(({ startMs, lengthMs }) => startMs + lengthMs > endMs + 0.001 * TIME_UNIT)
    .map(({ neuron, startMs, lengthMs, amplitude }) =>
      [neuron, Math.max(startMs - endMs, 0), lengthMs - Math.max(endMs - startMs, 0), amplitude].join(":"),
    );
  const clock = view.isForced() || of.leadIn?.noise || of.leadIn?.drives ? { signal_start: String(Number(view.get("signal_start")) + endMs) } : null;
  return { initial: finalState, pulses: pulses.join(";"), ...clock };
}

/** @param {Run} of */
async function fetchChunk(of) {
  const [asked, startMs, current] = [(of.asked = {}), frontier(of).endMs, view.get("current")];
  const lengthMs = of.leadIn ? LEAD_IN_MS : Math.max(10 * TIME_UNIT, CHUNK_WALL_MS * speed());
  const settings = { ...(of.leadIn ?? view.scenario()), ...onward(of), current, duration: String(lengthMs) };
  const scenarioAsked = JSON.stringify(view.scenario());
  const answer = await ask("play", { settings, past: frontier(of).past });
  if (run !== of || of.asked !== asked) return;
  if (answer.retry) return void later(() => of.asked === asked && (of.asked = null), 1000);
  of.asked = null;
  if (answer.error) {
    say("play", sentence(answer.error));
    return setPlaying(false);
  }
  const forced = Object.fromEntries(Object.entries(answer.forced).map(([neuron, values]) => [neuron, unpacked(values)]));
  of.chunks.push({ ...answer, t: unpacked(answer.t), traces: answer.traces.map(unpacked), forced, current, startMs, endMs: startMs + lengthMs });
  if (of.leadIn) {
    of.nowMs = startMs + lengthMs;
    // An animal may need its whole run to settle, and a change that comes sooner can lead to another rhythm.
    if (setup.animal && of.nowMs < Number(of.leadIn.duration ?? setup.defaults.duration)) return;
    of.leadIn = null;
  } else if (JSON.stringify(view.scenario()) === scenarioAsked) return;
  // This chunk had the former settings, so the present ones take hold only at its end.
  lookAhead(of);
  live.request();
}

/** Forget what was computed ahead under the old settings. @param {Run} of @param {number} marginWallMs */
function dropAhead(of, marginWallMs) {
  const kept = of.chunks.filter((chunk) => chunk.startMs <= of.nowMs + marginWallMs * speed());
  if (kept.length < of.chunks.length) of.asked = null;
  of.chunks = kept;
}

/** Have the sentence, the axes and the curve describe where the running state is heading. @param {Run} of */
function lookAhead(of) {
  live.override = { settings: { ...onward(of), zoom: "", cycle: "0", compare: "0", orbit_ms: "" }, traces: (figure) => emptied(figure, of.windowMs) };
}

/** @param {number} wallMs */
function frame(wallMs) {
  frameRequest = requestAnimationFrame(frame);
  if (document.hidden || !run) return;
  const { nowMs: beforeMs, windowMs } = run;
  const nowMs = Math.min(beforeMs + Math.min(wallMs - (run.wallMs || wallMs), 100) * speed(), frontier(run).endMs);
  Object.assign(run, { nowMs, wallMs, playedMs: run.playedMs + nowMs - beforeMs });
  if (!run.asked && frontier(run).endMs - nowMs < CHUNK_WALL_MS * speed()) fetchChunk(run);
  while (run.chunks[0]?.endMs < nowMs - windowMs) run.chunks.shift();
  run.pulses = run.pulses.filter((pulse) => pulse.startMs + pulse.lengthMs > nowMs - windowMs);
  drawScope(run);
  lightCircuit(run.chunks, beforeMs, nowMs, speed());
  setText(byId("clock"), `t = ${setup.model.anySize ? `${timeText(nowMs, 0)} ${setup.model.timeUnit}`.trim() : `${(nowMs / 1000).toFixed(1)} s`}`);
}

/** As much as the still picture shows if it is zoomed, and else about four cycles. */
function usualWindowMs() {
  const [fromMs, toMs] = view.get("zoom").split(":").map(Number);
  const wantedMs = toMs - fromMs || 4 * (live.answer?.periodMs ?? Infinity);
  return Math.min(Math.max(wantedMs, SHORTEST_WINDOW_MS), LONGEST_WINDOW_MS);
}

/** @param {Settings | null} leadIn a scenario to have been playing already */
function begin(leadIn = null, windowMs = usualWindowMs()) {
  const pulses = view.items("pulses").map((pulse) => {
    const [neuron, startMs, lengthMs, amplitude] = pulse.map(Number);
    return { neuron, startMs, lengthMs, amplitude };
  });
  run = { chunks: [], pulses, nowMs: 0, windowMs, asked: null, wallMs: 0, playedMs: 0, leadIn, hasDeparted: Boolean(leadIn) };
  say("play");
  lookAhead(run);
  live.request();
  return run;
}

/** @param {boolean} wanted */
function setPlaying(wanted) {
  cancelAnimationFrame(frameRequest);
  playing = wanted;
  if (playing) {
    (run ?? begin()).wallMs = 0;
    frameRequest = requestAnimationFrame(frame);
  }
  setText(byId("play"), playing ? "Pause" : run ? "Resume" : "Play");
  byId("stop").hidden = !run;
  byId("explorer").classList.toggle("playing", Boolean(run));
}

function stop() {
  if (!run) return;
  run = live.override = null;
  setPlaying(false);
  clearScope();
  lightCircuit([], 0, 0, 1);
  setText(byId("clock"), "");
  live.request();
}

/** @param {number} neuron @param {HTMLElement} button */
function givePulse(neuron, button) {
  const of = run ?? begin();
  setPlaying(true);
  dropAhead(of, 40);
  Object.assign(of, { asked: null, hasDeparted: true });
  const startMs = frontier(of).endMs;
  // A second press takes over from the first instead of adding to it.
  for (const other of of.pulses) {
    if (other.neuron === neuron && other.startMs <= startMs) other.lengthMs = Math.min(other.lengthMs, startMs - other.startMs);
  }
  of.pulses.push({ neuron, startMs, lengthMs: Number(dataOf(button, "length")), amplitude: Number(dataOf(button, "amplitude")) });
  lookAhead(of);
  live.request();
}

/** @param {string[]} changed @param {Settings} before */
function followView(changed, before) {
  const leavesPlay = ["page", "lesson", "step"].some((key) => changed.includes(key));
  if (leavesPlay || (changed.includes("cycle") && view.get("cycle") === "1")) return stop();
  // The running state has the variables of each synapse, so it fits no other list or kind of them.
  const [formerKinds, kinds] = [before, view.current()].map((settings) => `${wiresIn(settings).length} ${settings.set?.match(/\d+\.(kind:[^;]*|syn_|reads)/g)}`);
  const hasNewStart = changed.some((key) => RESTARTING.includes(key)) || ((view.isMixed() || "set" in before) && kinds !== formerKinds);
  const hasNewScenario = changed.some((key) => setup.keys.scenario.includes(key));
  if (player.rule === "steer" && hasNewScenario && !hasNewStart) {
    if (!run) begin(view.pick(setup.keys.scenario, before));
    setPlaying(true);
  }
  if (!run) return;
  if (hasNewStart || (hasNewScenario && player.rule === "restart")) {
    if (!playing) return stop();
    begin(null, hasNewStart ? usualWindowMs() : run.windowMs);
  } else {
    run.hasDeparted ||= hasNewScenario;
    dropAhead(run, 120);
    lookAhead(run);
  }
}

/** An animal's cells go by their names. */
function nameTheButtons() {
  const names = view.get("cells").split(";").map((cell) => cell.match(/(.*)=/)?.[1]);
  all("[data-pulse]").forEach((button, index) => {
    const name = names[index] ?? String(index + 1);
    setText(all("b", button)[0], name);
    button.setAttribute("aria-label", `Pulse ${name}`);
  });
}

export function startPlay() {
  if (setup.animal) view.subscribe(["cells"], nameTheButtons);
  onEnd(() => cancelAnimationFrame(frameRequest));
  startSignals();
  byId("play").onclick = () => setPlaying(!playing);
  byId("stop").onclick = () => {
    stop();
    byId("play").focus();
  };
  all("[data-pulse]").forEach((button, index) => (button.onclick = () => givePulse(index + 1, button)));
  view.subscribe([...setup.keys.scenario, "current", "cycle", "page", "lesson", "step"], followView);
}
