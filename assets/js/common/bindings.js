// Binds every box and list that has a data-key to that key of the view.
import { AXIS_KEYS, circuit, editCircuit } from "./circuit.js";
import { all, dataOf, element, say, sentence, setAria, setup } from "./dom.js";
import { later } from "./lifetime.js";
import { spread } from "./own-values.js";
import { live } from "./runs.js";
import { ask } from "./server.js";
import * as view from "./view.js";
import { asPlain, neuronCount, varies, wiresIn } from "./wiring.js";

/** @type {Record<string, [string, string]>} each point is then many runs */
const FEWER_OVER_SEEDS = { show: ["points", "15"], colour: ["size", "8"] };
const PLAIN_NUMBER = /^-?\d{1,2}(\.(?!0000)\d{1,12})?$/; // Python writes a smaller one with an exponent

let edits = Promise.resolve();

/** Resolves once typed values have been checked: to true if no box under `root` holds a bad one. @param {HTMLElement} root */
export async function boxesAreGood(root) {
  await edits;
  const [bad] = all("[aria-invalid=true]", root);
  bad?.focus();
  return !bad;
}

/**
 * A slider's value in plain digits, which the server would read no differently; else null.
 * @param {Record<string, unknown>} asked @returns {Settings | null}
 */
export function plainSettings(asked) {
  const [[key, typed], ...others] = Object.entries(asked);
  if (others.length || !(key in setup.stops && key in setup.limits) || !PLAIN_NUMBER.test(String(typed))) return null;
  const [value, [low, high]] = [Number(typed), setup.limits[key]];
  return value >= low && value <= high ? { [key]: String(value) } : null;
}

/**
 * The server reads what is typed. Returns a function that shows the value again.
 * @param {HTMLInputElement} box
 * @param {{value: () => string, question: (typed: string) => Record<string, unknown>, isPart?: boolean}} binding
 *   what the box shows; the keys that a text would set; and whether other boxes set parts of the same key, whose edits come first
 */
export function bindText(box, { value, question, isPart }) {
  function show(problem = "") {
    if (!problem) box.value = value();
    setAria(box, "invalid", Boolean(problem));
    say(box.id, problem);
  }
  /** @param {string} typed @param {Record<string, unknown>} asked */
  async function commit(typed, asked) {
    const circuitKeys = view.isMixed() || view.get("delay") !== setup.defaults.delay ? setup.keys.scenario : ["neurons"];
    const keys = [...circuitKeys, ...Object.keys(asked)];
    const before = JSON.stringify(view.pick(keys));
    const plain = plainSettings(asked);
    const answer = plain ? { settings: plain } : await ask("read", { settings: { ...spread(view.pick(circuitKeys)), ...asked } });
    if (JSON.stringify(view.pick(keys)) !== before) return;
    const isRetyped = box.value !== typed && box.value !== value();
    if (isRetyped) return;
    if (answer.retry) return void later(() => commit(typed, asked), 1000);
    if (answer.error) return show(sentence(answer.error));
    view.update(answer.settings);
    show();
  }
  box.onchange = () => {
    const [typed, asked] = [box.value, question(box.value)];
    edits = edits.then(() => commit(typed, isPart ? question(typed) : asked));
  };
  box.addEventListener("keydown", (event) => event.key === "Escape" && show());
  return () => show();
}

/**
 * A box whose text edits the circuit. Returns a function that shows a new value, and leaves what is being typed alone.
 * @param {HTMLInputElement} box @param {() => string} value @param {(typed: string) => Record<string, unknown>} editFor
 */
export function bindEdit(box, value, editFor) {
  /** @type {string | null} */
  let known = null;
  function show(problem = "") {
    if (!problem) box.value = known = value();
    setAria(box, "invalid", Boolean(problem));
    say(box.id, problem);
  }
  box.onchange = () => {
    const [typed, made] = [box.value, editCircuit(editFor(box.value))];
    edits = edits.then(() => made).then((problem) => void (box.value === typed && show(problem)));
  };
  box.addEventListener("keydown", (event) => event.key === "Escape" && show());
  const isBeingTyped = () => box === document.activeElement && box.value !== known;
  return () => void (known !== value() && !isBeingTyped() && show());
}

/** @param {HTMLInputElement} box @param {string} key */
function bindBox(box, key) {
  view.subscribe([key], bindText(box, { value: () => view.get(key), question: (typed) => ({ [key]: typed }) }));
}

