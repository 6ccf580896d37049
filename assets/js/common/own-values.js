// Values that only some circuits have: those of one cell or wire, such as n2.g_ca, and those of ties.
// A link has a key for each. A view holds them all in its key `set`, so that its keys are always the same.
import { setup } from "./dom.js";

/** These stand in the text of the wires, at this place among the parts of one. @type {Record<string, number>} */
const IN_A_WIRE = { "syn.weight": 2, "syn.e_syn": 3, "gap.g": 2 };

/** @param {Settings} settings @returns {Settings} */
export const ownValuesIn = ({ set = "" }) => Object.fromEntries(set.split(";").filter(Boolean).map((item) => item.split(/:(.*)/, 2)));

/** @param {Settings} values */
const listed = (values) => Object.keys(values).sort().map((key) => `${key}:${values[key]}`).join(";");

/** By the name of each tie, the parameters that it sets. @param {Settings} settings @returns {Record<string, string[]>} */
export function tiesIn({ tied = "" }) {
  const ties = tied.split(";").filter((tie) => tie.includes(":")).map((tie) => tie.split(":"));
  return Object.fromEntries(ties.map(([name, ...members]) => [name, members.map((member) => member.split("*")[0])]));
}

/** Those that a tie sets. @param {Settings} settings */
export const tiedParameters = (settings) => Object.values(tiesIn(settings)).flat();

/** Each neuron inhibits every other. @param {number} neurons */
export function everySynapse(neurons) {
  const numbers = Array.from({ length: neurons }, (_, index) => index + 1);
  return numbers.flatMap((from) => numbers.filter((to) => to !== from).map((to) => `${from}:${to}:1`)).join(";");
}

/** The parts of each synapse or gap junction, in the circuit's order. @param {Settings} settings @param {string} key */
export function wireParts(settings, key) {
  const whole = { ...setup.defaults, ...settings };
  const isEveryOne = key === "synapses" && whole.synapses === setup.defaults.synapses && !setup.model.hasOwnSynapses;
  const text = isEveryOne ? everySynapse(Number(whole.neurons)) : whole[key];
  return text.split(";").filter((item) => item.includes(":")).map((item) => item.split(":"));
}

/** Where a name such as syn3.weight stands in the text of the wires, or null. @param {string} name */
function placeInWires(name) {
  const [, stem, number, key] = name.match(/^(syn|gap)(\d+)\.(.*)/) ?? [];
  const part = IN_A_WIRE[`${stem}.${key}`];
  return part ? { key: stem === "syn" ? "synapses" : "gaps", wire: Number(number) - 1, part } : null;
}

/** Undefined for a part that has the usual value. @param {Settings} settings @param {string} name */
export function ownValue(settings, name) {
  const place = placeInWires(name);
  return place ? wireParts(settings, place.key)[place.wire]?.[place.part] : ownValuesIn(settings)[name];
}

/**
 * These changes to a view, with each own value in its place. Those that state `cells` state a whole circuit.
 * @param {Settings} changes @param {Settings} before @returns {Settings}
 */
export function gathered(changes, before = {}) {
  /** @type {Settings} */
  const after = { ...before, ...("cells" in changes && { set: "" }), ...changes };
  const [ties, own, kept] = [tiesIn(after), ownValuesIn(after), { ...changes }];
  const names = Object.keys(changes).filter((key) => key.includes(".") || Object.keys(ties).includes(key));
  for (const name of names) {
    delete kept[name];
    const place = placeInWires(name);
    const wires = place ? wireParts({ ...after, ...kept }, place.key) : [];
    if (place && wires[place.wire]) {
      wires[place.wire][place.part] = changes[name];
      const text = wires.map((parts) => parts.join(":")).join(";");
      kept[place.key] = place.key === "synapses" && text === everySynapse(Number(after.neurons ?? setup.defaults.neurons)) ? setup.defaults.synapses : text;
    } else own[name] = changes[name];
  }
  // Cells that have no name and the view's own model go without saying.
  if (changes.cells?.split(";").every((cell) => cell === (after.model ?? setup.model.name))) kept.cells = setup.defaults.cells;
  return names.length || "cells" in changes ? { ...kept, set: listed(own) } : kept;
}

/** As a link has them. @param {Settings} settings @returns {Settings} */
export function spread(settings) {
  const others = Object.entries(settings).filter(([key]) => key !== "set");
  return { ...Object.fromEntries(others), ...ownValuesIn(settings) };
}
