// The live view: asks the background callback for the newest settings, and draws what comes back.
import { all, byId, isPressed, say, sentence, setText, setup } from "./dom.js";
import { axisKey, plot } from "./plots.js";
import { NO_ANSWER, tab } from "./server.js";
import * as view from "./view.js";
import { Watch } from "./watch.js";

const KEYS = [...setup.keys.scenario, "current", "h_scale", "zoom"];
const REMEMBERED = 150;
// In a drag, a run this young is left to finish, or nothing would ever be drawn. An older one is cancelled.
const GRACE_MS = 250;
const FIRST_RESEND_MS = 2500;

const answers = new Map(); // least recently shown first
const listeners = [];
let [order, shownOrder] = [0, 0];
let [flight, newestKey, timer, pinned] = [null, null, null, null];

export const live = {
  answer: null,
  /** Set while playing: settings that replace the view's, and what to make of the traces' figure. */
  override: null,
  onAnswer: (listener) => listeners.push(listener),
  request,
};

function wanted() {
  return { ...view.pick(KEYS), ...(view.get("tool") === "returns" && { tool: "returns" }), ...live.override?.settings };
}

function request() {
  const settings = wanted();
  const key = (newestKey = JSON.stringify(settings));
  clearTimeout(timer);
  if (answers.has(key)) return show(answers.get(key), key, ++order);
  byId("live").setAttribute("aria-busy", true);
  if (flight?.key === key) return;
  const graceLeftMs = flight ? flight.sentMs + GRACE_MS - performance.now() : 0;
  if (graceLeftMs > 0) return void (timer = setTimeout(request, graceLeftMs));
  clearTimeout(flight?.watchdog);
  flight = { key, settings, order: ++order, sentMs: performance.now() };
  send(flight, 0);
}

// Dash drops a request that fails, so one that goes unanswered is sent again.
function send(sent, attempt) {
  dash_clientside.set_props("live-request", { data: { settings: sent.settings, order: sent.order, tab, attempt } });
  sent.watchdog = setTimeout(async () => {
    const alive = await fetch(`${setup.prefix}healthz`).then((response) => response.ok, () => false);
    if (flight !== sent) return;
    say("server", alive ? "No answer yet: the server is busy, or was interrupted. Asking again." : NO_ANSWER);
    send(sent, alive ? attempt + 1 : 0);
  }, FIRST_RESEND_MS * 2 ** Math.min(attempt, 3));
}

function receive(answer) {
  if (!flight || answer.order !== flight.order) return;
  const { key, watchdog } = flight;
  clearTimeout(watchdog);
  flight = null;
  say("server");
  if (answer.figures) answers.set(key, answer);
  if (key !== newestKey) {
    request();
    // After the next request has left, so that the server works while the browser draws.
    if (answer.figures) setTimeout(() => answer.order > shownOrder && show(answer, key, answer.order), 4);
  } else if (answer.figures) show(answer, key, ++order);
  else {
    if (answer.error) say("live", sentence(answer.error) + (live.answer ? " The picture is the last good one." : ""));
    if (answer.retry || answer.cancelled) timer = setTimeout(request, 1000);
    else byId("live").setAttribute("aria-busy", false);
  }
}

function show(answer, key, place) {
  shownOrder = place;
  answers.delete(key);
  answers.set(key, answer);
  if (answers.size > REMEMBERED) answers.delete(answers.keys().next().value);
  if (answer.cacheProblem && !live.answer?.cacheProblem) {
    say("cache", `The server's cache is not in use (${answer.cacheProblem}). Results are the same, only slower.`);
  }
  live.answer = answer;
  say("live");
  draw();
  setText(byId("regime"), answer.summary);
  for (const cell of all("[data-reading]")) setText(cell, answer.readings[cell.dataset.reading]);
  byId("live").setAttribute("aria-busy", key !== newestKey);
  for (const listener of listeners) listener(answer);
}

function draw() {
  const { figures, stamp } = live.answer;
  plot("voltage").show(live.override?.traces(figures.voltage) ?? withPinned(figures.voltage, pinned?.voltage), stamp);
  plot("lissajous").show(withPinned(figures.lissajous, pinned?.lissajous), stamp);
  if (figures.returns) plot("returns").show(figures.returns, stamp);
}

/** With the pinned run's lines faint underneath, on each axis that still shows the same quantity. */
function withPinned(figure, old) {
  if (!old || old === figure) return figure;
  const layout = structuredClone(figure.layout);
  const data = old.data.flatMap((trace) => {
    const before = old.layout[axisKey(trace.yaxis ?? "y")];
    const yaxis = ["y", "y2", "y3", "y4"].find((name) => layout[axisKey(name)]?.title.text === before.title.text);
    if (!yaxis || trace.mode !== "lines") return [];
    const widened = [[layout[axisKey(yaxis)], before], ...(trace.yaxis ? [] : [[layout.xaxis, old.layout.xaxis]])];
    for (const [axis, { type, range }] of widened) {
      if (axis.type === type) axis.range = [Math.min(axis.range[0], range[0]), Math.max(axis.range[1], range[1])];
    }
    return [{ ...trace, yaxis, name: "Pinned", opacity: 0.28, showlegend: false, hoverinfo: "skip", hovertemplate: "" }];
  });
  return { data: [...data, ...figure.data], layout };
}

function startZoom() {
  const traces = plot("voltage");
  traces.config = { doubleClick: false };
  traces.on("plotly_relayout", (change) => {
    const ends = [0, 1].map((end) => +Math.max(change[`xaxis.range[${end}]`], 0).toFixed(2));
    if (ends[0] < ends[1]) view.update({ zoom: ends.join(":") });
  });
  byId("zoom-reset").onclick = () => view.update({ zoom: "" });
  traces.on("plotly_doubleclick", byId("zoom-reset").onclick);
  view.subscribe(["zoom"], () => (byId("zoom-reset").hidden = !view.get("zoom")));
}

function startExponent() {
  const [text, button] = [byId("exponent"), byId("exponent-draw")];
  const watch = new Watch("exponent", (picture) => {
    setText(text, picture.text);
    button.hidden = true;
  });
  button.onclick = () => {
    setText(button, "Measuring…");
    watch.start(view.pick(setup.keys.scenario, wanted()));
  };
  let measured;
  live.onAnswer(() => {
    const scenario = JSON.stringify(view.pick(setup.keys.scenario, wanted()));
    if (scenario === measured) return;
    measured = scenario;
    watch.stop();
    setText(text, "");
    setText(button, "Is it chaotic?");
    button.hidden = false;
  });
}

export function startLive() {
  window.hcoReceive = receive;
  startZoom();
  startExponent();
  plot("voltage").sketches = plot("lissajous").sketches = true;
  // A microtask later, so that play has reacted to the same change first.
  view.subscribe([...KEYS, "tool"], () => queueMicrotask(request));
  byId("pin").onclick = ({ target }) => {
    if (!live.answer) return;
    pinned = isPressed(target) ? null : live.answer.figures;
    target.setAttribute("aria-pressed", Boolean(pinned));
    draw();
  };
  byId("carry-on").onclick = () => live.answer && view.update({ initial: live.answer.finalState, pulses: "" });
}
