// The further sliders of a circuit: one for each tie, and those that the view asks for.
import { bindEdit } from "../common/bindings.js";
import { circuit } from "../common/circuit.js";
import { all, byId, dataOf, element, rich, setup } from "../common/dom.js";
import { tiedParameters, tiesIn } from "../common/own-values.js";
import * as view from "../common/view.js";
import { bindSlider } from "./controls.js";

/** @type {(() => void)[]} each brings a control up to date */
let refreshers = [];
let builtFor = "";
/** @type {Range2[]} of the sliders as they were built */
let ranges = [];

export const askedFor = () => view.get("sliders").split(";").filter(Boolean);

/** The view has no value of its own for a part that follows the scenario. @param {string} name */
function valueOf(name) {
  const axis = circuit.described?.axes[name];
  return (axis && view.get(axis.key)) || (axis?.value ?? "");
}

/** @param {string} name @param {OwnAxis} axis */
function sliderOf(name, { key, symbol, title, unit, meaning, stops }) {
  const range = /** @type {HTMLInputElement} */ (element("input", { type: "range", id: `${name}-slider`, "data-unit": unit }));
  const box = /** @type {HTMLInputElement} */ (element("input", { type: "text", id: `${name}-box`, autocomplete: "off", "aria-label": `${title}, exact value` }));
  const remove = element("button", { class: "small", "aria-label": `Remove the slider for ${symbol}` }, "×");
  remove.onclick = () => view.update({ sliders: askedFor().filter((other) => other !== name).join(";") });
  const value = () => valueOf(name);
  refreshers.push(bindSlider(range, { stops: () => stops, value, changes: (text) => ({ [key]: text }) }));
  refreshers.push(bindEdit(box, value, (text) => ({ do: "set", name, text })));
  const isATie = !name.includes(".");
  const label = element("label", { for: range.id }, ...(isATie ? [symbol] : rich(symbol)));
  const heading = element("div", { class: "heading", title: meaning }, label, box, element("span", { class: "unit" }, unit), ...(isATie ? [] : [remove]));
  const ticks = [0, 1].map((end) => element("span", { style: `left: ${100 * end}%` }, String(stops.at(-end)).replace("-", "−")));
  const help = isATie ? [element("p", { class: "help" }, ...rich(meaning))] : [];
  const neuron = name.match(/^n(\d)\./)?.[1];
  return element("div", { class: `slider asked-for ${neuron ? `neuron-${neuron}` : ""}` }, heading, range, element("div", { class: "ticks", "aria-hidden": "true" }, ...ticks), ...help);
}

/** A slider keeps its range while it is in use, unless its value has left that. */
function show() {
  const [ties, axes] = [tiesIn(view.current()), circuit.described?.axes ?? {}];
  const tied = tiedParameters(view.current());
  // An animal's first screen has only the sliders that its file chooses.
  const ofTies = setup.animal && view.get("page") !== "circuits" ? [] : Object.keys(ties);
  const standing = all("[data-slider]:not(.lost)").map((slider) => dataOf(slider, "slider")).filter((key) => !(key in setup.defaults));
  const names = [...ofTies, ...askedFor()].filter((name) => axes[name] && ![...tied, ...standing].includes(axes[name].key));
  const wanted = JSON.stringify(names.map((name) => [name, axes[name].key, axes[name].title]));
  const isOutside = names.some((name, place) => Number(axes[name].value) < ranges[place]?.[0] || Number(axes[name].value) > ranges[place]?.[1]);
  if (wanted !== builtFor || isOutside) {
    [refreshers, builtFor, ranges] = [[], wanted, names.map((name) => axes[name].range)];
    byId("own-sliders").replaceChildren(...names.map((name) => sliderOf(name, axes[name])));
  }
  for (const refresh of refreshers) refresh();
}

/** A parameter that a tie sets has no control of its own. */
function hideTied() {
  const tied = tiedParameters(view.current());
  for (const control of all("#controls input[data-key]")) control.closest(".slider, .field")?.classList.toggle("tied", tied.includes(dataOf(control, "key")));
}

/** An animal's slider goes when its tie does, or when its cell or synapse is no longer in that place. */
function hideLost() {
  for (const slider of all("[data-slider]").filter((each) => !(dataOf(each, "slider") in setup.defaults))) {
    const [key, owner] = [dataOf(slider, "slider"), slider.dataset.owner];
    const [part] = key.split(".");
    const name = part.startsWith("syn") ? view.get(`${part}.name`) : view.get("cells").split(";")[Number(part.slice(1)) - 1]?.split("=")[0];
    slider.classList.toggle("lost", owner ? name !== owner : !(key in tiesIn(view.current())));
  }
}

export function startOwnSliders() {
  view.subscribe(["cells", "set", "tied"], hideLost);
  circuit.onDescribed(show);
  view.subscribe(["tied"], hideTied);
  view.subscribe([...setup.keys.scenario, "sliders", "page"], show);
}
