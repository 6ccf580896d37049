// A place is a view that the visitor works on: Explore or Circuits with one model, or the lesson.
// Each is kept as it was left, and its tab leads back to it. The other pages only show the view in hand.
import { all, dataOf, onClick, say, setup, wantsNewTab } from "./dom.js";
import { pendingSwitch } from "./switching.js";
import * as view from "./view.js";
import { openingCircuit } from "./wiring.js";
import { workspace } from "./workspace.js";

export const LESSON = "lesson";
const OWN_PAGES = ["explore", "circuits"];
/** These say where the visitor is looking, so a change of them is no work. */
const LOOKING = ["page", "figure", "tool", "beside", "enlarge", "embed"];
/** @type {((change: PlaceChange) => void)[]} */
const listeners = [];

/** @param {string} page @param {string} model */
const placeFor = (page, model) => (page === LESSON ? LESSON : `${page} ${model}`);
/** @param {string} place */
export const modelOf = (place) => place.split(" ")[1];
/** The server knows that of another animal. @param {string} model @returns {Settings} */
const usualView = (model) => (model === setup.model.name && setup.animal?.opening) || { model };
/** The view that Explore was left with, or else the model's usual one. @param {string} model @returns {Settings} */
export const exploredWith = (model) => workspace.places[placeFor("explore", model)] ?? usualView(model);

/** @param {Settings} a @param {Settings} b */
export const differences = (a, b) => Object.keys({ ...a, ...b }).filter((key) => a[key] !== b[key]);
/** @param {Settings} a @param {Settings} b */
export const holdSameWork = (a, b, ignored = LOOKING) => differences(a, b).every((key) => ignored.includes(key));

/** Call the listener whenever a place has been changed, or has been entered. @param {(change: PlaceChange) => void} listener */
export const onPlaceChanged = (listener) => listeners.push(listener);

/**
 * The place that this view belongs to, or "" if it belongs to none, as when Paper is opened from another model.
 * @param {Settings} now @param {boolean} isOnSamePage
 */
function homeOf(now, isOnSamePage) {
  const [page, { places, home, work }] = [view.get("page"), workspace];
  if ([...OWN_PAGES, LESSON].includes(page)) return placeFor(page, setup.model.name);
  const isCircuit = Number(view.get("neurons")) > 2 && !setup.model.hasOwnSynapses && !setup.animal;
  const usual = placeFor(isCircuit ? "circuits" : "explore", setup.model.name);
  // The pages of the paper can set the floor of τ_h, which also holds for the pictures that were drawn.
  const ignored = isOnSamePage ? [...LOOKING, "tau_h_floor", ...setup.keys.nested] : LOOKING;
  const same = [home, work, usual, LESSON].find((place) => places[place] && holdSameWork(places[place], now, ignored));
  return same ?? (!places[usual] && (page === "model" || !work) ? usual : "");
}

/** @param {string[]} changed */
function keep(changed) {
  const [now, { home: left, work: from, returningTo }] = [view.stated(), workspace];
  const place = homeOf(now, !changed.includes("page"));
  Object.assign(workspace, { home: place, returningTo: "" }, place !== returningTo && { headingFor: "" });
  if (!place) return;
  const was = workspace.places[place];
  workspace.places[place] = { ...now, page: place.split(" ")[0] };
  if (place !== LESSON) workspace.work = place;
  const change = { place, from, was: place === LESSON && left !== LESSON ? undefined : was, now: workspace.places[place], page: view.get("page") };
  for (const listener of listeners) listener({ ...change, isReturn: place === returningTo });
}

/** Show a place as it is kept, on its own page or on another. @param {string} place @param {Settings} changes */
export function returnTo(place, changes = {}) {
  workspace.returningTo = place;
  view.open({ ...workspace.places[place], ...changes });
  if (!pendingSwitch()) workspace.returningTo = "";
}

/** Go to Explore, Circuits or Model, with the model that the visitor last worked on. @param {string} page */
export function goTo(page) {
  const { home, work, places } = workspace;
  const place = page === "model" ? home || work : placeFor(page, modelOf(work));
  workspace.headingFor = "";
  if (!work && !places[place]) return void view.openLink(page === "explore" ? "?" : `?page=${page}`);
  if (places[place]) return returnTo(place, { page });
  if (page === "explore") return view.open(usualView(modelOf(work)));
  if (modelOf(work) !== setup.model.name) {
    workspace.headingFor = page; // only that model's own page knows its first circuit
    return returnTo(work);
  }
  if (setup.model.hasOwnSynapses) return say("link", "This file is a whole circuit, so it has no page for wiring.", { passing: true });
  view.open(openingCircuit(places[work]));
}

export function startPlaces() {
  view.subscribe(view.everyKey, keep);
  view.onOpened(() => {
    const { headingFor, home, work } = workspace;
    workspace.headingFor = "";
    if (headingFor && home === work) queueMicrotask(() => goTo(headingFor));
  });
  for (const page of [...OWN_PAGES, "model"]) all(`header [data-set="page=${page}"]`)[0].dataset.go = page;
  onClick("[data-go]", (target, event) => {
    if (target.matches("a") && wantsNewTab(event)) return;
    event.preventDefault(); // or a tab would only change the page
    goTo(dataOf(target, "go"));
    if (target.matches("a")) scrollTo(0, 0);
  });
}
