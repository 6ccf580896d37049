// The whole view as link keys and their text, kept in step with the address bar.
import { writeAddress } from "./address.js";
import { dataOf, onClick, say, setup, wantsNewTab } from "./dom.js";
import { later, listen } from "./lifetime.js";
import { gathered, ownValue, spread } from "./own-values.js";
import { askOrSay } from "./server.js";
import { cancelSwitch, pendingSwitch, switchTo } from "./switching.js";
import { workspace } from "./workspace.js";

const SHAPING = ["model", "neurons", "cells", "synapses", "tied"];
const ADDRESS_EVERY_MS = 1000; // during a gesture, since rewriting it is slow
/** @typedef {(changed: string[], before: Settings) => unknown} Listener */
/** @type {[string[], Listener][]} */
const listeners = [];
/** @type {((answer: Opened) => void)[]} */
const openListeners = [];
/** @typedef {(changed: string[], next: Settings) => Settings} Consequence */
/** @type {Consequence[]} */
const consequences = [];
/** @type {Settings} */
let settings = {};
/** @type {object | undefined} */
let lastGesture;
let [addressTimer, isContinuing, isAmendment] = [0, false, false];

/** An animal's slider may be for a tie or for one part. Such a part has the scenario's value unless it has its own. @param {string} key */
const isOwnSlider = (key) => key in setup.stops && !(key in setup.defaults);
/** @param {Settings} of @param {string} key @returns {string} */
export const valueIn = (of, key) => of[key] ?? setup.defaults[key] ?? ownValue(of, key) ?? (key.includes(".") && isOwnSlider(key) ? valueIn(of, key.split(".")[1]) : undefined);
/** @param {string} key */
export const get = (key) => valueIn(settings, key);
export const current = () => settings;
/** For a listener: whether this change carries on the last one, as in a drag. */
export const continuesGesture = () => isContinuing;
/** For a listener: whether the page itself makes this change, as a consequence of another. */
export const isAmending = () => isAmendment;
export const everyKey = Object.keys(setup.defaults);
/** @param {string[]} keys @returns {Settings} */
export const pick = (keys, from = settings) => Object.fromEntries(keys.filter((key) => key in from).map((key) => [key, from[key]]));
export const scenario = () => pick(setup.keys.scenario);
/** The pulses or the drives, each as the text of its neuron and its numbers. @param {string} key */
export const items = (key, text = get(key)) => text.split(";").filter(Boolean).map((item) => item.split(":"));
/** @param {(string | number)[][]} listed */
export const itemsText = (listed) => listed.map((item) => item.join(":")).join(";");
export const hasNoise = () => Number(get("noise")) > 0 || setup.model.hasOwnNoise;
/** Whether a cell or a synapse has something of its own, or there is a tie. */
export const isMixed = () => ["cells", "set", "tied"].some((key) => key in settings);
export const isForced = () => hasNoise() || Boolean(get("drives"));
/** @param {string} query @returns {Settings} */
export const fromQuery = (query) => gathered(Object.fromEntries([...new URLSearchParams(query)].filter(([key]) => key !== "v")));

/** Beside a list of cells the model is always stated, since it would otherwise be the first cell's. @param {Settings} values */
function withoutDefaults(values) {
  const kept = pick(everyKey.filter((key) => values[key] !== setup.defaults[key]), values);
  return "cells" in kept ? { model: setup.model.name, ...kept } : kept;
}

/** @param {Settings} values */
const isOfAnotherModel = (values) => (values.model ?? setup.defaults.model) !== setup.model.name;

/** Another model's defaults are not known here, so its values are all written. @param {Settings} values */
export function toQuery(values) {
  // A link to Circuits that states no scenario would open the model's first circuit.
  const isBareCircuit = values.page === "circuits" && Object.keys(withoutDefaults(values)).every((key) => key === "model" || !setup.keys.scenario.includes(key));
  const always = [...setup.model.alwaysStated, ...(isBareCircuit && !setup.model.alwaysStated.length ? ["neurons"] : [])];
  const stated = isOfAnotherModel(values) ? values : { ...pick(always, setup.defaults), ...withoutDefaults(values) };
  return encoded({ v: String(setup.linkVersion), ...spread(stated) });
}

/** @param {Settings} written */
function encoded(written) {
  return Object.entries(written)
    .map(([key, text]) => `${encodeURIComponent(key)}=${encodeURIComponent(text).replace(/%2C|%3A/g, decodeURIComponent)}`)
    .join("&");
}

/** The view as its link states it, which the page of any model can open. */
export const stated = () => fromQuery(toQuery(settings));

/** The same link with the name of an animal's preset in place of all that it has of that, if that is shorter. @param {string} query */
function shortened(query) {
  const stated = Object.fromEntries(new URLSearchParams(query));
  const shorter = Object.entries(setup.animal?.presets ?? {}).flatMap(([animal, preset]) => {
    const whole = { ...pick(Object.keys(preset), setup.defaults), ...stated };
    // Such a link can change a value, but cannot take a part or a value of its own away.
    const fits = Object.keys(preset).every((key) => (SHAPING.includes(key) ? whole[key] === preset[key] : key in whole));
    return fits ? [encoded({ v: stated.v, animal, ...Object.fromEntries(Object.entries(whole).filter(([key, text]) => text !== preset[key])) })] : [];
  });
  return [query, ...shorter].sort((a, b) => a.length - b.length)[0];
}

