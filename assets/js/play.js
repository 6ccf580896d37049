// Play: keeps a chunk or two computed ahead of the clock. Frames drive it, so a hidden tab asks for nothing.
import { all, byId, say, sentence, setText, setup } from "./dom.js";
import { live } from "./live.js";
import { unpacked } from "./plots.js";
import { clearScope, drawScope, emptied } from "./scope.js";
import { ask } from "./server.js";
import { lightCircuit, startSignals } from "./signals.js";
import * as view from "./view.js";

const CHUNK_WALL_MS = 250; // also about how long a slider takes to act
const LONGEST_WINDOW_MS = 2000;
const RESTARTING = ["initial", "neurons", "pulses"];
let run = null;
let [playing, frameRequest] = [false, 0];

const speed = () => Number(byId("speed").value);
const frontier = () => run.chunks.at(-1) ?? { endMs: 0, finalState: view.get("initial") };

/** The state and the pulses as seen from the end of what has been computed. */
function onward() {
  const { endMs, finalState } = frontier();
  run.pulses = run.pulses.filter(([, start, length]) => start + length > endMs + 0.001);
  const pulses = run.pulses.map(([neuron, start, length, amplitude]) =>
    [neuron, Math.max(start - endMs, 0), length - Math.max(endMs - start, 0), amplitude].join(":"),
  );
  return { initial: finalState, pulses: pulses.join(";") };
}

async function fetchChunk() {
  const [asked, startMs, lengthMs] = [(run.asked = {}), frontier().endMs, Math.max(10, CHUNK_WALL_MS * speed())];
  const settings = { ...view.scenario(), ...onward(), current: view.get("current"), duration: String(lengthMs) };
  const answer = await ask("play", { settings });
  if (run?.asked !== asked) return;
  if (answer.retry) return void setTimeout(() => run?.asked === asked && (run.asked = null), 1000);
  run.asked = null;
  if (answer.error) {
    say("play", sentence(answer.error));
    return setPlaying(false);
  }
  const arrays = { t: unpacked(answer.t), traces: answer.traces.map(unpacked), current: settings.current };
  run.chunks.push({ ...answer, ...arrays, startMs, endMs: startMs + lengthMs });
}

/** Forget what was computed ahead under the old settings. */
function dropAhead(marginWallMs) {
  const kept = run.chunks.filter((chunk) => chunk.startMs <= run.nowMs + marginWallMs * speed());
  if (kept.length < run.chunks.length) run.asked = null;
  run.chunks = kept;
}

/** Have the sentence, the axes and the curve describe where the running state is heading. */
function lookAhead() {
  const { windowMs } = run;
  live.override = { settings: { ...onward(), zoom: "" }, traces: (figure) => emptied(figure, windowMs) };
}

function frame(wallMs) {
  frameRequest = requestAnimationFrame(frame);
  if (document.hidden) return;
  const beforeMs = run.nowMs;
  run.nowMs = Math.min(beforeMs + Math.min(wallMs - run.wallMs, 100) * speed(), frontier().endMs);
  run.wallMs = wallMs;
  if (!run.asked && frontier().endMs - run.nowMs < CHUNK_WALL_MS * speed()) fetchChunk();
  while (run.chunks[0]?.endMs < run.nowMs - run.windowMs) run.chunks.shift();
  drawScope(run);
  lightCircuit(run.chunks, beforeMs, run.nowMs, speed());
  setText(byId("clock"), `t = ${(run.nowMs / 1000).toFixed(1)} s`);
}

function setPlaying(wanted) {
  cancelAnimationFrame(frameRequest);
  if (wanted && !run) {
    const pulses = view.get("pulses").split(";").filter(Boolean).map((pulse) => pulse.split(":").map(Number));
    const windowMs = Math.min(Math.max(4 * (live.answer?.periodMs ?? Infinity), 400), LONGEST_WINDOW_MS);
    run = { chunks: [], nowMs: 0, pulses, windowMs, asked: null };
    say("play");
    lookAhead();
    live.request();
  }
  playing = wanted;
  if (playing) frameRequest = requestAnimationFrame((wallMs) => frame((run.wallMs = wallMs)));
  setText(byId("play"), playing ? "Pause" : run ? "Resume" : "Play");
  byId("stop").hidden = !run;
}

function stop() {
  run = live.override = null;
  setPlaying(false);
  clearScope();
  lightCircuit([], 0, 0, 1);
  setText(byId("clock"), "");
  live.request();
}

function pulse(neuron, { length, amplitude }) {
  setPlaying(true);
  dropAhead(40);
  run.asked = null;
  const startMs = frontier().endMs;
  // A second press takes over from the first instead of adding to it.
  run.pulses = run.pulses.filter(([other, start]) => other !== neuron || start > startMs);
  run.pulses.push([neuron, startMs, Number(length), Number(amplitude)]);
  lookAhead();
  live.request();
}

export function startPlay() {
  startSignals();
  byId("speed").value = "0.25";
  byId("play").onclick = () => setPlaying(!playing);
  byId("stop").onclick = () => (stop(), byId("play").focus());
  all("#pulse-1, #pulse-2").forEach((button, index) => (button.onclick = () => pulse(index + 1, button.dataset)));
  view.subscribe([...setup.keys.scenario, "current", "page", "step"], (changed) => {
    if (!run) return;
    if (changed.includes("page") || changed.includes("step")) return stop();
    if (changed.some((key) => RESTARTING.includes(key))) {
      const wasPlaying = playing;
      stop();
      return setPlaying(wasPlaying);
    }
    dropAhead(120);
    lookAhead();
  });
}
