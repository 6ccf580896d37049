// The circuit that a view holds, and the changes of keys that edit it. Numbers stay the text that the server wrote.
import { setup } from "./dom.js";
import * as view from "./view.js";

export const MOST_NEURONS = setup.circuits.starts.length;

export const neuronCount = () => Number(view.get("neurons"));
/** From 1. @param {number} count */
export const numbersUpTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
/** @param {Wire} wire */
export const idOf = ({ isGap, from, to }) => `${isGap ? "gap" : "synapse"}-${from}-${to}`;

/** @param {string} text @param {boolean} isGap @returns {Wire[]} */
function parsed(text, isGap) {
  return text.split(";").filter((item) => item.includes(":")).map((item) => {
    const [from, to, strength, reversal = ""] = item.split(":");
    return { isGap, from: Number(from), to: Number(to), strength, reversal };
  });
}

/** @param {Settings} settings @returns {Wire[]} */
export function wiresIn(settings = view.current()) {
  const { neurons, synapses, gaps } = { ...setup.defaults, ...settings };
  const numbers = numbersUpTo(setup.model.hasOwnSynapses ? 0 : Number(neurons));
  const everyOne = numbers.flatMap((from) => numbers.filter((to) => to !== from).map((to) => `${from}:${to}:1`));
  return [...parsed(synapses === setup.defaults.synapses ? everyOne.join(";") : synapses, false), ...parsed(gaps, true)];
}

/** @param {Wire} wire @returns {WireKind} */
export function kindOf({ isGap, reversal }) {
  if (isGap) return "gap";
  return Number(reversal || view.get("e_syn")) > setup.circuits.excitesAboveMv ? "excites" : "inhibits";
}

/** @param {Wire} wire */
export const nameOf = (wire) => (wire.isGap ? `Gap junction ${wire.from}–${wire.to}` : `${wire.from} ${kindOf(wire)} ${wire.to}`);

/** @param {Wire} wire */
export const partsOf = ({ from, to, strength, reversal }) => [String(from), String(to), strength, ...(reversal ? [reversal] : [])];

/** The keys that hold these wires. @param {Wire[]} wires @returns {Settings} */
export function holding(wires, neurons = neuronCount()) {
  const inOrder = [...wires].sort((a, b) => a.from - b.from || a.to - b.to);
  const [synapses, gaps] = [false, true].map((isGap) => inOrder.filter((wire) => wire.isGap === isGap));
  const isUsual = synapses.length === neurons * (neurons - 1) && synapses.every((wire) => wire.strength === "1" && !wire.reversal);
  /** @param {Wire[]} list */
  const written = (list) => list.map((wire) => partsOf(wire).join(":")).join(";");
  return { synapses: isUsual ? setup.defaults.synapses : written(synapses) || "none", gaps: written(gaps) };
}

/** The view's wires, with this one in place of any between the same ends. @param {Wire} wire */
export const withWire = (wire) => holding([...wiresIn().filter((other) => idOf(other) !== idOf(wire)), wire]);

/** @param {string} id */
export const withoutWire = (id) => holding(wiresIn().filter((wire) => idOf(wire) !== id));

/** The wire itself, or the wires, that an axis such as w_1_2, w_1 or g_el varies. @param {string} axis @param {Wire} wire */
export function varies(axis, { isGap, from, to }) {
  const stem = isGap ? "g_el" : "w";
  return [`${stem}_${from}_${to}`, isGap ? stem : `${stem}_${from}`].includes(axis);
}

/** Each neuron's numbers; none for a start that has a name, which suits any circuit. */
function startsOfNeurons() {
  const numbers = view.get("initial").split(",");
  if (numbers.length === 1) return [];
  const isOneNeuron = numbers.length <= setup.circuits.starts[0].split(",").length + 1 && neuronCount() === 1;
  const count = isOneNeuron ? 1 : Math.max(neuronCount(), 2);
  const size = numbers.length / count;
  return numbersUpTo(count).map((k) => numbers.slice((k - 1) * size, k * size).join(","));
}

/** The usual start of a neuron, counted from 0: with or without its synaptic gate, like this one. @param {number} index @param {string} like */
const usualStart = (index, like) => [...setup.circuits.starts[index].split(","), "0"].slice(0, like.split(",").length).join(",");

/** The new neuron has no wires, and the current of the last one. @returns {Settings} */
export function withNewNeuron() {
  const [count, starts] = [neuronCount(), startsOfNeurons()];
  return {
    ...holding(wiresIn(), count + 1),
    ...(starts.length === count ? { initial: [...starts, usualStart(count, starts[0])].join(",") } : {}),
    neurons: String(count + 1),
    [`i${count + 1}`]: view.get(`i${count}`),
  };
}

/** Those after it move up by one, with their currents, wires, pulses, drives and starts. @param {number} gone @returns {Settings} */
export function withoutNeuron(gone) {
  const [count, starts] = [neuronCount(), startsOfNeurons()];
  const kept = numbersUpTo(count).filter((number) => number !== gone);
  /** @param {number} number */
  const moved = (number) => kept.indexOf(number) + 1;
  const wires = wiresIn().map((wire) => ({ ...wire, from: moved(wire.from), to: moved(wire.to) }));
  /** @param {string} key */
  const renumbered = (key) => view.itemsText(view.items(key).map(([neuron, ...rest]) => [moved(Number(neuron)), ...rest]).filter(([neuron]) => neuron));
  return {
    ...Object.fromEntries(kept.map((number) => [`i${moved(number)}`, view.get(`i${number}`)])),
    ...holding(wires.filter(({ from, to }) => from && to), count - 1),
    ...(starts.length ? { initial: kept.map((number) => starts[number - 1]).join(",") } : {}),
    ...(gone <= 2 ? Object.fromEntries(setup.circuits.ofSecond.map((key) => [key, ""])) : {}),
    [`i${count}`]: setup.defaults[`i${count}`],
    neurons: String(count - 1),
    pulses: renumbered("pulses"),
    drives: renumbered("drives"),
  };
}

/**
 * A wiring of the cell as it has been tuned: with its parameters and, if that was changed, its current.
 * @param {Settings} wiring @param {Settings} tuned @returns {Settings}
 */
export function keepingTheCell(wiring, tuned = view.current()) {
  const { cellKeys, areTuned } = setup.circuits;
  const currents = tuned.i1 && !areTuned ? numbersUpTo(Number(wiring.neurons)).map((number) => [`i${number}`, tuned.i1]) : [];
  return { ...wiring, ...view.pick(cellKeys, { ...setup.defaults, ...tuned }), ...Object.fromEntries(currents) };
}

/** The first circuit of this model, for a visitor who comes from this view. @param {Settings} tuned @returns {Settings} */
export function openingCircuit(tuned) {
  const { opening, areTuned } = setup.circuits;
  return { ...(areTuned ? opening : keepingTheCell(opening, tuned)), ...view.pick(setup.model.alwaysStated, tuned) };
}

/** What must go with a switch between a lone neuron and the pair. @returns {Settings} */
export function asPlain() {
  const starts = startsOfNeurons();
  const initial = starts.length === 1 ? `${starts[0]},${usualStart(1, starts[0])}` : view.get("initial");
  return { ...view.pick(["synapses", "gaps"], setup.defaults), initial };
}
