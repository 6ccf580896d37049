// The cards of the Animals page, and the table of an animal's checks on its Model page.
import { onServerBack } from "../common/connection.js";
import { all, byId, dataOf, element, rich, say, sentence, setText, setup, sleep, svgElement } from "../common/dom.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { drawingOf } from "./circuits-drawing.js";

/** @typedef {{drawing: Described, traces: {line: string, colour: string}[], view: number[], span: string}} CardPictures */
/** @typedef {Record<"setting" | "reading" | "measured" | "elsewhere" | "mark" | "note" | "difference" | "verdict" | "bar", string>} CheckRow */
const RETRY_MS = 1000;
let isFilling = false;

/** @param {HTMLElement} card @param {CardPictures} pictures */
function fill(card, { drawing, traces, view: box, span }) {
  const lines = traces.map(({ line, colour }) => svgElement("path", { d: line, stroke: colour }));
  all(".drawing", card)[0].replaceChildren(drawingOf(drawing));
  all(".small-traces", card)[0].replaceChildren(svgElement("svg", { viewBox: box.join(" "), preserveAspectRatio: "none" }, ...lines), element("span", { class: "help" }, span));
  card.classList.add("filled");
}

/** One card at a time, so that the page takes no more than one visitor's share of the server. */
async function fillCards() {
  if (isFilling) return;
  isFilling = true;
  let card;
  while (view.get("page") === "animals" && ([card] = all("[data-animal]:not(.filled)")).length) {
    /** @type {Reply<CardPictures>} */
    const answer = await ask("animal", { name: dataOf(card, "animal") });
    if (answer.error === undefined) fill(card, answer);
    else if (answer.retry) await sleep(RETRY_MS);
    else {
      say("animals", sentence(answer.error));
      card.classList.add("filled");
    }
  }
  isFilling = false;
}

/** @param {CheckRow} row @param {number} place @param {CheckRow[]} rows */
function checkRow({ setting, reading, measured, elsewhere, mark, note, difference, verdict, bar }, place, rows) {
  const isFirst = rows[place - 1]?.setting !== setting;
  const cells = [
    isFirst ? rich(setting) : [],
    [reading],
    [measured],
    [elsewhere, " ", element("span", { class: "mark" }, mark), " ", element("span", { class: "help" }, note)],
    [...(verdict ? [element("b", { class: `verdict ${verdict}` }, verdict), " "] : []), difference, " ", element("span", { class: "help" }, bar)],
  ];
  return element("tr", { class: isFirst ? "first" : "" }, ...cells.map((content) => element("td", {}, ...content)));
}

function startChecks() {
  const watch = new Watch("checks", (/** @type {{rows: CheckRow[], summary: string}} */ { rows, summary }) => {
    byId("checks-rows").replaceChildren(...rows.map(checkRow));
    setText(byId("checks-summary"), summary);
  });
  byId("checks-draw").onclick = () => watch.start({});
  view.subscribe(["page"], () => (view.get("page") === "model" ? watch.start({}) : watch.stop()));
}

export function startAnimals() {
  view.subscribe(["page"], fillCards);
  onServerBack(fillCards);
  if (setup.animal) startChecks();
}
