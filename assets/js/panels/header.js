// The menu and the looks. Theme and presenter mode are the viewer's own, so links leave them out.
import { all, around, byId, isPressed, remembered, setAria } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import { redrawAll } from "../common/plots.js";
import * as view from "../common/view.js";

const root = document.documentElement;

function applyLooks() {
  const isEmbedded = view.get("embed") === "1";
  root.dataset.theme = isPressed(byId("dark")) ? "dark" : "light";
  root.classList.toggle("embed", isEmbedded);
  root.classList.toggle("presenter", isPressed(byId("presenter")) && !isEmbedded);
  redrawAll();
}

/** @param {string} name @param {boolean} otherwise */
function startToggle(name, otherwise) {
  const button = byId(name);
  setAria(button, "pressed", (remembered(name) ?? String(otherwise)) === "true");
  button.onclick = () => {
    setAria(button, "pressed", !isPressed(button));
    remembered(name, String(isPressed(button)));
    applyLooks();
  };
}

function startMenu() {
  const menu = byId("menu");
  listen(document, "click", (event) => {
    setAria(menu, "expanded", Boolean(around(event, "#menu")) && menu.getAttribute("aria-expanded") === "false");
  });
}

/** A phone's bar has no room for every page, so there the Scorecard is in the menu. */
function fitTheTabs() {
  const [tabs, isNarrow] = [all("header .tabs > *"), matchMedia("(max-width: 480px)")];
  const [scorecard, next] = tabs.slice(-2);
  const place = () => (isNarrow.matches ? byId("actions").prepend(scorecard) : next.before(scorecard));
  listen(isNarrow, "change", place);
  if (isNarrow.matches) place();
}

export function startHeader() {
  fitTheTabs();
  const fullView = byId("full-view", HTMLAnchorElement);
  startToggle("dark", matchMedia("(prefers-color-scheme: dark)").matches);
  startToggle("presenter", false);
  startMenu();
  view.subscribe(["embed"], applyLooks);
  view.subscribe(["page"], () => setAria(byId("lesson-link"), "current", view.get("page") === "lesson"));
  view.subscribe(view.everyKey, () => view.get("embed") === "1" && (fullView.href = view.link({ embed: "0" })));
}
