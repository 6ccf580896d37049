// The live run: asks the background callback for the newest settings, and hands what comes back to the panels.
import { checkServer, onServerBack, onServerError } from "./connection.js";
import { byId, FIRST_ORDER, say, sentence, setAria, setup } from "./dom.js";
import { later, unlessEnded } from "./lifetime.js";
import { sender } from "./server.js";
import * as view from "./view.js";

const KEYS = [...setup.keys.scenario, "current", "h_scale", "zoom", "cycle", "compare", "orbit_ms", "traces"];
const STEP_KEYS = ["page", "lesson", "step"];
const REMEMBERED = 150;
// In a drag, a run this young is left to finish, or nothing would ever be drawn. An older one is cancelled.
const GRACE_MS = 250;
const RETRY_MS = 700;
const FIRST_RESEND_MS = 2500;
const COMPILING_AFTER_MS = 800;
const COMPILING = "Preparing the solver for these equations. That takes a moment, the first time only.";
// A file's equations are compiled again for a larger circuit, and when they turn out to be stiff.
const NO_ANSWER_YET = setup.model.mayBeStiff
  ? "No answer yet: these settings are slow to solve, or the solver is being prepared for them. Still trying."
  : "No answer yet: the server is busy, or was interrupted. Asking again.";

/** @typedef {{key: string, settings: Settings, order: number, sentMs: number, watchdog: number}} Flight */
/** @type {Map<string, LiveAnswer>} least recently shown first */
const answers = new Map();
/** @type {((answer: LiveAnswer) => void)[]} */
const listeners = [];
/** @type {((reason: string) => unknown)[]} */
const failureListeners = [];
/** @type {Flight | null} */
let flight = null;
/** The equations that the server is known to have compiled. It starts with those of the default model. */
const compiled = new Set([`${setup.defaults.model} false false false`]);
/** A drive changes them, and so do two into one neuron, and unlike cells or synapses. @param {Settings} settings */
function equationsOf(settings) {
  const driven = view.items("drives", settings.drives ?? "").filter(([, , amplitude]) => Number(amplitude)).map(([neuron]) => neuron);
  const isMixed = settings.cells || settings.delay || settings.set?.includes("syn") || Number(settings.neurons) > setup.circuits.mostTraces;
  const mixed = isMixed ? ` ${settings.cells} ${settings.set?.match(/kind:[^;]*/g)}` : "";
  const decays = Number(settings.syn_decay ?? setup.defaults.syn_decay) > 0;
  return `${setup.model.name} ${decays} ${driven.length > 0} ${new Set(driven).size < driven.length}${mixed}`;
}
let [order, shownOrder, timer, newestKey, shownKey] = [FIRST_ORDER, 0, 0, "", ""];

export const live = {
  /** @type {LiveAnswer | null} */
  answer: null,
  /** @type {{settings: Settings, traces: (figure: Figure) => Figure} | null} while playing, in place of the view's */
  override: null,
  /** @param {(answer: LiveAnswer) => void} listener */
  onAnswer: (listener) => listeners.push(listener),
  /** For when the newest view will get no answer. @param {(reason: string) => unknown} listener */
  onFailure: (listener) => failureListeners.push(listener),
  /** The settings that the answer on screen is for. @returns {Settings} */
  shown: () => JSON.parse(shownKey),
  /** What is run: the view's scenario or, while playing, the running state. */
  scenario: () => view.pick(setup.keys.scenario, wanted()),
  /** That of the last drive, or else the rhythm's own. Without either, a tenth of the run. */
  drivePeriodMs: () => Number(view.items("drives").at(-1)?.[1] ?? (live.answer?.periodMs ?? Number(view.get("duration")) / 10).toPrecision(4)),
  request,
  /** What would be asked for after these changes, or null if its answer is here. @param {Settings} changes */
  missing(changes) {
    const settings = wanted(view.after(changes));
    return answers.has(JSON.stringify(settings)) ? null : settings;
  },
  /** Until the newest view has an answer, that of one which a drag has passed. @param {Settings} changes */
  showPassed(changes) {
    const key = JSON.stringify(wanted(view.after(changes)));
    const answer = answers.get(key);
    if (answer) show(answer, key, ++order);
  },
  /** How long a request may wait, while answers sent ahead keep a drag moving. */
  patienceMs: () => 0,
  /** An answer that was sent ahead. @param {Settings} settings @param {LiveAnswer} answer */
  offer(settings, answer) {
    const key = JSON.stringify(settings);
    remember(key, answer);
    if (key === newestKey && key !== shownKey) request();
  },
};

