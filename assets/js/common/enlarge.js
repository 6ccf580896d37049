// Lets one picture take the screen. The link key `enlarge` says which, and view-enlarged.css does the rest.
import { all, around, byId, dataOf, onClick, setText } from "./dom.js";
import { listen } from "./lifetime.js";
import * as view from "./view.js";

const IN_THE_EXPLORER = ["traces", "curve", "tool"];

/** A link may name a picture that its page does not have. */
function enlarged() {
  const [wanted, page] = [view.get("enlarge"), view.get("page")];
  if (IN_THE_EXPLORER.includes(wanted)) return byId("explorer").hidden ? "" : wanted;
  if (wanted === "circuit") return page === "circuits" ? wanted : "";
  const [panel] = all(`#paper [data-enlarge="${wanted}"]`).map((button) => button.closest(".panel"));
  return page === "paper" && panel instanceof HTMLElement && !panel.hidden ? wanted : "";
}

export function showEnlarged() {
  const name = enlarged();
  if (name) document.body.dataset.enlarged = name;
  else delete document.body.dataset.enlarged;
  for (const button of all("[data-enlarge]")) {
    const isOwn = dataOf(button, "enlarge") === name;
    setText(button, isOwn ? "Shrink" : "Enlarge");
    button.title = isOwn ? "Back to the whole page (Escape)" : "Let this picture take the screen";
    button.closest(".panel")?.classList.toggle("enlarged", isOwn);
  }
}

/** @param {string} name */
function enlarge(name) {
  const buttons = all(`[data-enlarge="${enlarged() || name}"]`);
  view.update({ enlarge: name });
  buttons.find((button) => button.offsetParent && !button.closest(".pane:not(.open)"))?.focus();
}

export function startEnlarging() {
  view.subscribe(["enlarge", "page"], showEnlarged);
  onClick("[data-enlarge]", (button) => enlarge(enlarged() ? "none" : dataOf(button, "enlarge")));
  // Before the others hear of the key, since Escape first closes or restores whatever else is open.
  listen(document, "keydown", (event) => {
    if (event.key !== "Escape" || !enlarged()) return;
    const isTaken = around(event, "[aria-invalid=true]") || all("dialog[open], #wiring.awaiting, #tip:not([hidden])").length;
    if (!isTaken) enlarge("none");
  }, { capture: true });
}