/** The further currents and the wires of this circuit, and whatever is chosen. @param {string} chosen */
function circuitAxes(chosen) {
  const wires = wiresIn();
  /** @param {string} name */
  function isOffered(name) {
    if (/^i\d/.test(name)) return Number(name.slice(1)) <= neuronCount();
    const varied = wires.filter((wire) => varies(name, wire)).length;
    if (name === "g_el") return varied > 0 || neuronCount() === 2;
    if (name.startsWith("g_el")) return varied > 0 && wires.filter((wire) => wire.isGap).length > 1;
    return varied > (/^w_\d$/.test(name) ? 1 : 0);
  }
  const offered = Object.entries(setup.circuits.axes).filter(([name]) => name === chosen || isOffered(name));
  const own = Object.entries(circuit.described?.axes ?? {}).filter(([name]) => name.includes(".") || view.get(name) !== undefined);
  return [...own.map(([name, { title }]) => [name, title]), ...offered].map(([value, title]) => element("option", { value }, title));
}

const aroundTheDrive = () => [0.5, 1.5].map((share) => Number((share * live.drivePeriodMs()).toPrecision(3)));

/** Choosing a parameter also fills in values that suit it. @param {string} key @param {string} choice @returns {Settings} */
function implied(key, choice) {
  if (key === "overlay") return { values: setup.overlays[choice] ?? "" };
  if (key === "neurons") return asPlain();
  if (key === "initial") return view.pick(["signal_start"], setup.defaults);
  if (key in FEWER_OVER_SEEDS && setup.overSeeds.includes(choice)) {
    const [count, fewer] = FEWER_OVER_SEEDS[key];
    return view.get(count) === setup.defaults[count] ? { [count]: fewer } : {};
  }
  if (!AXIS_KEYS.includes(key)) return {};
  const prefix = key === "param" ? "" : `${key}_`;
  const [start, stop] = (choice === "drive_period" ? aroundTheDrive() : setup.ranges[choice]).map(String);
  return { [`${prefix}start`]: start, [`${prefix}stop`]: stop };
}

/** @param {HTMLSelectElement} select @param {string} key */
function bindSelect(select, key) {
  const other = element("option", { value: "other", disabled: "", hidden: "" }, "Custom");
  const ofCircuit = element("optgroup", { label: "This circuit" });
  const isAxis = AXIS_KEYS.includes(key);
  select.append(other);
  if (isAxis) select.querySelector("[value=delta_i]")?.after(ofCircuit);
  select.onchange = () => view.update({ [key]: select.value, ...implied(key, select.value) });
  function show() {
    if (isAxis) ofCircuit.replaceChildren(...circuitAxes(view.get(key)));
    select.value = view.get(key);
    if (select.selectedIndex < 0) other.selected = true;
  }
  view.subscribe(isAxis ? [key, "neurons", "synapses", "gaps", "tied"] : [key], show);
  if (isAxis) circuit.onDescribed(show);
}

/** The highest neuron that an axis such as i3 or w_1_4 names, or 0. @param {string} axis */
const neuronsNamedBy = (axis) => Math.max(0, ...(axis in setup.circuits.axes ? (axis.match(/\d/g) ?? []) : []).map(Number));

/** When a circuit shrinks, a tool that was set to one of the lost neurons goes back to a usual setting. @param {string[]} changed @param {Settings} next */
function withoutLostNeurons(changed, next) {
  const whole = { ...setup.defaults, ...next };
  const count = Number(whole.neurons);
  const lost = AXIS_KEYS.filter((key) => changed.includes("neurons") && neuronsNamedBy(whole[key]) > Math.max(count, 2));
  /** @type {Settings} */
  const changes = changed.includes("neurons") && Number(whole.kick.split(":")[0]) > count ? { kick: whole.kick.replace(/^\d+/, "1") } : {};
  for (const key of lost) {
    const other = { ...whole, ...changes }[{ x: "y", y: "x", param: "overlay", overlay: "param" }[key] ?? ""];
    const choice = [setup.defaults[key], setup.defaults.x, setup.defaults.y].find((axis) => axis !== other) ?? "";
    Object.assign(changes, { [key]: choice }, implied(key, choice));
  }
  return changes;
}

export function startBindings() {
  view.addConsequence(withoutLostNeurons);
  for (const control of all("[data-key]")) {
    if (control instanceof HTMLSelectElement) bindSelect(control, dataOf(control, "key"));
    else if (control instanceof HTMLInputElement && control.type === "text") bindBox(control, dataOf(control, "key"));
  }
}
