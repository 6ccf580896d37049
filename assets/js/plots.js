// Draws the server's figures with Plotly, in the page's theme and size.
import { byId, element } from "./dom.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
const MANY_MARKS = 1500; // beyond this SVG gets slow
const TOUCH = matchMedia("(pointer: coarse)").matches; // there a drag has to scroll the page
const plots = new Map();
let hasWebGl;

export function unpacked(array) {
  if (!array?.bdata || array.shape) return array;
  const text = atob(array.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return array.dtype === "i4" ? new Int32Array(bytes.buffer) : new Float32Array(bytes.buffer);
}

/** A copy in this style. Plotly writes into what it is given, and figures are kept for reuse. */
export function styled({ data, layout }, { ink, zoom }) {
  layout = structuredClone(layout);
  layout.font = { family: "system-ui, sans-serif", size: 12 * zoom, color: ink };
  layout.legend.uirevision = "kept";
  for (const side in layout.margin) layout.margin[side] *= zoom;
  for (const [name, axis] of Object.entries(layout)) if (/^[xy]axis/.test(name)) axis.title.font = { size: 12.5 * zoom };
  data = data.map((trace) => {
    for (const key of ["x", "y", "customdata"]) if (key in trace) trace[key] = unpacked(trace[key]);
    const copy = { ...trace };
    if (trace.line) copy.line = { ...trace.line, width: trace.line.width * zoom ** 1.5 };
    if (trace.marker) copy.marker = { ...trace.marker, size: trace.marker.size * zoom };
    return copy;
  });
  return { data, layout };
}

export function pageStyle() {
  const { classList, dataset } = document.documentElement;
  return { ink: dataset.theme === "dark" ? "#dfe4ea" : "#20262d", zoom: classList.contains("presenter") && innerWidth > 900 ? 1.5 : 1 };
}

class Plot {
  figure = null;
  #size = null;
  #handlers = [];

  constructor(id) {
    this.frame = byId(id);
    this.canvas = element("div");
    this.frame.append(this.canvas);
    this.afterDraw = () => {};
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      this.redraw();
    }).observe(this.frame);
  }

  on(event, handler) {
    if (this.canvas.on) this.canvas.on(event, handler);
    else this.#handlers.push([event, handler]);
  }

  show(figure, stamp, { webGl = false } = {}) {
    Object.assign(this, { figure, stamp, webGl });
    this.frame.setAttribute("role", "img");
    this.frame.setAttribute("aria-label", figure.layout.meta.description);
    this.redraw();
  }

  clear() {
    this.figure = null;
    this.redraw();
  }

  redraw() {
    this.frame.classList.toggle("drawn", Boolean(this.figure));
    if (!this.figure || !this.#size?.width) return;
    const { data, layout } = styled(this.figure, pageStyle());
    Object.assign(layout, this.#size, TOUCH ? { dragmode: false } : {});
    if (this.webGl && data.some((trace) => trace.x.length > MANY_MARKS)) {
      hasWebGl ??= Boolean(element("canvas").getContext("webgl"));
      for (const trace of data) if (hasWebGl && trace.mode === "markers" && trace.yaxis !== "y3") trace.type = "scattergl";
    }
    Plotly.react(this.canvas, data, layout, { ...CONFIG, ...this.config });
    for (const handler of this.#handlers.splice(0)) this.canvas.on(...handler);
    this.afterDraw();
  }

  /** An axis as it is on screen: its place in pixels, and a function from a value to a pixel. */
  axis(name) {
    const axis = this.canvas._fullLayout?.[name.replace(/^[xy]/, "$&axis")];
    return axis && { from: axis._offset, length: axis._length, pixel: (value) => axis._offset + axis.c2p(value, true) };
  }
}

export function plot(id) {
  if (!plots.has(id)) plots.set(id, new Plot(id));
  return plots.get(id);
}

export const redrawAll = () => plots.forEach((each) => each.redraw());
