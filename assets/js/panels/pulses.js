// The list of pulses: a row of boxes for each.
import { all, around, byId, dataOf, element, say, sentence, setAria, timeText } from "../common/dom.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";
import { neuronCount, numbersUpTo } from "../common/wiring.js";

const rows = () => all("#pulse-list > *");
/** @param {HTMLElement} row @returns {HTMLInputElement[]} */
const fieldsOf = (row) => all("select, input", row);
const typed = () => rows().map((row) => fieldsOf(row).map((field) => field.value));

/** Rows that are there stay, so that the focus does too. */
function show() {
  const pulses = view.pulses();
  for (const row of rows().slice(pulses.length)) row.remove();
  while (rows().length < pulses.length) byId("pulse-list").append(byId("pulse-row", HTMLTemplateElement).content.cloneNode(true));
  rows().forEach((row, place) => {
    const [list, count] = [all("select", row)[0], Math.max(neuronCount(), 2)];
    if (list.childElementCount !== count) list.replaceChildren(...numbersUpTo(count).map((number) => element("option", {}, String(number))));
    fieldsOf(row).forEach((field, k) => {
      const value = pulses[place][k];
      // Someone may be typing in the next box already.
      if (field !== document.activeElement || field.value === field.dataset.known) field.value = value;
      field.dataset.known = value;
      setAria(field, "invalid", false);
    });
  });
  byId("pulse-headings").hidden = !pulses.length;
}

/** @param {string[][]} pulses @param {HTMLElement | null} edited */
async function commit(pulses, edited = null) {
  const answer = await ask("read", { settings: { ...view.pick(["neurons"]), pulses } });
  say("pulses", answer.error && sentence(answer.error));
  if (answer.error) return edited && setAria(edited, "invalid", true);
  view.update(answer.settings);
  show();
}

/** After the last pulse, or a fifth into the run. @param {HTMLElement} button */
function add(button) {
  const pulses = view.pulses();
  const lastEndMs = Math.max(0, ...pulses.map(([, start, length]) => Number(start) + Number(length)));
  const startMs = Number(timeText(lastEndMs + (Number(view.get("duration")) - lastEndMs) / 5, 0));
  commit([...pulses, ["1", String(startMs), dataOf(button, "length"), dataOf(button, "amplitude")]]);
}

export function startPulses() {
  const [list, addButton] = [byId("pulse-list"), byId("pulse-add")];
  view.subscribe(["pulses", "neurons"], show);
  addButton.onclick = () => add(addButton);
  list.onchange = (event) => {
    for (const field of rows().flatMap(fieldsOf)) field.dataset.known = field.value;
    commit(typed(), around(event, "select, input"));
  };
  list.onclick = (event) => {
    const row = around(event, "button")?.parentElement;
    if (!row) return;
    addButton.focus();
    const kept = view.pulses().filter((_, place) => rows()[place] !== row);
    view.update({ pulses: kept.map((pulse) => pulse.join(":")).join(";") });
  };
}
