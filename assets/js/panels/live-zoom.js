// Zooms the traces: by a drag of the mouse or of one finger, or by a pinch. The server adds the detail.
import { byId, element, TIME_UNIT, timeText } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";

const LEAST_STROKE_PX = 16;
const LEAST_WINDOW_MS = TIME_UNIT;
const DOUBLE_TAP_MS = 350;

const zoomOut = () => view.update({ zoom: "", cycle: "0" });

/** @param {number[]} endsMs @param {object} [gesture] */
function zoomTo(endsMs, gesture) {
  const durationMs = Number(view.get("duration"));
  const [from, to] = endsMs.map((ms) => Number(timeText(Math.min(Math.max(ms, 0), durationMs), 2)));
  if (from < to) view.update({ zoom: to - from < durationMs ? `${from}:${to}` : "", cycle: "0" }, gesture);
}

function startTouch() {
  const traces = plot("voltage");
  const { frame } = traces;
  const selection = frame.appendChild(element("div", { class: "selection", hidden: "" }));
  /** @type {Map<number, {firstPx: number, nowPx: number}>} */
  const fingers = new Map();
  /** @type {{axis: ScreenAxis, pinched: boolean} | null} the time axis as it was when the fingers came down */
  let gesture = null;
  let lastTapMs = -Infinity;

  /** @param {PointerEvent} event */
  const pixelOf = (event) => event.clientX - frame.getBoundingClientRect().left;

  frame.addEventListener("touchstart", (event) => event.stopPropagation(), { capture: true, passive: true }); // from Plotly
  frame.addEventListener("pointerdown", (event) => {
    const axis = traces.axis("x");
    if (event.pointerType !== "touch" || live.override || !axis || fingers.size === 2) return;
    frame.setPointerCapture(event.pointerId); // a redraw may replace the element under the finger
    fingers.set(event.pointerId, { firstPx: 0, nowPx: pixelOf(event) });
    for (const finger of fingers.values()) finger.firstPx = finger.nowPx;
    gesture = { axis, pinched: fingers.size === 2 };
    selection.hidden = true;
  });
  frame.addEventListener("pointermove", (event) => {
    const finger = fingers.get(event.pointerId);
    if (!finger || !gesture) return;
    finger.nowPx = pixelOf(event);
    const [{ axis, pinched }, [a, b]] = [gesture, fingers.values()];
    if (b) {
      // Each finger keeps hold of the moment that it came down on.
      const msPerPx = (axis.value(b.firstPx) - axis.value(a.firstPx)) / (b.nowPx - a.nowPx);
      const fromMs = axis.value(a.firstPx) + (axis.from - a.nowPx) * msPerPx;
      if (msPerPx * axis.length > LEAST_WINDOW_MS) zoomTo([fromMs, fromMs + axis.length * msPerPx], gesture);
    } else if (!pinched) {
      selection.hidden = false;
      selection.style.cssText = `left: ${Math.min(a.firstPx, a.nowPx)}px; width: ${Math.abs(a.nowPx - a.firstPx)}px`;
    }
  });
  /** @param {PointerEvent} event */
  function lift(event) {
    const finger = fingers.get(event.pointerId);
    fingers.delete(event.pointerId);
    selection.hidden = true;
    if (!finger || !gesture || event.type === "pointercancel") return;
    if (gesture.pinched) return view.settleAddress();
    const ends = [finger.firstPx, finger.nowPx].sort((a, b) => a - b);
    if (ends[1] - ends[0] > LEAST_STROKE_PX) return zoomTo(ends.map(gesture.axis.value));
    if (event.timeStamp - lastTapMs < DOUBLE_TAP_MS) zoomOut();
    lastTapMs = event.timeStamp;
  }
  frame.addEventListener("pointerup", lift);
  frame.addEventListener("pointercancel", lift);
}

export function startZoom() {
  const [traces, reset] = [plot("voltage"), byId("zoom-reset")];
  traces.config = { doubleClick: false };
  traces.on("plotly_relayout", (change) => zoomTo([change["xaxis.range[0]"], change["xaxis.range[1]"]]));
  traces.on("plotly_doubleclick", zoomOut);
  reset.onclick = zoomOut;
  view.subscribe(["zoom"], () => (reset.hidden = !view.get("zoom")));
  startTouch();
}
