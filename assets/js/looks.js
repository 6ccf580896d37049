// Theme, presenter mode and the explanations of terms. These are the viewer's own, so links leave them out.
import { byId, isPressed, rich } from "./dom.js";
import { redrawAll } from "./plots.js";

const root = document.documentElement;

function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(`hco-${name}`, value);
    return JSON.parse(localStorage.getItem(`hco-${name}`));
  } catch {
    return null; // storage may be forbidden
  }
}

function startToggle(name, otherwise, apply) {
  const button = byId(name);
  const set = (on) => {
    button.setAttribute("aria-pressed", on);
    apply(on);
    redrawAll();
  };
  button.onclick = () => {
    set(!isPressed(button));
    remembered(name, isPressed(button));
  };
  set(remembered(name) ?? otherwise);
}

function showTip({ target }) {
  const [tip, term] = [byId("tip"), target.closest?.(".term")];
  if (target.closest?.("#tip")) return;
  tip.hidden = !term;
  if (!term) return;
  tip.replaceChildren(...rich(term.dataset.tip));
  const { left, top, bottom } = term.getBoundingClientRect();
  tip.style.left = `${Math.max(4, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${bottom + tip.offsetHeight < innerHeight ? bottom : top - tip.offsetHeight}px`;
}

export function startLooks() {
  startToggle("dark", matchMedia("(prefers-color-scheme: dark)").matches, (on) => (root.dataset.theme = on ? "dark" : "light"));
  startToggle("presenter", false, (on) => root.classList.toggle("presenter", on));
  for (const event of ["pointerover", "focusin"]) document.addEventListener(event, showTip);
  document.addEventListener("keydown", (event) => event.key === "Escape" && (byId("tip").hidden = true));
}
