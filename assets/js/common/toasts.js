// Keeps messages clear of the controls: each goes to the nearest spot that covers none.
import { all, byId } from "./dom.js";
import { listen, onResize } from "./lifetime.js";

const CONTROLS = "a[href], button, input, select, textarea, summary, #wiring";
const STEP_PX = 12;

/** The places along one side of the window at which a box fits. @param {number} roomPx @param {number} sizePx */
const places = (roomPx, sizePx) => Array.from({ length: Math.max(Math.floor((roomPx - sizePx) / STEP_PX), 0) }, (_, k) => (k + 0.5) * STEP_PX);

/** Of those in the window. @param {HTMLElement} toast */
function controlBoxes(toast) {
  const shown = all(CONTROLS).filter((control) => !toast.contains(control) && getComputedStyle(control).visibility !== "hidden");
  return shown.map((control) => control.getBoundingClientRect()).filter((box) => box.width && box.bottom > 0 && box.top < innerHeight);
}

/** @param {HTMLElement} toast */
function keepClear(toast) {
  toast.style.transform = "";
  const { left, top, width, height } = toast.getBoundingClientRect();
  if (!height) return;
  const boxes = controlBoxes(toast);
  /** The area of controls that it would cover. @param {number} x @param {number} y */
  const covered = (x, y) =>
    boxes.reduce((sum, box) => {
      const [across, down] = [Math.min(box.right, x + width) - Math.max(box.left, x), Math.min(box.bottom, y + height) - Math.max(box.top, y)];
      return across > 0 && down > 0 ? sum + across * down : sum;
    }, 0);
  let best = { area: covered(left, top), dx: 0, dy: 0 };
  if (!best.area) return;
  for (const x of [left, ...places(document.documentElement.clientWidth, width)]) {
    for (const y of places(innerHeight, height)) {
      const spot = { area: covered(x, y), dx: x - left, dy: y - top };
      const isNearer = Math.hypot(spot.dx, spot.dy) < Math.hypot(best.dx, best.dy);
      if (spot.area < best.area || (spot.area === best.area && isNearer)) best = spot;
    }
  }
  toast.style.transform = `translate(${best.dx}px, ${best.dy}px)`;
}

export function startToasts() {
  const toasts = [byId("messages"), byId("link-note")];
  const place = () => toasts.forEach(keepClear);
  // Whatever moves a control changes the height of the page, or else of a column or a plot that takes up the change.
  onResize([...toasts, ...all("body, #side, #controls, #run, #traces, #tools, .plot")], place);
  for (const event of /** @type {const} */ (["scroll", "resize"])) listen(window, event, place, { passive: true });
}
