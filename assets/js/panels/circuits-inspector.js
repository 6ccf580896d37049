// The model or kind of the part that is picked in the editor, and each of its parameters.
import { bindEdit } from "../common/bindings.js";
import { circuit, editOrSay } from "../common/circuit.js";
import { all, byId, element, rich, say, setText, setup } from "../common/dom.js";
import * as view from "../common/view.js";
import { askedFor } from "./circuits-sliders.js";

const [MOST_UNFOLDED, SHOWN_OF_MANY] = [10, 5]; // rows of parameters

/** @type {(() => void)[]} each brings a box up to date */
let ofWords = [];
/** @type {(() => void)[]} */
let ofRows = [];
let rowsAreFor = "";

const chosen = () => circuit.described?.chosen;

/** @param {string} address @param {HTMLInputElement} tick */
function toggleSlider(address, tick) {
  const others = askedFor().filter((name) => name !== address && circuit.described?.axes[name]);
  if (tick.checked && others.length >= setup.circuits.mostSliders) {
    tick.checked = false;
    return say("editor", `There is room for ${setup.circuits.mostSliders} further sliders: remove one first.`, { passing: true });
  }
  view.update({ sliders: [...others, ...(tick.checked ? [address] : [])].join(";") });
}

/** Returns the row, and a function that shows its value again. @param {PartParameter} parameter @param {number} place */
function rowOf({ address, symbol, unit, meaning }, place) {
  const now = () => chosen()?.parameters[place];
  const id = `part-${address.split(".")[1]}-box`;
  const box = /** @type {HTMLInputElement} */ (element("input", { type: "text", id, autocomplete: "off" }));
  const tick = /** @type {HTMLInputElement} */ (element("input", { type: "checkbox", "aria-label": `A slider for ${symbol}`, "data-slides": address }));
  const note = element("span", { class: "help" });
  const showValue = bindEdit(box, () => now()?.value ?? "", (text) => ({ do: "set", name: address, text }));
  tick.onchange = () => toggleSlider(address, tick);
  function show() {
    const tie = now()?.tie;
    showValue();
    box.classList.toggle("own", Boolean(now()?.isOwn));
    box.disabled = tick.disabled = Boolean(tie);
    tick.checked = askedFor().includes(address);
    setText(note, tie ? `tied to ${tie}` : unit);
  }
  return { show, row: element("div", { class: "parameter", title: meaning }, element("label", { for: id }, ...rich(symbol)), box, note, element("label", { class: "tick-box" }, tick)) };
}

/** Rows that are there stay, so that the focus does too. @param {ChosenPart} part */
function showRows({ parameters }) {
  const wanted = JSON.stringify(parameters.map(({ address, symbol }) => [address, symbol]));
  if (wanted !== rowsAreFor) {
    for (const box of all("#part-parameters [type=text]")) say(box.id);
    const rows = parameters.map(rowOf);
    const shown = rows.map(({ row }) => row);
    const folded = shown.splice(shown.length > MOST_UNFOLDED ? SHOWN_OF_MANY : Infinity);
    const rest = element("details", {}, element("summary", {}, `${folded.length} more`), ...folded);
    byId("part-parameters").replaceChildren(...shown, ...(folded.length ? [rest] : []));
    [ofRows, rowsAreFor] = [rows.map(({ show }) => show), wanted];
  }
  for (const show of ofRows) show();
}

/** @param {Described} described */
function showPart({ chosen: part }) {
  byId("part-details").hidden = !part;
  if (!part) return;
  const [choice, { words, options = [], about = "" }] = [byId("part-choice", HTMLSelectElement), part];
  const word = words && ("kind" in words ? "Kind" : "Model");
  setText(byId("part-summary"), word ? `${word} and parameters` : "Parameters");
  setText(byId("part-about"), about);
  byId("part-words").hidden = !words;
  setText(all("label[for=part-choice]")[0], word ?? "");
  choice.replaceChildren(...options.map(([value, title]) => element("option", { value }, title)));
  choice.value = words?.kind ?? words?.model ?? "";
  byId("part-reads-box").closest(".field")?.toggleAttribute("hidden", word !== "Kind");
  for (const show of ofWords) show();
  showRows(part);
}

export function startInspector() {
  const choice = byId("part-choice", HTMLSelectElement);
  ofWords = ["name", "reads"].map((word) =>
    bindEdit(byId(`part-${word}-box`, HTMLInputElement), () => chosen()?.words?.[word] ?? "", (text) => ({ do: "set", name: `${chosen()?.address}.${word}`, text })),
  );
  choice.onchange = async () => {
    const word = "kind" in (chosen()?.words ?? {}) ? "kind" : "model";
    const isMade = await editOrSay({ do: "set", name: `${chosen()?.address}.${word}`, text: choice.value });
    if (!isMade && circuit.described) showPart(circuit.described);
  };
  circuit.onDescribed(showPart);
}
