// Binds every box and list that has a data-key to that key of the view.
import { all, dataOf, element, say, sentence, setAria, setup } from "./dom.js";
import { ask } from "./server.js";
import * as view from "./view.js";

let edits = Promise.resolve();

/** Resolves once typed values have been checked: to true if no box under `root` holds a bad one. @param {HTMLElement} root */
export async function boxesAreGood(root) {
  await edits;
  const [bad] = all("[aria-invalid=true]", root);
  bad?.focus();
  return !bad;
}

/** @param {HTMLInputElement} box @param {string} key */
function bindBox(box, key) {
  function show(problem = "") {
    if (!problem) box.value = view.get(key);
    setAria(box, "invalid", Boolean(problem));
    say(box.id, problem);
  }
  async function commit() {
    const [typed, before] = [box.value, view.get(key)];
    const answer = await ask("read", { settings: { [key]: typed } });
    if (box.value !== typed || view.get(key) !== before) return;
    if (answer.retry) return void setTimeout(commit, 1000);
    if (answer.error) return show(sentence(answer.error));
    view.update(answer.settings);
    show();
  }
  box.onchange = () => (edits = edits.then(commit));
  box.addEventListener("keydown", (event) => event.key === "Escape" && show());
  view.subscribe([key], () => show());
}

/** Choosing a parameter also fills in values that suit it. @param {string} key @param {string} choice @returns {Settings} */
function implied(key, choice) {
  if (key === "overlay") return { values: setup.overlays[choice] ?? "" };
  if (!["param", "x", "y"].includes(key)) return {};
  const prefix = key === "param" ? "" : `${key}_`;
  const [start, stop] = setup.ranges[choice].map(String);
  return { [`${prefix}start`]: start, [`${prefix}stop`]: stop };
}

/** @param {HTMLSelectElement} select @param {string} key */
function bindSelect(select, key) {
  const other = element("option", { value: "other", disabled: "", hidden: "" }, "Custom");
  select.append(other);
  select.onchange = () => view.update({ [key]: select.value, ...implied(key, select.value) });
  view.subscribe([key], () => {
    select.value = view.get(key);
    if (select.selectedIndex < 0) other.selected = true;
  });
}

export function startBindings() {
  for (const control of all("[data-key]")) {
    if (control instanceof HTMLSelectElement) bindSelect(control, dataOf(control, "key"));
    else if (control instanceof HTMLInputElement && control.type === "text") bindBox(control, dataOf(control, "key"));
  }
}
