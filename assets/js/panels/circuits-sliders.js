// The further sliders of a circuit: one for each tie, and those that the view asks for.
import { bindEdit } from "../common/bindings.js";
import { circuit } from "../common/circuit.js";
import { all, byId, dataOf, element, rich, setup } from "../common/dom.js";
import { tiesIn } from "../common/own-values.js";
import * as view from "../common/view.js";
import { bindSlider } from "./controls.js";

/** @type {(() => void)[]} each brings a control up to date */
let refreshers = [];
let builtFor = "";

const askedFor = () => view.get("sliders").split(";").filter(Boolean);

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
  const tied = Object.values(ties).flat();
  const names = [...Object.keys(ties), ...askedFor()].filter((name) => axes[name] && !tied.includes(axes[name].key));
  const wanted = JSON.stringify(names.map((name) => [name, axes[name].key, axes[name].title]));
  const isOutside = all("#own-sliders .slider").some((slider, place) => {
    const [low, high] = all(".ticks > *", slider).map((tick) => Number(tick.textContent?.replace("−", "-")));
    const value = axes[names[place]]?.value;
    return Number(value) < low || Number(value) > high;
  });
  if (wanted !== builtFor || isOutside) {
    [refreshers, builtFor] = [[], wanted];
    byId("own-sliders").replaceChildren(...names.map((name) => sliderOf(name, axes[name])));
  }
  for (const refresh of refreshers) refresh();
}

/** A parameter that a tie sets has no control of its own. */
function hideTied() {
  const tied = Object.values(tiesIn(view.current())).flat();
  for (const control of all("#controls input[data-key]")) control.closest(".slider, .field")?.classList.toggle("tied", tied.includes(dataOf(control, "key")));
}

export function startOwnSliders() {
  circuit.onDescribed(show);
  view.subscribe(["tied"], hideTied);
  view.subscribe([...setup.keys.scenario, "sliders"], show);
}
