// The presets and the four sliders.
import { all, byId, dataOf, setAria, setup } from "../common/dom.js";
import { later } from "../common/lifetime.js";
import { gathered } from "../common/own-values.js";
import * as view from "../common/view.js";
import { keepingTheCell } from "../common/wiring.js";
import { startBands } from "./controls-bands.js";

const KEYS_APART_MS = 800; // key presses closer than this are one step in the history
const INTENT_PX = 8; // a finger has to travel this far to show whether it slides or scrolls

/**
 * Browsers move a slider as soon as a finger lands on it. Here only a tap or a level stroke does.
 * @param {HTMLInputElement} slider @param {(place: number) => void} moveTo
 */
function bindTouch(slider, moveTo) {
  /** @type {{x: number, y: number, intent: "" | "slide" | "scroll"}} */
  let touch = { x: 0, y: 0, intent: "" };

  /** @param {Touch} finger */
  function follow({ clientX }) {
    const { left, width, height } = slider.getBoundingClientRect();
    const share = (clientX - left - height / 2) / (width - height); // the thumb is about as wide as the track is high
    moveTo(Math.round(Math.min(Math.max(share, 0), 1) * Number(slider.max)));
  }
  /** @param {TouchEvent} event */
  function onTouch({ type, changedTouches: [finger] }) {
    if (type === "touchstart") {
      touch = { x: finger.clientX, y: finger.clientY, intent: "" };
      slider.classList.add("touched");
    }
    const [across, down] = [Math.abs(finger.clientX - touch.x), Math.abs(finger.clientY - touch.y)];
    if (!touch.intent && Math.max(across, down) > INTENT_PX) touch.intent = across > down ? "slide" : "scroll";
    const isTap = type === "touchend" && !touch.intent;
    if (!slider.disabled && (isTap || touch.intent === "slide")) follow(finger);
    if (type !== "touchend" && type !== "touchcancel") return;
    view.settleAddress();
    later(() => slider.classList.remove("touched")); // after the browser's own answer to this event
  }
  for (const type of /** @type {const} */ (["touchstart", "touchmove", "touchend", "touchcancel"])) {
    slider.addEventListener(type, onTouch, { passive: true });
  }
}

/**
 * Returns a function that shows the value again.
 * @param {HTMLInputElement} slider
 * @param {{stops: () => number[], value: () => string, changes: (value: string) => Settings}} binding
 */
export function bindSlider(slider, { stops, value, changes }) {
  let [gesture, lastKeyMs] = [{}, 0];

  function showValue() {
    Object.assign(slider, { min: 0, max: stops().length - 1, valueAsNumber: view.placeAmong(stops(), value()) });
    slider.setAttribute("aria-valuetext", `${value()} ${dataOf(slider, "unit")}`.trim());
  }
  /** @param {number} place */
  const moveTo = (place) => view.update(changes(String(stops()[place])), gesture);

  slider.onpointerdown = () => (gesture = {});
  slider.onkeydown = (event) => {
    if (event.timeStamp - lastKeyMs > KEYS_APART_MS) gesture = {};
    lastKeyMs = event.timeStamp;
  };
  slider.oninput = () => (slider.classList.contains("touched") ? showValue() : moveTo(slider.valueAsNumber));
  slider.onchange = (event) => {
    if (event.timeStamp - lastKeyMs > 100) view.settleAddress(); // a held key repeats too fast
  };
  slider.onkeyup = view.settleAddress;
  bindTouch(slider, moveTo);
  return showValue;
}

/** @param {HTMLInputElement} slider */
function bindKeySlider(slider) {
  const key = dataOf(slider, "key");
  const binding = { stops: () => setup.stops[key], value: () => view.get(key), changes: (/** @type {string} */ value) => ({ [key]: value }) };
  view.subscribe([key], bindSlider(slider, binding));
}

/** @param {HTMLElement} button */
function bindPreset(button) {
  const stated = gathered(JSON.parse(dataOf(button, "settings")));
  const settings = () => ("onlyWires" in button.dataset ? keepingTheCell(stated) : stated);
  button.onclick = () => view.update(settings());
  view.subscribe(setup.keys.scenario, () => {
    const preset = settings();
    setAria(button, "pressed", setup.keys.scenario.every((key) => preset[key] === view.get(key)));
  });
}

/** In a lesson, only the controls and readings with these names show until the student asks for all. @param {string[]} keys */
export function singleOut(keys) {
  for (const slider of all("[data-slider]")) slider.classList.toggle("asked-for", keys.includes(dataOf(slider, "slider")));
  const [pulses, more] = [byId("pulses"), byId("more")];
  if (keys.includes("pulses") === more.contains(pulses)) (keys.includes("pulses") ? byId("bands-key") : byId("carry-on")).after(pulses);
  // A model whose currents are not among its first sliders has them under More settings, unless they are needed.
  for (const currents of all("#currents")) {
    const isNeeded = view.get("page") === "circuits" || keys.some((key) => /^i\d$/.test(key));
    if (isNeeded === more.contains(currents)) isNeeded ? byId("own-sliders").after(currents) : byId("folded-currents").append(currents);
  }
  const hasControls = keys.some((key) => key === "pulses" || key in setup.stops);
  for (const cell of all("[data-reading]")) cell.parentElement?.classList.toggle("asked-for", keys.includes(dataOf(cell, "reading")));
  byId("explorer").dataset.uses = [...keys, ...(hasControls ? ["controls"] : [])].join(" ");
}

export function startControls() {
  /** @type {HTMLInputElement[]} */ (all("input[type=range][data-key]")).forEach(bindKeySlider);
  all("[data-preset]").forEach(bindPreset);
  view.subscribe(["neurons", "synapses"], () => {
    const lone = view.get("neurons") === "1" && !view.get("synapses").includes(":");
    document.body.classList.toggle("lone", lone);
    for (const input of /** @type {HTMLInputElement[]} */ (all(".slider input[data-key]"))) {
      input.disabled = lone && setup.needTwo.includes(dataOf(input, "key"));
    }
  });
  if (!byId("bands-key").hidden) startBands();
}
