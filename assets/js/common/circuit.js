// Has the server describe the view's circuit and edit it, since only the server knows every model and kind.
import { byId, say, sentence, setAria, setup } from "./dom.js";
import { later } from "./lifetime.js";
import { ask } from "./server.js";
import * as view from "./view.js";
import { workspace } from "./workspace.js";

export const AXIS_KEYS = ["param", "x", "y", "overlay"];
const IN_A_DRAG_MS = 120;
const RETRY_MS = 1000;
/** @type {((described: Described) => void)[]} */
const listeners = [];
/** @type {((_: null) => void)[]} each waits until the description is up to date */
const waiting = [];
let [chosen, shownFor, isAsking, timer] = ["neuron-1", "", false, 0];
let edits = Promise.resolve("");

export const circuit = {
  /** @type {Described | null} null for the plain pair, which needs no description outside the editor */
  described: null,
  /** @param {(described: Described) => void} listener */
  onDescribed: (listener) => listeners.push(listener),
  /** The name of the part that is picked in the editor, such as neuron-2 or synapse-1-2. */
  chosen: () => chosen,
  /** @param {string} part */
  choose(part) {
    chosen = part;
    describe();
  },
};

export const isPlainPair = () => Number(view.get("neurons")) <= 2 && !view.current().synapses && !view.get("gaps") && !view.isMixed();

/** Outside the editor no parameters are shown, so only what shapes the circuit is asked about. */
function question() {
  const isEditing = view.get("page") === "circuits";
  const axes = view.pick(["sliders", ...AXIS_KEYS.filter((key) => view.get(key).includes("."))]);
  if (!isEditing && isPlainPair() && !Object.keys(axes).length) return null;
  const scenario = isEditing || view.isMixed() ? view.scenario() : view.pick(["neurons", "synapses", "gaps", "e_syn"]);
  return { settings: { ...scenario, ...axes }, part: isEditing ? chosen : "", files: workspace.files };
}

/** One request is under way at a time. An answer that is outdated when it comes is not shown. */
async function describe() {
  clearTimeout(timer);
  const asked = question();
  const key = JSON.stringify(asked);
  if (isAsking) return;
  setAria(byId("editor"), "busy", Boolean(asked) && key !== shownFor);
  if (!asked || key === shownFor) return void waiting.splice(0).forEach((resolve) => resolve(null));
  isAsking = true;
  const answer = await ask("circuit", asked);
  isAsking = false;
  if (answer.retry) return void (timer = later(describe, RETRY_MS));
  if (key === JSON.stringify(question())) {
    shownFor = key;
    if (!answer.error) { // the live run reports a circuit that cannot be made
      circuit.described = answer;
      for (const listener of listeners) listener(answer);
    }
  }
  describe();
}

/**
 * Edits are made in turn, each to the result of the last. Resolves to what went wrong, or to "" once the result is described.
 * @param {Record<string, unknown>} edit @param {(settings: Settings) => string} [picks] the part to pick afterwards
 */
export function editCircuit(edit, picks) {
  async function make() {
    const settings = view.scenario();
    const answer = await ask("edit", { settings, edit });
    if (answer.error) return sentence(answer.error);
    if (JSON.stringify(settings) !== JSON.stringify(view.scenario())) return "The circuit was changed meanwhile, so this edit was not made.";
    chosen = picks?.(answer.settings) ?? chosen;
    view.update(answer.settings);
    await new Promise((resolve) => {
      waiting.push(resolve);
      describe();
    });
    return "";
  }
  return (edits = edits.then(make));
}

/** @param {Record<string, unknown>} edit @param {(settings: Settings) => string} [picks] */
export async function editOrSay(edit, picks) {
  const problem = await editCircuit(edit, picks);
  say("editor", problem, { passing: true });
  return !problem;
}

export function startCircuit() {
  // Before any panel hears of it, the further axes take their place beside those of the model.
  circuit.onDescribed(({ axes }) => {
    for (const [name, { range, limits, overlay, symbol }] of Object.entries(axes)) {
      [setup.ranges[name], setup.limits[name], setup.overlays[name], setup.symbols[name]] = [range, limits, overlay, symbol];
    }
  });
  view.subscribe([...setup.keys.scenario, "page", "sliders", ...AXIS_KEYS], () => {
    if (!view.continuesGesture()) return describe();
    clearTimeout(timer);
    setAria(byId("editor"), "busy", Boolean(question()));
    timer = later(describe, IN_A_DRAG_MS);
  });
}
