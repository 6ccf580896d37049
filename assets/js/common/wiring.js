// The circuit that a view holds, and the changes of keys that the page can make to it by itself.
import { setup } from "./dom.js";
import { everySynapse, wireParts } from "./own-values.js";
import * as view from "./view.js";

export const neuronCount = () => Number(view.get("neurons"));
/** From 1. @param {number} count */
export const numbersUpTo = (count) => Array.from({ length: count }, (_, index) => index + 1);

/** A second wire between the same ends has -2 after its name. @param {Settings} settings @param {boolean} isGap @returns {Wire[]} */
function listed(settings, isGap) {
  /** @type {Record<string, number>} */
  const seen = {};
  return wireParts(settings, isGap ? "gaps" : "synapses").map(([from, to, strength, reversal = ""], place) => {
    const name = `${isGap ? "gap" : "synapse"}-${from}-${to}`;
    seen[name] = (seen[name] ?? 0) + 1;
    const [id, address] = [seen[name] > 1 ? `${name}-${seen[name]}` : name, `${isGap ? "gap" : "syn"}${place + 1}`];
    return { id, address, isGap, from: Number(from), to: Number(to), strength, reversal };
  });
}

/** @param {Settings} settings @returns {Wire[]} */
export const wiresIn = (settings = view.current()) => [...listed(settings, false), ...listed(settings, true)];

/** The dotted name of its weight, or of its conductance. @param {Wire} wire */
export const strengthOf = ({ isGap, address }) => `${address}.${isGap ? "g" : "weight"}`;

/** The keys that hold these wires. @param {Wire[]} wires @param {number} neurons @returns {Settings} */
export function holding(wires, neurons) {
  const [synapses, gaps] = [false, true].map((isGap) =>
    view.itemsText(wires.filter((wire) => wire.isGap === isGap).map(({ from, to, strength, reversal }) => [from, to, strength, ...(reversal ? [reversal] : [])])),
  );
  return { synapses: synapses === everySynapse(neurons) ? setup.defaults.synapses : synapses || "none", gaps };
}

/** The wire itself, or the wires, that an axis such as w_1_2, w_1, g_el or syn3.weight varies. @param {string} axis @param {Wire} wire */
export function varies(axis, wire) {
  const [{ isGap, from, to, address }, stem] = [wire, wire.isGap ? "g_el" : "w"];
  return [`${stem}_${from}_${to}`, isGap ? stem : `${stem}_${from}`, strengthOf(wire), `${address}.e_syn`].includes(axis);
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
  if (setup.animal) return { ...tuned, page: "circuits" };
  return { ...(areTuned ? opening : keepingTheCell(opening, tuned)), ...view.pick(setup.model.alwaysStated, tuned) };
}

/** What must go with a switch between a lone neuron and the pair. @returns {Settings} */
export function asPlain() {
  const [numbers, partner] = [view.get("initial").split(","), setup.circuits.partnerStart.split(",")];
  // A start that has a name suits any circuit. A partner's start has a synaptic gate if the lone neuron's has.
  const lacksPartner = neuronCount() === 1 && numbers.length > 1 && numbers.length <= partner.length + 1;
  const initial = [...numbers, ...(lacksPartner ? [...partner, "0"].slice(0, numbers.length) : [])].join(",");
  return { ...view.pick(["synapses", "gaps"], setup.defaults), initial };
}
