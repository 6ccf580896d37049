// Edits the circuit in its drawing: by dragging, by tapping one neuron and then another, or by keys.
import { all, around, byId, dataOf, element, say, setAria, setText, setup, svgElement } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import * as view from "../common/view.js";
import * as wiring from "../common/wiring.js";
import { drawingOf, spotOf } from "./circuits-drawing.js";
import { showStrength, startStrength } from "./circuits-strength.js";

const HINT = "Drag between neurons, or pick a part.";
/** @type {Record<WireKind, string>} */
const QUESTIONS = { inhibits: "should inhibit", excites: "should excite", gap: "should share a gap junction with" };
/** @type {Record<string, number>} */
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const KINDS = /** @type {WireKind[]} */ (Object.keys(QUESTIONS));

let chosen = "neuron-1";
/** @type {WireKind | null} while the second neuron of a new wire is awaited */
let awaited = null;

/** Its number; 0 for a wire or for nothing. @param {string | undefined} part */
const neuronOf = (part) => Number(part?.match(/^neuron-(\d)/)?.[1] ?? 0);
const chosenWire = () => wiring.wiresIn().find((wire) => wiring.idOf(wire) === chosen);
const parts = () => [...all("#wiring .cell"), ...all("#wiring [data-part]:not(.cell)")];
const focusChosen = () => parts().find((part) => dataOf(part, "part") === chosen)?.focus({ preventScroll: true });

function showChoice() {
  const [neuron, count] = [neuronOf(chosen), wiring.neuronCount()];
  for (const part of parts()) {
    setAria(part, "current", dataOf(part, "part") === chosen);
    part.setAttribute("tabindex", dataOf(part, "part") === chosen || part.matches(".cell") ? "0" : "-1");
  }
  byId("part", HTMLSelectElement).value = chosen;
  byId("part-remove", HTMLButtonElement).disabled = count === 1;
  byId("neuron-add", HTMLButtonElement).disabled = count === wiring.MOST_NEURONS;
  byId("neuron-tools").hidden = !neuron;
  for (const kind of KINDS) {
    setAria(byId(`wire-${kind}`), "pressed", kind === awaited);
    byId(`wire-${kind}`, HTMLButtonElement).disabled = count === 1;
  }
  for (const slider of neuron ? all("[data-slider^=i]") : []) slider.classList.toggle("chosen", dataOf(slider, "slider") === `i${neuron}`);
  byId("wiring").classList.toggle("awaiting", Boolean(awaited));
  setText(byId("wiring-hint"), awaited ? `Pick the neuron that ${neuron} ${QUESTIONS[awaited]}.` : HINT);
  showStrength(chosenWire());
}

/** @param {string} part */
function choose(part) {
  [chosen, awaited] = [part, null];
  showChoice();
}

function redraw() {
  const [host, count, wires] = [byId("wiring"), wiring.neuronCount(), wiring.wiresIn()];
  const hadFocus = host.contains(document.activeElement);
  host.replaceChildren(drawingOf(count, wires));
  for (const part of parts()) part.setAttribute("role", "button");
  const names = [
    ...wiring.numbersUpTo(count).map((number) => [`neuron-${number}`, `Neuron ${number}`]),
    ...wires.map((wire) => [wiring.idOf(wire), wiring.nameOf(wire)]),
  ];
  byId("part").replaceChildren(...names.map(([value, name]) => element("option", { value }, name)));
  choose(names.some(([part]) => part === chosen) ? chosen : `neuron-${Math.min(Number(chosen.split("-")[1]), count)}`);
  if (hadFocus) focusChosen();
}

/** A wire that is there already is picked instead. @param {WireKind} kind @param {number} from @param {number} to */
function connect(kind, from, to) {
  if (from === to) return say("editor", `Neuron ${from} cannot be wired to itself: pick another.`, { passing: true });
  const { excitatoryMv, usualGap } = setup.circuits;
  /** @type {Wire} */
  const wire =
    kind === "gap"
      ? { isGap: true, from: Math.min(from, to), to: Math.max(from, to), strength: String(usualGap), reversal: "" }
      : { isGap: false, from, to, strength: "1", reversal: "" };
  if (wiring.kindOf(wire) !== kind) wire.reversal = kind === "excites" ? String(excitatoryMv) : setup.defaults.e_syn;
  chosen = wiring.idOf(wire);
  const there = chosenWire();
  if (there) say("editor", `That wire is there already: ${wiring.nameOf(there)}.`, { passing: true });
  else view.update(wiring.withWire(wire));
  choose(chosen);
  focusChosen();
}

