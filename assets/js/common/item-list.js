// Edits a key that lists what is given to neurons, such as pulses: a row of boxes for each item.
import { all, around, byId, element, say, sentence, setAria } from "./dom.js";
import { ask } from "./server.js";
import * as view from "./view.js";
import { neuronCount, numbersUpTo } from "./wiring.js";

/** @param {HTMLElement} row @returns {HTMLInputElement[]} */
const fieldsOf = (row) => all("select, input", row);

/** @param {string} noun whose plural is the key @param {(button: HTMLElement) => string[]} newItem */
export function startItemList(noun, newItem) {
  const [key, list, addButton] = [`${noun}s`, byId(`${noun}-list`), byId(`${noun}-add`)];
  const rows = () => all(":scope > *", list);

  /** Rows that are there stay, so that the focus does too. */
  function show() {
    const items = view.items(key);
    for (const row of rows().slice(items.length)) row.remove();
    while (rows().length < items.length) list.append(byId(`${noun}-row`, HTMLTemplateElement).content.cloneNode(true));
    rows().forEach((row, place) => {
      const [neurons, count] = [all("select", row)[0], Math.max(neuronCount(), 2)];
      if (neurons.childElementCount !== count) neurons.replaceChildren(...numbersUpTo(count).map((number) => element("option", {}, String(number))));
      fieldsOf(row).forEach((field, k) => {
        const value = items[place][k];
        // Someone may be typing in the next box already.
        if (field !== document.activeElement || field.value === field.dataset.known) field.value = value;
        field.dataset.known = value;
        setAria(field, "invalid", false);
      });
    });
    byId(`${noun}-headings`).hidden = !items.length;
  }

  /** @param {string[][]} items @param {HTMLElement | null} edited */
  async function commit(items, edited = null) {
    const answer = await ask("read", { settings: { ...view.pick(["neurons"]), [key]: items } });
    say(key, answer.error && sentence(answer.error));
    if (answer.error) return edited && setAria(edited, "invalid", true);
    view.update(answer.settings);
    show();
  }

  view.subscribe([key, "neurons"], show);
  addButton.onclick = () => commit([...view.items(key), newItem(addButton)]);
  list.onchange = (event) => {
    for (const field of rows().flatMap(fieldsOf)) field.dataset.known = field.value;
    commit(rows().map((row) => fieldsOf(row).map((field) => field.value)), around(event, "select, input"));
  };
  list.onclick = (event) => {
    const row = around(event, "button")?.parentElement;
    if (!row) return;
    addButton.focus();
    say(key);
    view.update({ [key]: view.itemsText(view.items(key).filter((_, place) => rows()[place] !== row)) });
  };
}
