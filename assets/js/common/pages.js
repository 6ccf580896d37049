// Shows the parts that the view asks for.
import { all, byId, closeDialogs, dataOf, onClick, setAria } from "./dom.js";
import { listen, onEnd, onResize } from "./lifetime.js";
import * as view from "./view.js";

const NAME = document.title;
const LEAST_ROOM_PX = 180;

/** @param {string} condition such as page=explore,lesson */
function holds(condition) {
  const [key, values] = condition.split("=");
  return values.split(",").includes(view.get(key));
}

function showParts() {
  for (const part of all("[data-when]")) part.hidden = !holds(dataOf(part, "when"));
}

function showPage() {
  for (const tab of all("[data-set]")) setAria(tab, "current", holds(dataOf(tab, "set")));
  document.body.dataset.page = view.get("page");
  showTitle();
}

/** @param {string} [detail] such as a lesson's step */
export function showTitle(detail) {
  const page = view.get("page");
  const parts = [detail ?? (page === "paper" ? `Fig. ${view.get("figure")}` : ""), page[0].toUpperCase() + page.slice(1), NAME];
  document.title = parts.filter(Boolean).join(" · ");
}

/** The explorer fills what the header and a notice leave of the window. */
function measureOutside() {
  const parts = [...all("header"), byId("former-floor"), ...all("footer")];
  onResize(parts, () => {
    const heightPx = parts.reduce((sum, part) => sum + part.getBoundingClientRect().height, 0);
    byId("main").style.setProperty("--outside", `${Math.ceil(heightPx)}px`);
  });
}

/** On a phone the run stays at the top. If that leaves the controls too little room, its sentence scrolls away and only its plot stays. */
function keepRoomForControls() {
  const run = byId("run");
  function measure() {
    const { top, height } = run.getBoundingClientRect();
    const abovePlotPx = byId("voltage").getBoundingClientRect().top - top;
    run.style.setProperty("--scrolled-away", `${innerHeight - height < LEAST_ROOM_PX ? abovePlotPx : 0}px`);
  }
  onResize([run, byId("readout")], measure);
  listen(window, "resize", measure);
}

export function startPages() {
  view.subscribe(["page", "figure", "show", "colour"], showParts);
  view.subscribe(["page", "figure"], showPage);
  measureOutside();
  keepRoomForControls();
  onEnd(() => (document.title = NAME));
  onClick("[data-close]", closeDialogs);
  onClick(".skip", (link, event) => {
    event.preventDefault(); // the address holds the view, and no place on the page
    const [target] = all(link.getAttribute("href") ?? "");
    (target.offsetParent ? target : byId("main")).focus();
  });
}
