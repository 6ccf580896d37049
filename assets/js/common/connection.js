// What the page does when a request gets no reply: it sends it again, and then waits for the server to return.
import { all, dataOf, say, setup, sleep } from "./dom.js";
import { later, onEnd } from "./lifetime.js";

const NO_ANSWER = "The server is not answering. Your settings are kept, and the page will try again.";
/** The reason that a request gets if it fails for want of a server. */
export const UNANSWERED = "no answer from the server";
const RESEND_AFTER_MS = [20, 200, 1000];
const [FIRST_PROBE_MS, LONGEST_PROBE_MS] = [1000, 16000]; // the pause doubles from the one to the other
const PROBE_TIMEOUT_MS = 15000;
const [TOO_MANY_REQUESTS, SERVER_ERROR, BAD_GATEWAY] = [429, 500, 502];

const unwrappedFetch = window.fetch;
const browserFetch = unwrappedFetch.bind(window);
/** @type {(() => unknown)[]} */
const listeners = [];
/** @type {((status: number, body: string) => unknown)[]} */
const errorListeners = [];
/** @type {{over: Promise<void>, end: () => void} | null} while the server is away */
let outage = null;
let probePauseMs = FIRST_PROBE_MS;

/** Resolves when the server is back. Null unless it is away. */
export const serverIsBack = () => outage?.over ?? null;

/** For those who must repeat a Dash callback that was lost meanwhile. @param {() => unknown} listener */
export const onServerBack = (listener) => void listeners.push(listener);

/** Dash tells nobody of a callback that the server refuses, either. @param {(status: number, body: string) => unknown} listener */
export const onServerError = (listener) => void errorListeners.push(listener);

async function answersProbe() {
  const patience = new AbortController();
  later(() => patience.abort(), PROBE_TIMEOUT_MS);
  const response = await browserFetch(`${setup.prefix}_hco/alive`, { signal: patience.signal }).catch(() => null);
  return response?.status === 204; // a proxy or a network's login page would say something else
}

function endOutage() {
  if (!outage) return;
  outage.end();
  outage = null;
  say("server");
  for (const message of all("#messages > *")) if (message.textContent?.toLowerCase().includes(UNANSWERED)) say(dataOf(message, "topic"));
  for (const listener of listeners) listener();
}

async function beginOutage() {
  say("slow");
  say("server", NO_ANSWER);
  if (outage) return;
  let end = () => {};
  /** @type {Promise<void>} */
  const over = new Promise((resolve) => (end = resolve));
  const begun = (outage = { over, end });
  while (outage === begun) {
    await sleep(probePauseMs * (1 + Math.random() / 4)); // or a class would return as one
    if (outage !== begun) return;
    probePauseMs = Math.min(2 * probePauseMs, LONGEST_PROBE_MS);
    if (await answersProbe()) endOutage();
  }
}

/** Whether the server answers. If not, the page says so and waits for it. */
export async function checkServer() {
  if (!outage && !(await answersProbe())) beginOutage();
  return !outage;
}

/** The reply once all of it has come, or null if it was lost. @param {Parameters<typeof fetch>} request */
async function wholeReply(...request) {
  try {
    const response = await browserFetch(...request);
    await response.clone().arrayBuffer();
    return response.status === BAD_GATEWAY ? null : response; // lost between a proxy and the server
  } catch {
    return null;
  }
}

/**
 * A POST is lost if the server closes its connection just then, and Safari does not send it again.
 * Repeating one is safe: each carries all that it needs, and the server does equal work only once.
 * @param {RequestInfo | URL} address @param {RequestInit} options
 */
async function post(address, options) {
  let response = await wholeReply(address, options);
  for (const pauseMs of RESEND_AFTER_MS) {
    // A page that was left must not say so again after the Back button has restored it.
    if (response || outage || options.keepalive) break;
    await sleep(pauseMs);
    response = await wholeReply(address, options);
  }
  // These statuses come only from a proxy that finds no server, or none with room.
  if (!response || response.status > SERVER_ERROR || response.status === TOO_MANY_REQUESTS) {
    if (!options.keepalive) beginOutage();
    throw new TypeError(UNANSWERED);
  }
  probePauseMs = FIRST_PROBE_MS;
  endOutage();
  if (!response.ok) for (const listener of errorListeners) listener(response.status, String(options.body));
  return response;
}

/** Dash tells nobody of a callback that was lost, so its requests and ours are both caught at `fetch`. */
export function startResending() {
  window.fetch = (address, options) => (options?.method === "POST" ? post(address, options) : browserFetch(address, options));
  onEnd(() => (window.fetch = unwrappedFetch));
}
