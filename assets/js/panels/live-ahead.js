// Asks for views before they are wanted, so that the next move needs no round trip: the stops beside
// the sliders, those that a drag is heading for, and a value that is being typed.
import { plainSettings } from "../common/bindings.js";
import { all, dataOf, FIRST_ORDER, setup } from "../common/dom.js";
import { later } from "../common/lifetime.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";
import { Drag } from "./live-drag.js";

const AT_ONCE = 4; // what the server solves side by side
const REST_MS = 150;
const TYPING_MS = 60;
const PAUSES_MS = [300, 600, 2000, 5000, 15000, 30000]; // after each refusal in a row
const LOST_MS = 10000;

let drag = new Drag("g");
/** @type {Settings[]} */
let asked = [];
/** @type {Settings | null} */
let typed = null;
let [order, refusals, askedMs, notBeforeMs, timer, roundTripMs, shownMs] = [FIRST_ORDER, 0, 0, 0, 0, 130, 0];

/** @param {string} key @param {number} direction @param {number[]} offsets in stops */
function beside(key, direction, offsets) {
  const place = view.placeAmong(setup.stops[key], view.get(key));
  const stops = offsets.map((offset) => setup.stops[key][place + direction * offset]);
  return stops.filter((stop) => stop !== undefined).map((stop) => ({ [key]: String(stop) }));
}

const isHeld = () => Boolean(document.querySelector("input[type=range]:active, input.touched"));

function likelyInMotion() {
  if (drag.isUnderWay) return drag.headingFor(AT_ONCE, roundTripMs);
  return isHeld() ? beside(drag.key, drag.direction, [1, 2, 3, 4]) : [];
}

/** The most likely first. A larger circuit, like More settings, has too many sliders to guess among. */
function likelyAtRest() {
  const usable = all("input[type=range][data-key]:enabled").filter((slider) => slider.offsetParent);
  const keys = usable.map((slider) => dataOf(slider, "key"));
  const first = usable.filter((slider) => !slider.closest("#more")).map((slider) => dataOf(slider, "key"));
  const others = Number(view.get("neurons")) > 2 ? [] : first.filter((key) => key !== drag.key);
  const onward = keys.includes(drag.key) ? beside(drag.key, drag.direction, [1, -1, 2, 3]) : [];
  return [...onward, ...others.flatMap((key) => beside(key, 1, [1, -1]))];
}

/** @param {number} ms */
function lookAgainIn(ms) {
  clearTimeout(timer);
  timer = later(look, ms);
}

function look() {
  const nowMs = performance.now();
  if (nowMs < notBeforeMs) return lookAgainIn(notBeforeMs - nowMs);
  if (live.override || document.hidden) return;
  const isMoving = nowMs < drag.movedMs + REST_MS;
  const likely = typed ? [typed] : isMoving ? likelyInMotion() : likelyAtRest();
  const views = likely.map(live.missing).filter((settings) => settings !== null).slice(0, AT_ONCE);
  if (!views.length) return void (isMoving && lookAgainIn(REST_MS));
  [asked, askedMs, notBeforeMs, typed] = [views, nowMs, nowMs + LOST_MS, null];
  dash_clientside.set_props("ahead-request", { data: { views, order: ++order } });
}

/** @type {Window["hcoReceiveAhead"]} */
function receive({ order: repliedTo, answers = [] }) {
  if (repliedTo !== order) return;
  refusals = answers.length ? 0 : refusals + 1;
  notBeforeMs = refusals && performance.now() + PAUSES_MS[Math.min(refusals, PAUSES_MS.length) - 1];
  if (answers.length) roundTripMs = performance.now() - askedMs;
  answers.forEach((answer, place) => live.offer(asked[place], answer));
  drag.showPassed();
  if (refusals < PAUSES_MS.length) lookAgainIn(0);
}

/** @param {string[]} changed @param {Settings} before */
function noteMove(changed, before) {
  const ofOwnSliders = () => Object.keys(setup.stops).filter((name) => !(name in setup.defaults) && view.valueIn(before, name) !== view.get(name));
  const [key, ...others] = changed.flatMap((name) => (name === "set" && ofOwnSliders().length ? ofOwnSliders() : name));
  typed = null;
  clearTimeout(timer); // a real request is about to leave
  if (others.length || !(key in setup.stops)) return;
  if (key !== drag.key) drag = new Drag(key);
  drag.note(view.valueIn(before, key));
  if (!drag.isUnderWay && !isHeld()) return;
  queueMicrotask(() => drag.showPassed());
  lookAgainIn(0);
}

export function startAhead() {
  if (/** @type {{connection?: {saveData: boolean}}} */ (navigator).connection?.saveData) return;
  const keys = all("input[type=range][data-key]").map((slider) => dataOf(slider, "key"));
  window.hcoReceiveAhead = receive;
  view.subscribe(keys, noteMove);
  live.patienceMs = () => (refusals || live.override ? 0 : drag.patienceMs(shownMs));
  live.onAnswer(() => {
    shownMs = performance.now();
    lookAgainIn(drag.isUnderWay ? 0 : REST_MS);
  });
  for (const box of /** @type {HTMLInputElement[]} */ (all(".slider input[type=text][data-key]"))) {
    box.addEventListener("input", () => {
      typed = plainSettings({ [dataOf(box, "key")]: box.value });
      if (typed) lookAgainIn(TYPING_MS);
    });
  }
}
