// The lesson: shows a step, turns to the next, and makes its moves.
import { all, around, byId, dataOf, element, onClick, rich, setAria, setText, sleep, wantsNewTab } from "../common/dom.js";
import { later, listen } from "../common/lifetime.js";
import { showTitle } from "../common/pages.js";
import { LESSON } from "../common/places.js";
import { live } from "../common/runs.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";
import { workspace } from "../common/workspace.js";
import { singleOut } from "./controls.js";
import { tickTasks } from "./lesson-ticks.js";
import { measureExponent, onExponent } from "./live-exponent.js";
import { onNamed } from "./live-naming.js";
import { player } from "./play.js";

/** @type {Record<string, number>} a clicker sends the page keys, or the arrows */
const TURNS = { PageDown: 1, PageUp: -1, ArrowRight: 1, ArrowLeft: -1 };
/** @type {Record<string, number>} these scroll, unless presenting */
const PRESENTER_TURNS = { ArrowDown: 1, ArrowUp: -1 };
const OWN_PLACES = { explore: "Explore: all four sliders", circuits: "Circuits: wire your own" };
/** @type {Lesson | null} */
let lesson = null;
let [shown, visit, moves, wantsFocus] = ["", 0, Promise.resolve(), false];

const isOpen = () => view.get("page") === "lesson";
const number = () => Number(view.get("step"));
const steps = () => (lesson?.name === view.get("lesson") ? lesson.steps : []);

/** @param {HTMLElement} link @param {number} to a step's number */
function pointAt(link, to) {
  const step = steps()[to - 1];
  link.dataset.step = String(to);
  delete link.dataset.open;
  delete link.dataset.go;
  link.setAttribute("href", step ? `?${new URLSearchParams({ page: "lesson", lesson: view.get("lesson"), step: String(to) })}` : "?");
  setAria(link, "disabled", !step);
  return link;
}

/** @param {Lesson} open */
function showFrame(open) {
  setText(byId("lesson-title"), open.title);
  const numbers = open.steps.map((_, place) => element("a", { "aria-current": String(place + 1 === number()) }, String(place + 1)));
  byId("lesson-steps").replaceChildren(...numbers.map((link, place) => pointAt(link, place + 1)));
  ["back", "reset", "next"].forEach((name, k) => pointAt(byId(`lesson-${name}`), number() + k - 1));
  showWaysOn(open);
}

/** After the last step, Next leads to the lesson that follows, or else to the laboratory. @param {Lesson} open */
function showWaysOn(open) {
  const [isLast, next] = [number() >= open.steps.length, byId("lesson-next")];
  const items = [
    ...open.others.map(({ title, link }) => element("a", { href: link, "data-open": "" }, ...rich(`Lesson: ${title}`))),
    ...Object.entries(OWN_PLACES).map(([page, title]) => element("a", { href: `?page=${page}`, "data-go": page }, title)),
    element("a", { href: "?page=paper", "data-open": "" }, "Paper: the figures behind this"),
  ].map((link) => element("li", {}, link));
  byId("lesson-others").replaceChildren(element("h3", {}, "Where to go next"), element("ul", {}, ...items));
  byId("lesson-others").hidden = !isLast;
  const following = open.others.find(({ name }) => name.toLowerCase() === open.next?.toLowerCase());
  setText(next, !isLast ? "Next" : following ? "Next lesson" : "Explore");
  if (!isLast) return;
  delete next.dataset.step;
  Object.assign(next.dataset, following ? { open: "" } : { go: "explore" });
  next.setAttribute("href", following?.link ?? "?page=explore");
  setAria(next, "disabled", false);
}

const currentStep = () => (isOpen() ? steps()[number() - 1] : undefined);

/** Only once the run on screen is that of the newest settings. */
function tickSoon() {
  if (!isOpen()) return;
  later(() => {
    const step = currentStep();
    if (step && byId("live").getAttribute("aria-busy") === "false") tickTasks(step);
  });
}

