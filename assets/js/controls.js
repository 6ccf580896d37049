// Binds every control that has a data-key to that key of the view.
import { all, byId, element, isPressed, say, sentence, setup } from "./dom.js";
import { ask } from "./server.js";
import * as view from "./view.js";

const KEYS_APART_MS = 800; // key presses closer than this are one step in the history
let edits = Promise.resolve();

/** Resolves once typed values have been checked: to true if no box under `root` holds a bad one. */
export async function boxesAreGood(root) {
  await edits;
  const bad = root.querySelector("[aria-invalid=true]");
  bad?.focus();
  return !bad;
}

function bindSlider(slider, key, unit) {
  const stops = setup.stops[key];
  let gesture = {};
  let lastKeyMs = 0;
  Object.assign(slider, { min: 0, max: stops.length - 1 });
  slider.onpointerdown = () => (gesture = {});
  slider.onkeydown = (event) => {
    if (event.timeStamp - lastKeyMs > KEYS_APART_MS) gesture = {};
    lastKeyMs = event.timeStamp;
  };
  slider.oninput = () => view.update({ [key]: String(stops[slider.value]) }, gesture);
  slider.onchange = (event) => event.timeStamp - lastKeyMs > 100 && view.address(); // a held key repeats too fast
  slider.onkeyup = () => view.address();
  view.subscribe([key], () => {
    const distances = stops.map((stop) => Math.abs(stop - view.get(key)));
    slider.value = distances.indexOf(Math.min(...distances));
    slider.setAttribute("aria-valuetext", `${view.get(key)} ${unit}`);
  });
}

function bindBox(box, key) {
  function show(text, problem) {
    if (!problem) box.value = text;
    box.setAttribute("aria-invalid", Boolean(problem));
    say(box.id, problem);
  }
  async function commit() {
    const [typed, before] = [box.value, view.get(key)];
    const answer = await ask("read", { settings: { [key]: typed } });
    if (box.value !== typed || view.get(key) !== before) return;
    if (answer.retry) return void setTimeout(commit, 1000);
    if (answer.error) return show(null, sentence(answer.error));
    view.update(answer.settings);
    show(view.get(key));
  }
  box.onchange = () => (edits = edits.then(commit));
  box.addEventListener("keydown", (event) => event.key === "Escape" && show(view.get(key)));
  view.subscribe([key], () => show(view.get(key)));
}

function bindSelect(select, key) {
  const other = element("option", { value: "other", disabled: true, hidden: true }, "Custom");
  select.append(other);
  select.onchange = () => {
    const changes = { [key]: select.value };
    const ends = { param: ["start", "stop"], x: ["x_start", "x_stop"], y: ["y_start", "y_stop"] }[key] ?? [];
    ends.forEach((end, i) => (changes[end] = String(setup.ranges[select.value][i])));
    view.update(changes);
  };
  view.subscribe([key], () => {
    select.value = view.get(key);
    if (select.selectedIndex < 0) other.selected = true;
  });
}

function bindPreset(button) {
  const preset = JSON.parse(button.dataset.settings);
  button.onclick = () => view.update(preset);
  view.subscribe(setup.keys.scenario, () => {
    const isCurrent = setup.keys.scenario.every((key) => preset[key] === view.get(key));
    if (isCurrent !== isPressed(button)) button.setAttribute("aria-pressed", isCurrent);
  });
}

export function startControls() {
  for (const slider of all("input[type=range]")) bindSlider(slider, slider.dataset.key, slider.dataset.unit);
  for (const box of all("input[type=text]")) bindBox(box, box.dataset.key);
  for (const select of all("select[data-key]")) bindSelect(select, select.dataset.key);
  all("[data-preset]").forEach(bindPreset);
  view.subscribe(["neurons"], () => {
    const lone = view.get("neurons") === "1";
    document.body.classList.toggle("lone", lone);
    for (const id of ["i2-slider", "i2-box", "g-slider", "g-box"]) byId(id).disabled = lone;
  });
}