/** The address of the view, with these changes. @param {Settings} changes */
export const link = (changes = {}) => new URL(`?${shortened(toQuery({ ...settings, ...changes }))}`, location.href).href;

/** Call the listener at the start, and whenever one of these keys changes. @param {string[]} keys @param {Listener} listener */
export function subscribe(keys, listener) {
  listeners.push([keys.flatMap((key) => (isOwnSlider(key) ? ["set", ...key.split(".").slice(1)] : key)), listener]);
}

/** @param {Settings} given */
function adopt(given, everything = false) {
  const values = gathered(given);
  const changed = everyKey.filter((key) => everything || (values[key] ?? setup.defaults[key]) !== get(key));
  const before = settings;
  settings = withoutDefaults(values);
  for (const [wanted, listener] of listeners) if (changed.some((key) => wanted.includes(key))) listener(changed, before);
}

const historyEntry = () => ({ format: setup.linkVersion, visit: workspace.visit, settings });

/** After Back, the address may be of another model whose page is still on its way. @param {boolean} isNew */
function record(isNew) {
  if (!pendingSwitch()?.isInHistory) writeAddress(historyEntry(), link(), isNew);
}

/** Bring the address bar up to date, at the end of a gesture. */
export function settleAddress() {
  if (!addressTimer) return;
  clearTimeout(addressTimer);
  addressTimer = 0;
  record(false);
}

/**
 * Make this the view. An embedded view stays embedded. One of another model brings that model's page.
 * @param {Settings} values @param {object} [gesture] changes that pass the same one share a history entry
 */
function show(values, gesture) {
  if (isOfAnotherModel(values)) {
    settleAddress();
    return void switchTo(`?${toQuery({ ...values, ...pick(["embed"]) })}`);
  }
  const before = toQuery(settings);
  const continues = gesture && gesture === lastGesture;
  if (!continues) settleAddress();
  isContinuing = Boolean(continues);
  adopt({ ...values, embed: get("embed") });
  isContinuing = false;
  if (toQuery(settings) === before) return;
  lastGesture = gesture;
  if (continues) addressTimer ||= later(settleAddress, ADDRESS_EVERY_MS);
  else record(true);
}

/** Go to this view, and no longer to another model that is on its way. @param {Settings} values */
export function open(values) {
  cancelSwitch();
  show(values);
}

/**
 * With these changes. Another scenario's start is on no orbit, and other pulses are no kick to compare.
 * @param {Settings} given
 */
function changedBy(given) {
  const changes = gathered(given, settings);
  const changed = Object.keys(changes).filter((key) => changes[key] !== get(key));
  const isAnotherRun = changed.some((key) => setup.keys.scenario.includes(key));
  const next = { ...settings, ...(isAnotherRun && { orbit_ms: "" }), ...(changed.includes("pulses") && { compare: "0" }), ...changes };
  return consequences.reduce((soFar, consequence) => ({ ...soFar, ...consequence(changed, soFar) }), next);
}

/** It returns the further changes that a change of these keys brings with it. @param {Consequence} consequence */
export const addConsequence = (consequence) => consequences.push(consequence);

/** @param {Settings} changes @param {object} [gesture] */
export const update = (changes, gesture) => show(changedBy(changes), gesture);

/** What the view would be. @param {Settings} changes */
export const after = (changes) => withoutDefaults(changedBy(changes));

/** A change that follows from the last one, and so gets no entry of its own in the history. @param {Settings} changes */
export function amend(changes) {
  isAmendment = true;
  adopt(changedBy(changes));
  isAmendment = false;
  record(false);
}

/** Call the listener whenever the server has opened a link or a file. @param {(answer: Opened) => void} listener */
export const onOpened = (listener) => openListeners.push(listener);

/** @param {Opened} answer */
export function reportOpened(answer) {
  const [{ problems = [] }, switching] = [answer, pendingSwitch()];
  if (switching) return void (switching.report = answer);
  for (const listener of openListeners) listener(answer);
  say("link", problems.length ? `Left out of the link: ${problems.join("; ")}` : "");
}

/** Have the server read this link, and go there. @param {string} query */
export async function openLink(query) {
  const answer = await askOrSay("link", "link", { link: query });
  if (!answer) return;
  open(answer.settings);
  reportOpened(answer);
  scrollTo(0, 0);
}

export function startView() {
  adopt(setup.opened.settings, true);
  reportOpened(setup.opened);
  writeAddress(historyEntry(), location.href, false);
  listen(window, "popstate", (event) => {
    clearTimeout(addressTimer);
    [addressTimer, lastGesture] = [0, undefined];
    cancelSwitch();
    if (!event.state) return;
    // An older release may have left it, with other defaults.
    if (event.state.format !== setup.linkVersion || isOfAnotherModel(event.state.settings)) switchTo(location.search, true);
    else adopt(event.state.settings);
  });
  onClick("[data-set]", (target, event) => event.defaultPrevented || update(fromQuery(dataOf(target, "set"))));
  onClick("a[data-open]", (target, event) => {
    if (wantsNewTab(event) || event.defaultPrevented) return;
    event.preventDefault();
    openLink(/** @type {HTMLAnchorElement} */ (target).search);
  });
}

/** The nearest of a slider's stops. @param {number[]} stops @param {string | number} value */
export function placeAmong(stops, value) {
  const distances = stops.map((stop) => Math.abs(stop - Number(value)));
  return distances.indexOf(Math.min(...distances));
}