function show() {
  const step = currentStep();
  player.rule = step?.play ?? "";
  singleOut(step?.uses ?? []);
  if (!isOpen() || lesson?.name !== view.get("lesson")) return;
  const source = JSON.stringify([number(), lesson]);
  if (source !== shown) {
    wantsFocus ||= byId("lesson-step").contains(document.activeElement);
    shown = source;
    showFrame(lesson);
    const problem = lesson.problem ?? `it has ${lesson.steps.length} steps, not ${number()}`;
    if (step) byId("lesson-step").innerHTML = step.html; // the server has escaped the lesson's text
    else byId("lesson-step").replaceChildren(element("p", { role: "alert" }, `This lesson cannot be shown: ${problem}.`));
    byId("controls").classList.add("predicting");
    tickSoon();
  }
  const [heading] = all("#lesson-step h2");
  showTitle(heading?.textContent ?? "");
  if (!wantsFocus) return;
  wantsFocus = false;
  heading?.focus({ preventScroll: true });
  scrollTo(0, 0);
}

/** Shows what it has at once, and reads the file again, which a teacher may have edited. */
async function follow() {
  const asked = ++visit;
  moves = Promise.resolve();
  show();
  while (isOpen() && asked === visit) {
    const answer = await ask("lesson", { settings: view.pick(["lesson"]) });
    if (asked !== visit) return;
    if (answer.error) await sleep(1000);
    else {
      lesson = answer;
      return show();
    }
  }
}

/** @param {number} to */
function turnTo(to) {
  const step = steps()[to - 1];
  if (!step) return;
  [visit, moves, shown, wantsFocus] = [visit + 1, Promise.resolve(), "", true];
  view.open(step.settings);
  show(); // also after Reset, which changes no step
  view.reportOpened({ settings: step.settings, olderFormat: lesson?.olderFormat });
  player.stop();
}

/** A move waits for the one before it to play out. @param {HTMLElement} button */
function makeMove(button) {
  const [move, during] = [steps()[number() - 1].moves[Number(dataOf(button, "move"))], visit];
  setText(button, "Waiting…");
  if (player.rule === "steer") player.resume();
  moves = moves.then(async () => {
    setText(button, "Do it for me");
    if (during !== visit) return;
    view.update(move.whole);
    if (move.measures) measureExponent();
    await player.played(move.waitMs);
  });
}

/** @param {KeyboardEvent} event */
function turnByKey(event) {
  const isPresenting = document.documentElement.classList.contains("presenter");
  const turn = TURNS[event.key] ?? (isPresenting ? PRESENTER_TURNS[event.key] : 0);
  const arrowsAreTaken = event.key.startsWith("Arrow") && around(event, "input, select, textarea");
  const isModified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
  if (!isOpen() || !turn || arrowsAreTaken || isModified || all("dialog[open]").length) return;
  event.preventDefault();
  turnTo(number() + turn);
}

/** On a phone a step then has only what it needs. Settings and Enlarge each bring a layout of their own. */
function showStepOnly() {
  const { classList } = byId("explorer");
  classList.toggle("step-only", isOpen() && !classList.contains("unfolded") && !document.body.dataset.enlarged);
}

export function startLesson() {
  view.subscribe(["page", "lesson", "step"], () => {
    const left = workspace.places[LESSON];
    const place = new URLSearchParams({ page: "lesson", ...view.pick(["lesson", "step"], left ?? view.current()) });
    for (const link of all("[data-resume]")) link.setAttribute("href", `?${place}`);
    for (const offer of all("#lesson-offer")) setText(offer, left ? "Back to the lesson" : "Start the lesson");
    wantsFocus ||= isOpen() && Boolean(live.answer); // not as the page opens, which may be inside another
    follow();
  });
  onNamed(tickSoon);
  view.subscribe(view.everyKey, tickSoon);
  onExponent(tickSoon);
  byId("lesson-step").addEventListener("toggle", tickSoon, { capture: true });
  onClick("[data-resume]", (_, event) => {
    if (wantsNewTab(event) || !workspace.places[LESSON]) return;
    event.preventDefault();
    view.open(workspace.places[LESSON]);
  });
  onClick("#side [data-step]", (link, event) => {
    if (wantsNewTab(event)) return;
    event.preventDefault();
    turnTo(Number(dataOf(link, "step")));
  });
  onClick("#all-settings", (button) => {
    setAria(button, "pressed", byId("explorer").classList.toggle("unfolded"));
    showStepOnly();
  });
  view.subscribe(["page", "enlarge"], showStepOnly);
  onClick("[data-move]", makeMove);
  listen(document, "keydown", turnByKey);
}
