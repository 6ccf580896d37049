// The whole view as link keys and their text, kept in step with the address bar.
import { onClick, say, setup } from "./dom.js";
import { askOrSay } from "./server.js";

const ADDRESS_EVERY_MS = 1000; // during a gesture: rewriting it is slow, and browsers ration it
const listeners = [];
const openListeners = [];
let settings = {};
let addressTimer = null;
let lastGesture = null;

export const get = (key) => settings[key] ?? setup.defaults[key];
export const current = () => settings;
export const pick = (keys, from = settings) => Object.fromEntries(keys.filter((key) => key in from).map((key) => [key, from[key]]));
export const scenario = () => pick(setup.keys.scenario);
export const fromQuery = (query) => Object.fromEntries([...new URLSearchParams(query)].filter(([key]) => key !== "v"));

export function toQuery(values) {
  const encode = (text) => encodeURIComponent(text).replace(/%2C|%3A/g, decodeURIComponent);
  const written = { v: setup.linkVersion, tau_h_floor: setup.defaults.tau_h_floor, ...values };
  return Object.entries(written).map(([key, text]) => `${key}=${encode(text)}`).join("&");
}

/** Call `listener(changedKeys)` at the start, and whenever one of these keys changes. */
export function subscribe(keys, listener) {
  listeners.push([keys, listener]);
}

function adopt(values, everything = false) {
  const keys = Object.keys(setup.defaults);
  const changed = keys.filter((key) => everything || (values[key] ?? setup.defaults[key]) !== get(key));
  settings = pick(keys.filter((key) => values[key] !== setup.defaults[key]), values);
  for (const [wanted, listener] of listeners) if (changed.some((key) => wanted.includes(key))) listener(changed);
}

const historyEntry = () => ({ format: setup.linkVersion, settings });

function writeAddress() {
  clearTimeout(addressTimer);
  addressTimer = null;
  history.replaceState(historyEntry(), "", `?${toQuery(settings)}`);
}

/** Bring the address up to date at once, and return it. */
export function address() {
  writeAddress();
  return location.href;
}

/** Make this the view. Changes that pass the same `gesture` object share one history entry. */
export function open(values, gesture = null) {
  const before = toQuery(settings);
  const continues = gesture && gesture === lastGesture;
  if (!continues && addressTimer) writeAddress();
  adopt(values);
  if (toQuery(settings) === before) return;
  lastGesture = gesture;
  if (continues) addressTimer ??= setTimeout(writeAddress, ADDRESS_EVERY_MS);
  else history.pushState(historyEntry(), "", `?${toQuery(settings)}`);
}

export const update = (changes, gesture) => open({ ...settings, ...changes }, gesture);

/** Call `listener(answer)` whenever the server has opened a link or a file. */
export const onOpened = (listener) => openListeners.push(listener);

export function reportOpened(answer) {
  const { problems = [] } = answer;
  for (const listener of openListeners) listener(answer);
  say("link", problems.length ? `Left out of the link: ${problems.join("; ")}` : "");
}

export function startView() {
  adopt(setup.opened.settings, true);
  reportOpened(setup.opened);
  history.replaceState(historyEntry(), "");
  addEventListener("popstate", (event) => {
    clearTimeout(addressTimer);
    addressTimer = lastGesture = null;
    if (event.state?.format === setup.linkVersion) adopt(event.state.settings);
    else if (event.state) location.reload(); // an older release left it, with other defaults
  });
  onClick("[data-set]", (target) => update(fromQuery(target.dataset.set)));
  onClick("a[data-open]", async (target, event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    const answer = await askOrSay("link", "link", { link: target.search });
    if (!answer) return;
    open(answer.settings);
    reportOpened(answer);
    const drawn = setup.keys.nested.some((key) => answer.settings[key]);
    if (drawn) document.getElementById("tools").scrollIntoView();
    else scrollTo(0, 0);
  });
}
