// Draws a circuit, from the shapes that hco_core/plots/circuit.py works out.
import { element, svgElement } from "../common/dom.js";

const [RADIUS, REACH] = [18, 25]; // of a neuron: as drawn, and as touched

/** At the end of a synapse: a dot inhibits and an arrow excites. @param {WireKind} kind @param {string} transform */
function markOf(kind, transform) {
  return kind === "excites" ? svgElement("polygon", { points: "5,0 -5,5 -5,-5", transform }) : svgElement("circle", { r: 4, transform });
}

/** A sample of each kind of wire, with its name. */
export function keyToWires() {
  /** @type {[WireKind, string, string][]} */
  const samples = [["inhibits", "inhibits", "M0,0H18"], ["excites", "excites", "M0,0H18"], ["gap", "gap junction", "M0,0h4l3,-4l4,8l4,-8l4,8l3,-4h3"]];
  return samples.map(([kind, name, d]) => {
    const parts = [svgElement("path", { d, class: "line" }), ...(kind === "gap" ? [] : [markOf(kind, "translate(19,0)")])];
    return element("span", {}, svgElement("svg", { viewBox: "0 -6 25 12", "aria-hidden": "true" }, svgElement("g", {}, ...parts)), name);
  });
}

/** @param {DrawnWire} wire @param {DrawnCell[]} cells */
function wireElement({ id, title, does, line, end, from, strength }, cells) {
  const isGap = does === "gap";
  const width = isGap ? 2 : Math.min(Math.max(2.2 + Math.log10(strength), 1), 4);
  const kind = (isGap ? "gap" : `synapse neuron-${from}`) + (strength ? "" : " idle");
  return svgElement(
    "g",
    { class: kind, style: `--width: ${width}px; ${isGap ? "" : `--own: ${cells[from - 1].colour}`}`, "data-part": id },
    svgElement("title", {}, `${title}, ${isGap ? "g_el" : "weight"} ${strength}`),
    ...["reach", "line"].map((name) => svgElement("path", { d: line, class: name })),
    ...(end ? [markOf(does, `translate(${end[0]},${end[1]}) rotate(${end[2]})`)] : []),
  );
}

/** @param {DrawnCell} cell */
function neuronElement({ id, title, label, spot, colour }) {
  return svgElement(
    "g",
    { class: `cell ${id}`, style: `--own: ${colour}`, transform: `translate(${spot})`, "data-part": id },
    svgElement("title", {}, title),
    svgElement("circle", { r: REACH, class: "reach" }),
    svgElement("circle", { r: RADIUS }),
    svgElement("text", { dy: "0.35em", "data-letters": label.length }, label),
  );
}

/** Each part names itself in data-part. @param {Described} circuit */
export function drawingOf({ view, cells, wires }) {
  return svgElement("svg", { viewBox: view.join(" ") }, ...wires.map((wire) => wireElement(wire, cells)), ...cells.map(neuronElement));
}

/** An animal's outline, with its first cells where they act. @param {AnimalBody} body @param {DrawnCell[]} cells */
export function bodyOf({ outline, view, spots, meaning }, cells) {
  const placed = spots.map((spot, place) => neuronElement({ ...cells[place], spot }));
  return svgElement("svg", { viewBox: view.join(" "), class: "body" }, svgElement("title", {}, meaning), svgElement("path", { d: outline, class: "outline" }), ...placed);
}
