// Draws a circuit. Odd neurons lie along the top and even ones along the bottom, so half-centers stand side by side.
import { svgElement } from "../common/dom.js";
import { idOf, kindOf, nameOf, numbersUpTo } from "../common/wiring.js";

const [WIDTH, HEIGHT] = [300, 190];
const [RADIUS, REACH] = [18, 25]; // of a neuron: as drawn, and as touched
const PAIR_VIEW = "40 55 220 80";
const BOW = 0.11; // of its length, so that the synapses there and back lie apart
const SQUARENESS = 0.5; // 1 is an ellipse, whose ends would crowd two neurons
const ZIGZAG = [0, 1, -1, 1, -1, 0];

/** @param {number} number @param {number} count @returns {Range2} */
export function spotOf(number, count) {
  if (count <= 2) return [WIDTH / 2 + (count - 1) * (number === 1 ? -80 : 80), HEIGHT / 2];
  /** @param {number} k */
  const onRing = (k) => {
    const angle = Math.PI - ((Math.ceil(k / 2) - 0.5) * 2 * Math.PI) / count;
    return [Math.cos(angle), (k % 2 ? -1 : 1) * Math.abs(Math.sin(angle)) ** SQUARENESS];
  };
  const ring = numbersUpTo(count).map(onRing);
  const [x, y] = [count > 4 ? WIDTH : 0.75 * WIDTH, HEIGHT].map((room, axis) => {
    const [low, high] = [Math.min, Math.max].map((extreme) => extreme(...ring.map((spot) => spot[axis])));
    return ((onRing(number)[axis] - low) / (high - low) - 0.5) * (room - 2 * REACH);
  });
  return [WIDTH / 2 + x, HEIGHT / 2 + y];
}

/** @param {Range2} from @param {Range2} towards @param {number} distance @returns {Range2} */
function stepped([x, y], [toX, toY], distance) {
  const length = Math.hypot(toX - x, toY - y);
  return [x + ((toX - x) * distance) / length, y + ((toY - y) * distance) / length];
}

/** Its line, and the mark at its end: a dot inhibits and an arrow excites. @param {Wire} wire @param {number} count */
function shapesOf(wire, count) {
  const [a, b] = [spotOf(wire.from, count), spotOf(wire.to, count)];
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const length = Math.hypot(dx, dy);
  /** @param {number} along @param {number} aside @returns {Range2} from the middle */
  const beside = (along, aside) => [(a[0] + b[0]) / 2 + (along * dx + aside * dy) / length, (a[1] + b[1]) / 2 + (along * dy - aside * dx) / length];
  if (wire.isGap) {
    const teeth = ZIGZAG.map((side, k) => beside(4 * (k - 2.5), 4 * side));
    return { line: `M${[stepped(a, b, RADIUS), ...teeth, stepped(b, a, RADIUS)].join("L")}`, ends: [] };
  }
  const bend = beside(0, 10 + BOW * length);
  const end = stepped(b, bend, RADIUS + 7);
  const turn = (Math.atan2(b[1] - bend[1], b[0] - bend[0]) * 180) / Math.PI;
  const mark = kindOf(wire) === "excites" ? svgElement("polygon", { points: "5,0 -5,5 -5,-5" }) : svgElement("circle", { r: 4 });
  mark.setAttribute("transform", `translate(${end}) rotate(${turn})`);
  return { line: `M${stepped(a, bend, RADIUS)}Q${bend} ${end}`, ends: [mark] };
}

/** @param {Wire} wire @param {number} count */
function wireElement(wire, count) {
  const { line, ends } = shapesOf(wire, count);
  const strength = Number(wire.strength);
  const width = wire.isGap ? 2 : Math.min(Math.max(2.2 + Math.log10(strength), 1), 4);
  const kind = wire.isGap ? "gap" : `synapse neuron-${wire.from}`;
  const title = svgElement("title", {}, `${nameOf(wire)}, ${wire.isGap ? "g_el" : "weight"} ${wire.strength}`);
  const paths = ["reach", "line"].map((name) => svgElement("path", { d: line, class: name }));
  return svgElement("g", { class: kind + (strength ? "" : " idle"), style: `--width: ${width}px`, "data-part": idOf(wire) }, title, ...paths, ...ends);
}

/** @param {number} number @param {number} count */
function neuronElement(number, count) {
  return svgElement(
    "g",
    { class: `cell neuron-${number}`, transform: `translate(${spotOf(number, count)})`, "data-part": `neuron-${number}` },
    svgElement("title", {}, `Neuron ${number}`),
    svgElement("circle", { r: REACH, class: "reach" }),
    svgElement("circle", { r: RADIUS }),
    svgElement("text", { dy: "0.35em" }, String(number)),
  );
}

/** Each part names itself in data-part. @param {number} count @param {Wire[]} wires */
export function drawingOf(count, wires) {
  return svgElement(
    "svg",
    { viewBox: count > 2 ? `0 0 ${WIDTH} ${HEIGHT}` : PAIR_VIEW },
    ...wires.map((wire) => wireElement(wire, count)),
    ...numbersUpTo(count).map((number) => neuronElement(number, count)),
  );
}
