// Ticks a step's tasks as they are done, whether by hand or by Do it for me.
import { all, byId, setup } from "../common/dom.js";
import { gathered } from "../common/own-values.js";
import * as view from "../common/view.js";
import { isExponentShown } from "./live-exponent.js";
import { rhythmNames } from "./live-naming.js";
import { shownTool } from "./tools.js";

const NEAR_STOPS = 5; // a thumb cannot hit one stop of a slider

/** @param {string} key @param {string} wanted @param {Range2} [range] */
function isReached(key, wanted, range) {
  if (range && Number(view.get(key)) >= range[0] && Number(view.get(key)) <= range[1]) return true;
  if (key === "tool") return shownTool() === wanted;
  if (key === "beside") return true;
  if (setup.keys.nested.includes(key)) return Boolean(view.get(key)) === Boolean(wanted);
  const stops = setup.stops[key];
  return stops ? Math.abs(view.placeAmong(stops, view.get(key)) - view.placeAmong(stops, wanted)) <= NEAR_STOPS : view.get(key) === wanted;
}

/** Its settings are there or near, and they give what the lesson promises. @param {LessonMove} move */
function isMade({ set, ranges, regime, measures }) {
  const isThere = Object.entries(set).every(([key, text]) => isReached(key, text, ranges[key]));
  return isThere && (!measures || isExponentShown()) && rhythmNames().includes(regime);
}

/** @param {LessonStep} step */
export function tickTasks({ moves, settings, play }) {
  const ticks = all("#lesson-step .tick");
  const scene = { ...setup.defaults, ...gathered(settings) };
  const hasLeftTheScene = view.toQuery(view.pick(setup.keys.scenario)) !== view.toQuery(view.pick(setup.keys.scenario, scene));
  moves.forEach((move, place) => {
    const entries = Object.entries(move.set);
    // A task that leads back to the scene is not done by staying there, and in a running state the order always matters.
    const isInTurn = (play !== "steer" && entries.some(([key, text]) => view.valueIn(scene, key) !== text)) || ticks.slice(0, place).every((tick) => !tick.hidden);
    const isUnmoved = !hasLeftTheScene && entries.some(([key, text]) => key in setup.stops && view.valueIn(scene, key) !== text);
    if (isInTurn && !isUnmoved && isMade(move)) ticks[place].hidden = false;
  });
  const isOver = ticks.every((tick) => !tick.hidden) || all("#lesson-step details[open]").length > 0;
  byId("controls").classList.toggle("predicting", !isOver);
}
