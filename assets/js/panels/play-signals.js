// Spikes as light in the circuit diagram, and as clicks.
import { all, byId, isPressed, setAria, setup } from "../common/dom.js";
import { onEnd, unlessEnded } from "../common/lifetime.js";
import { neuronCount } from "../common/wiring.js";

const GLOW_WALL_MS = 70;
const PITCHES_HZ = [880, 520, 660, 390, 1040, 590, 780, 440];
const CLICK_S = 0.012;
/** @type {AudioContext | null} */
let audio = null;

/** @param {AudioContext} output @param {number} neuron @param {number} delayS */
function click(output, neuron, delayS) {
  const at = output.currentTime + delayS;
  const tone = new OscillatorNode(output, { frequency: PITCHES_HZ[neuron % PITCHES_HZ.length] });
  const volume = new GainNode(output, { gain: 0 });
  volume.gain.setValueAtTime(0.15, at).exponentialRampToValueAtTime(0.001, at + CLICK_S);
  tone.connect(volume).connect(output.destination);
  tone.start(at);
  tone.stop(at + CLICK_S);
}

/** Whether a cell without spikes is in an active phase. @param {Chunk | undefined} chunk @param {number} neuron @param {number} nowMs */
function isActive(chunk, neuron, nowMs) {
  const level = chunk?.levels[neuron];
  if (!chunk || typeof level !== "number") return false;
  const next = chunk.t.findIndex((ms) => chunk.startMs + ms > nowMs);
  return chunk.traces[neuron][(next < 0 ? chunk.t.length : next) - 1] > level;
}

/**
 * For the frame that takes the clock from `beforeMs` to `nowMs`.
 * @param {Chunk[]} chunks @param {number} beforeMs @param {number} nowMs @param {number} speed
 */
export function lightCircuit(chunks, beforeMs, nowMs, speed) {
  const sinceMs = Math.min(beforeMs, nowMs - GLOW_WALL_MS * speed);
  const recent = chunks.filter((chunk) => chunk.endMs > sinceMs && chunk.startMs <= nowMs);
  const drawn = Math.max(neuronCount(), 2); // the pair's picture keeps a lone neuron's partner, unseen
  for (let neuron = 0; neuron < drawn; neuron++) {
    const spikes = recent
      .flatMap((chunk) => (chunk.spikes[neuron] ?? []).map((ms) => chunk.startMs + ms))
      .filter((ms) => ms > sinceMs && ms <= nowMs);
    const releases = recent.some((chunk) => chunk.releases[neuron]);
    // A spike leaves a glow, and so does an active phase that might fall between two frames.
    const glows = typeof recent.at(-1)?.levels[neuron] !== "number" || !setup.animal;
    for (const part of all(`:is(#circuit, #wiring) .neuron-${neuron + 1}`)) {
      part.classList.toggle("lit", (isActive(recent.at(-1), neuron, nowMs) || (spikes.length > 0 && glows)) && (releases || part.classList.contains("cell")));
    }
    if (!audio || !isPressed(byId("sound"))) continue;
    for (const ms of spikes) if (ms > beforeMs) click(audio, neuron, (ms - beforeMs) / speed / 1000);
  }
}

export async function startSignals() {
  const sound = byId("sound");
  sound.onclick = () => {
    audio ??= new AudioContext();
    setAria(sound, "pressed", !isPressed(sound));
  };
  onEnd(() => audio?.close());
  const drawing = await unlessEnded(fetch(`${setup.prefix}assets/circuit.svg`).then((reply) => reply.text()));
  byId("circuit").append(new DOMParser().parseFromString(drawing, "image/svg+xml").documentElement);
}