/** @param {string} key @param {LiveAnswer} answer */
function remember(key, answer) {
  answers.delete(key);
  answers.set(key, answer);
  if (answers.size > REMEMBERED) answers.delete([...answers.keys()][0]);
}

/** @returns {Settings} */
function wanted(from = view.current()) {
  const keys = [...KEYS, ...(view.get("page") === "lesson" ? STEP_KEYS : [])];
  if (view.get("tool") === "returns") keys.push("tool");
  if (view.get("page") === "circuits") keys.push("page");
  return { ...view.pick(keys, from), ...live.override?.settings };
}

function request() {
  const settings = wanted();
  const key = (newestKey = JSON.stringify(settings));
  const known = answers.get(key);
  clearTimeout(timer);
  if (known) return show(known, key, ++order);
  setAria(byId("live"), "busy", true);
  if (flight?.key === key) return;
  const waitMs = Math.max(flight ? flight.sentMs + GRACE_MS - performance.now() : 0, live.patienceMs());
  if (waitMs > 0) return void (timer = later(request, waitMs));
  clearTimeout(flight?.watchdog);
  flight = { key, settings, order: ++order, sentMs: performance.now(), watchdog: 0 };
  send(flight, 0);
  const sent = flight;
  if (compiled.has(equationsOf(settings))) return;
  later(() => flight === sent && say("compiling", COMPILING), COMPILING_AFTER_MS);
}

/**
 * Dash drops a request that fails, so one that goes unanswered is sent again, here or when the server is back.
 * @param {Flight} sent @param {number} attempt
 */
function send(sent, attempt) {
  clearTimeout(sent.watchdog);
  dash_clientside.set_props("live-request", { data: { settings: sent.settings, order: sent.order, ...sender, attempt } });
  sent.watchdog = later(async () => {
    if (!(await unlessEnded(checkServer())) || flight !== sent) return;
    if (compiled.has(equationsOf(sent.settings)) && shownKey !== newestKey) say("slow", NO_ANSWER_YET);
    send(sent, attempt + 1);
  }, FIRST_RESEND_MS * 2 ** Math.min(attempt, 3));
}

/** @type {Window["hcoReceive"]} */
function receive(reply) {
  if (!flight || reply.order !== flight.order) return;
  const { key, watchdog, settings } = flight;
  const answer = reply.figures ? /** @type {LiveAnswer} */ (reply) : null;
  clearTimeout(watchdog);
  flight = null;
  say("slow");
  say("compiling");
  if (answer) {
    remember(key, answer);
    compiled.add(equationsOf(settings));
  }
  if (shownKey === newestKey && answers.has(shownKey)) return;
  if (key !== newestKey) {
    request();
    // After the next request has left, so that the server works while the browser draws.
    if (answer) later(() => answer.order > shownOrder && show(answer, key, answer.order), 4);
  } else if (answer) show(answer, key, ++order);
  else {
    if (reply.error) say("live", sentence(reply.error) + (live.answer ? " The picture is the last good one." : ""));
    if (reply.retry || reply.cancelled) timer = later(request, RETRY_MS * (1 + Math.random())); // or a crowd would return as one
    else {
      setAria(byId("live"), "busy", false);
      for (const listener of failureListeners) listener(sentence(reply.error ?? ""));
    }
  }
}

/** @param {LiveAnswer} answer @param {string} key @param {number} place */
function show(answer, key, place) {
  [shownOrder, shownKey] = [place, key];
  remember(key, answer);
  if (answer.cacheProblem && !live.answer?.cacheProblem) {
    say("cache", `The server's cache is not in use (${answer.cacheProblem}). Results are the same, only slower.`);
  }
  live.answer = answer;
  for (const topic of key === newestKey ? ["live", "slow", "compiling"] : ["live"]) say(topic);
  for (const listener of listeners) listener(answer);
  setAria(byId("live"), "busy", key !== newestKey);
}

export function startRuns() {
  window.hcoReceive = receive;
  onServerBack(() => flight && send(flight, 0));
  onServerError((status, body) => {
    const isForFlight = flight && body.includes("live-request") && body.includes(`"order":${flight.order},`);
    if (isForFlight) receive({ order: flight?.order, error: `the server failed to compute this, with status ${status}` });
  });
  // A microtask later, so that play has reacted to the same change first.
  view.subscribe([...KEYS, ...STEP_KEYS, "tool"], () => queueMicrotask(request));
}
