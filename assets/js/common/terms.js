// Explains an underlined term on hover, focus or tap.
import { around, byId, dataOf, rich } from "./dom.js";
import { listen } from "./lifetime.js";

/** @type {HTMLElement | null} */
let pointedAt = null;

/** @param {Event} event */
function showTip(event) {
  if (around(event, "#tip")) return;
  const [tip, term] = [byId("tip"), around(event, ".term")];
  if (event.type === "pointermove" && term === pointedAt) return;
  if (event.type !== "focusin") pointedAt = term;
  tip.hidden = !term;
  if (!term) return;
  tip.replaceChildren(...rich(dataOf(term, "tip")));
  const { left, top, bottom } = term.getBoundingClientRect();
  tip.style.left = `${Math.max(4, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${bottom + tip.offsetHeight < innerHeight ? bottom : top - tip.offsetHeight}px`;
}

export function startTerms() {
  // Not on pointerover, which also comes when a dialog closes under a resting pointer.
  for (const event of /** @type {const} */ (["pointermove", "pointerdown", "focusin"])) listen(document, event, showTip);
  listen(document, "keydown", (event) => {
    if (event.key === "Escape") byId("tip").hidden = true;
  });
}
