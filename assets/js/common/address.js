// Writes the address bar. Safari throws after 100 calls to the history in 30 s, so they are rationed.
import { later, listen } from "./lifetime.js";

const [BURST, REFILL_MS] = [30, 500]; // at most 90 in any 30 s
let [calls, countedMs, timer] = [BURST, 0, 0];
/** @type {{state: object, url: string, isNew: boolean} | null} */
let waiting = null;

function flush() {
  clearTimeout(timer);
  if (!waiting) return;
  calls = Math.min(BURST, calls + (performance.now() - countedMs) / REFILL_MS);
  countedMs = performance.now();
  if (calls < 1) {
    timer = later(flush, REFILL_MS);
    return;
  }
  calls -= 1;
  const { state, url, isNew } = waiting;
  waiting = null;
  writeAddressNow(state, url, isNew);
}

/** Beyond the ration. @param {object} state @param {string} url @param {boolean} isNew */
export function writeAddressNow(state, url, isNew) {
  // A frame shares its history with the page around it, whose Back button is not ours to fill.
  history[isNew && window.top === window ? "pushState" : "replaceState"](state, "", url);
}

/**
 * When the ration is used up, this comes a little later, and merges with what follows it.
 * @param {object} state @param {string} url @param {boolean} isNew an entry of its own
 */
export function writeAddress(state, url, isNew) {
  waiting = { state, url, isNew: isNew || Boolean(waiting?.isNew) };
  flush();
}

listen(window, "popstate", () => (waiting = null));