/** @param {string} part */
function press(part) {
  if (awaited && neuronOf(part)) connect(awaited, neuronOf(chosen), neuronOf(part));
  else choose(part);
}

function remove() {
  if (!neuronOf(chosen)) view.update(wiring.withoutWire(chosen));
  else if (wiring.neuronCount() > 1) view.update(wiring.withoutNeuron(neuronOf(chosen)));
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const target = around(event, "[data-part]");
  if (!target || event.altKey || event.ctrlKey || event.metaKey) return;
  const part = dataOf(target, "part");
  if (event.key in STEPS) {
    const reachable = parts().filter((each) => !awaited || each.matches(".cell"));
    const next = reachable[(reachable.indexOf(target) + STEPS[event.key] + reachable.length) % reachable.length];
    if (!awaited) choose(dataOf(next, "part"));
    next.focus();
  } else if (event.key === "Enter" || event.key === " ") press(part);
  else if (event.key === "Delete" || event.key === "Backspace") {
    choose(part);
    if (!event.repeat) remove();
  } else return;
  event.preventDefault();
}

/** A line follows the pointer from the neuron that it came down on. @param {HTMLElement} host */
function startDragging(host) {
  /** @type {{from: number, line: SVGElement} | null} */
  let drag = null;
  /** @param {PointerEvent} event */
  const partUnder = ({ clientX, clientY }) => document.elementFromPoint(clientX, clientY)?.closest("#wiring [data-part]")?.getAttribute("data-part") ?? "";

  // Safari scrolls from a part of an SVG whatever its touch-action.
  host.addEventListener("touchmove", (event) => drag && event.preventDefault(), { passive: false });
  host.onpointerdown = (event) => {
    const from = neuronOf(partUnder(event));
    drag = from && !event.button ? { from, line: svgElement("path", { class: "dragged" }) } : null;
  };
  listen(window, "pointermove", (event) => {
    const toScreen = drag && host.querySelector("svg")?.getScreenCTM();
    if (!drag || !toScreen) return;
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toScreen.inverse());
    drag.line.setAttribute("d", `M${spotOf(drag.from, wiring.neuronCount())}L${x},${y}`);
    if (!drag.line.isConnected) host.firstElementChild?.prepend(drag.line);
  });
  for (const type of /** @type {const} */ (["pointerup", "pointercancel"])) {
    listen(window, type, (event) => {
      if (!drag) return;
      const [{ from, line }, to] = [drag, neuronOf(partUnder(event))];
      drag = null;
      line.remove();
      if (type === "pointerup" && to && to !== from) connect(awaited ?? "inhibits", from, to);
    });
  }
}

export function startEditor() {
  const [host, list] = [byId("wiring"), byId("part", HTMLSelectElement)];
  startDragging(host);
  startStrength(chosenWire);
  host.onclick = (event) => {
    const part = around(event, "[data-part]");
    if (part) press(dataOf(part, "part"));
  };
  host.onkeydown = onKey;
  byId("editor").addEventListener("keydown", (event) => event.key === "Escape" && awaited && choose(chosen));
  list.onchange = () => choose(list.value);
  byId("all-inhibit").onclick = () => view.update(view.pick(["synapses"], setup.defaults));
  byId("part-remove").onclick = remove;
  byId("neuron-add").onclick = () => {
    chosen = `neuron-${wiring.neuronCount() + 1}`;
    view.update(wiring.withNewNeuron());
  };
  for (const kind of KINDS) {
    byId(`wire-${kind}`).onclick = () => {
      awaited = awaited === kind ? null : kind;
      showChoice();
      if (awaited) parts()[neuronOf(chosen) % wiring.neuronCount()].focus();
    };
  }
  view.subscribe(["neurons", "synapses", "gaps", "e_syn"], redraw);
}
