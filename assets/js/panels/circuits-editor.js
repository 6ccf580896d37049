// Edits the circuit in its drawing: by dragging, by tapping one neuron and then another, or by keys.
import { circuit, editOrSay } from "../common/circuit.js";
import { all, around, byId, dataOf, element, say, setAria, setText, setup, svgElement } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";
import * as wiring from "../common/wiring.js";
import { drawingOf } from "./circuits-drawing.js";
import { showStrength, startStrength } from "./circuits-strength.js";

const HINT = "Drag between neurons, or pick a part.";
/** @type {Record<WireKind, string>} */
const QUESTIONS = { inhibits: "should inhibit", excites: "should excite", gap: "should share a gap junction with" };
/** @type {Record<string, number>} */
const STEPS = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };
const KINDS = /** @type {WireKind[]} */ (Object.keys(QUESTIONS));

/** @type {WireKind | null} while the second neuron of a new wire is awaited */
let awaited = null;
let [drawnFor, wantsFocus] = ["", false];

/** Its number; 0 for a wire or for nothing. @param {string | undefined} part */
const neuronOf = (part) => Number(part?.match(/^neuron-(\d+)/)?.[1] ?? 0);
const { chosen } = circuit;
const chosenWire = () => wiring.wiresIn().find((wire) => wire.id === chosen());
const parts = () => [...all("#wiring .cell"), ...all("#wiring [data-part]:not(.cell)")];
const focusChosen = () => parts().find((part) => dataOf(part, "part") === chosen())?.focus({ preventScroll: true });

/** The numbers of the neurons whose traces are drawn. */
function tracedNeurons() {
  const asked = view.get("traces").split(";").map(Number).filter((number) => number && number <= wiring.neuronCount());
  return asked.length ? asked : (live.answer?.figures.voltage.layout.meta.neurons ?? wiring.numbersUpTo(wiring.neuronCount()));
}

function toggleTrace() {
  const [neuron, traced] = [neuronOf(chosen()), tracedNeurons()];
  const wanted = traced.includes(neuron) ? traced.filter((other) => other !== neuron) : [...traced, neuron].sort((a, b) => a - b);
  if (wanted.length && wanted.length <= setup.circuits.mostTraces) view.update({ traces: wanted.join(";") });
  else say("editor", `From 1 to ${setup.circuits.mostTraces} traces can be shown at once.`, { passing: true });
}

function showChoice() {
  const [neuron, count] = [neuronOf(chosen()), wiring.neuronCount()];
  for (const part of parts()) {
    setAria(part, "current", dataOf(part, "part") === chosen());
    part.setAttribute("tabindex", dataOf(part, "part") === chosen() || part.matches(".cell") ? "0" : "-1");
  }
  byId("part", HTMLSelectElement).value = chosen();
  byId("part-remove", HTMLButtonElement).disabled = count === 1 && neuron > 0;
  byId("neuron-add", HTMLButtonElement).disabled = count === setup.circuits.mostNeurons;
  byId("neuron-tools").hidden = !neuron;
  for (const kind of KINDS) {
    setAria(byId(`wire-${kind}`), "pressed", kind === awaited);
    byId(`wire-${kind}`, HTMLButtonElement).disabled = count === 1 && kind === "gap";
  }
  byId("part-trace").hidden = count <= 2 && !view.get("traces");
  setAria(byId("part-trace"), "pressed", tracedNeurons().includes(neuron));
  byId("differ-here").hidden = count !== 2 || Boolean(view.get("sliders"));
  // A cell of another model, or beyond the eighth, has its current among its parameters.
  const described = circuit.described?.chosen;
  const current = described?.id === chosen() ? described.parameters[0].key : `i${neuron}`;
  for (const slider of neuron ? all("[data-slider^=i]") : []) slider.classList.toggle("chosen", dataOf(slider, "slider") === current);
  byId("wiring").classList.toggle("awaiting", Boolean(awaited));
  setText(byId("wiring-hint"), awaited ? `Pick the neuron that ${neuron} ${QUESTIONS[awaited]}.` : HINT);
  showStrength(chosenWire());
}

/** @param {string} part */
function choose(part) {
  awaited = null;
  circuit.choose(part);
  showChoice();
}

/** The drawing stays while only the choice changes, so that a drag or a double click is not cut short. @param {Described} described */
function redraw({ cells, wires, ...described }) {
  const [host, every] = [byId("wiring"), [...cells, ...wires]];
  const hadFocus = wantsFocus || host.contains(document.activeElement);
  if (drawnFor !== (drawnFor = JSON.stringify(every))) {
    host.replaceChildren(drawingOf({ cells, wires, ...described }));
    for (const part of parts()) part.setAttribute("role", "button");
    byId("part").replaceChildren(...every.map(({ id, title }) => element("option", { value: id }, title)));
    if (!every.some(({ id }) => id === chosen())) choose(`neuron-${Math.min(Number(chosen().split("-")[1]), cells.length)}`);
    wantsFocus = false;
  }
  showChoice();
  if (hadFocus && !host.contains(document.activeElement)) focusChosen();
}

/**
 * A drag along a wire that is there already picks it. With a button, a second synapse can be added, or one onto its own cell.
 * @param {WireKind} does @param {number} from @param {number} to
 */
function connect(does, from, to) {
  const isGap = does === "gap";
  if (isGap && from === to) return say("editor", `Neuron ${from} cannot be wired to itself by a gap junction: pick another.`, { passing: true });
  const id = isGap ? `gap-${Math.min(from, to)}-${Math.max(from, to)}` : `synapse-${from}-${to}`;
  const there = circuit.described?.wires.find((wire) => wire.id === id);
  if (there && (isGap || !awaited)) {
    say("editor", `That wire is there already: ${there.title}.`, { passing: true });
    choose(id);
    return focusChosen();
  }
  choose(chosen());
  wantsFocus = true;
  editOrSay({ do: "add-wire", does, from, to }, (settings) => wiring.wiresIn(settings).filter((wire) => `${wire.id}-`.startsWith(`${id}-`)).at(-1)?.id ?? id);
}

/** @param {string} part */
function press(part) {
  if (awaited && neuronOf(part)) connect(awaited, neuronOf(chosen()), neuronOf(part));
  else choose(part);
}

const remove = () => editOrSay({ do: "remove", part: chosen() });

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
    drag.line.setAttribute("d", `M${circuit.described?.cells[drag.from - 1].spot}L${x},${y}`);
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
    if (part && !awaited) byId("part-details", HTMLDetailsElement).open = true;
    if (part) press(dataOf(part, "part"));
  };
  host.onkeydown = onKey;
  byId("editor").addEventListener("keydown", (event) => event.key === "Escape" && awaited && choose(chosen()));
  list.onchange = () => choose(list.value);
  byId("all-inhibit").onclick = () => editOrSay({ do: "all-inhibit" });
  byId("part-remove").onclick = remove;
  byId("neuron-add").onclick = () => editOrSay({ do: "add-cell" }, ({ neurons }) => `neuron-${neurons}`);
  byId("part-trace").onclick = toggleTrace;
  for (const kind of KINDS) {
    byId(`wire-${kind}`).onclick = () => {
      awaited = awaited === kind ? null : kind;
      showChoice();
      if (awaited) parts()[neuronOf(chosen()) % wiring.neuronCount()].focus();
    };
  }
  circuit.onDescribed(redraw);
  live.onAnswer(() => view.get("page") === "circuits" && showChoice());
  view.subscribe(["neurons", "synapses", "gaps", "e_syn", "traces"], showChoice);
}
