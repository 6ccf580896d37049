// Draws the server's figures with Plotly, in the page's theme and size.
import { byId, element } from "./dom.js";
import { paintMarks, paintScales, paintTraces, withoutMarks } from "./paint.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
const TOUCH = matchMedia("(pointer: coarse)").matches; // there a drag has to scroll the page
const CATCH_UP_MS = 500;
const plots = new Map();

export const axisKey = (name) => name.replace(/^[xy]/, "$&axis");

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
  return { ink: dataset.theme === "dark" ? "#dfe4ea" : "#20262d", zoom: classList.contains("presenter") && innerWidth > 900 ? Math.min(Math.max(innerWidth / 1050, 1.5), 2) : 1 };
}

/** A figure without its numbers. Time axes count in full: a sketch does not relabel them. */
const outline = ({ data, layout }) =>
  JSON.stringify([{ ...layout, meta: null }, data], function (key, value) {
    const isScale = ["range", "type", "tickformat", "nticks"].includes(key) && "gridcolor" in this && !this.anchor;
    return isScale || (this.mode && (key === "x" || key === "y")) ? undefined : value;
  });

class Plot {
  figure = null;
  sheets = {};
  #outline = null;
  #catchUp = null;
  #sketchedLayout = null;
  #size = { width: 0, height: 0 };
  #handlers = ["plotly_relayout", "plotly_restyle"].map((event) => [event, () => this.#changedByHand()]);

  constructor(id) {
    this.frame = byId(id);
    this.graph = element("div");
    this.frame.append(this.graph);
    this.afterDraw = () => {};
    this.frame.addEventListener("pointerenter", () => this.#catchUp && this.redraw());
    new ResizeObserver(([{ contentRect }]) => {
      this.#size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      this.redraw();
    }).observe(this.frame);
  }

  on(event, handler) {
    if (this.graph.on) this.graph.on(event, handler);
    else this.#handlers.push([event, handler]);
  }

  show(figure, stamp) {
    Object.assign(this, { figure, stamp });
    this.frame.setAttribute("role", "img");
    this.frame.setAttribute("aria-label", figure.layout.meta.description);
    if (this.sketches && this.#size.width && outline(figure) === this.#outline) this.#sketch();
    else this.redraw();
  }

  /** Plotly takes longer over its axes than the solver over a run. While only the numbers change, they are
   * painted over the axes already there, and Plotly catches up once the slider rests. */
  #sketch() {
    const { data, layout } = styled(this.figure, pageStyle());
    const scales = (of) => JSON.stringify(Object.keys(layout).map((name) => of[name]?.range));
    this.#sketchedLayout = scales(layout) === scales(this.graph.layout) ? null : layout;
    this.graph.data = data;
    const pen = paintTraces(this, data);
    if (this.#sketchedLayout) paintScales(pen, this, layout);
    this.frame.classList.add("sketched");
    this.frame.classList.toggle("rescaled", Boolean(this.#sketchedLayout));
    this.#catchUpLater();
    this.afterDraw();
    this.graph.emit("plotly_afterplot");
  }

  #catchUpLater() {
    clearTimeout(this.#catchUp);
    const dragging = () => document.querySelector("input:active, #live[aria-busy=true]");
    this.#catchUp = setTimeout(() => (dragging() ? this.#catchUpLater() : this.redraw()), CATCH_UP_MS);
  }

  clear() {
    this.figure = null;
    this.redraw();
  }

  redraw() {
    this.frame.classList.toggle("drawn", Boolean(this.figure));
    clearTimeout(this.#catchUp);
    this.#catchUp = this.#outline = null;
    if (!this.figure || !this.#size.width) return;
    const { data, layout } = styled(this.figure, pageStyle());
    Object.assign(layout, this.#size, TOUCH ? { dragmode: false } : {});
    Plotly.react(this.graph, withoutMarks(data), layout, { ...CONFIG, ...this.config });
    for (const handler of this.#handlers.splice(0)) this.graph.on(...handler);
    this.#drawn();
    if (!this.graph.data.some((trace) => trace.visible === "legendonly")) this.#outline = outline(this.figure);
  }

  #changedByHand() {
    this.#outline = null;
    this.#drawn();
  }

  #drawn() {
    this.frame.classList.remove("sketched", "rescaled");
    this.#sketchedLayout = null;
    paintMarks(this);
    this.afterDraw();
  }

  /** A clean canvas over the plot, for what Plotly would draw too slowly. */
  pen(name) {
    this.sheets[name] ??= this.frame.appendChild(element("canvas", { className: name }));
    const [sheet, { width, height }] = [this.sheets[name], this.#size];
    const pixels = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (sheet.width !== pixels.width || sheet.height !== pixels.height) Object.assign(sheet, pixels);
    const pen = sheet.getContext("2d");
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    return pen;
  }

  /** An axis as it is on screen: its place in pixels, and a function from a value to a pixel. */
  axis(name) {
    const drawn = this.graph._fullLayout?.[axisKey(name)];
    if (!drawn) return null;
    const { _offset: from, _length: length } = drawn;
    const { type, range } = this.#sketchedLayout?.[axisKey(name)] ?? drawn;
    const [origin, perUnit] = [from + length * name.startsWith("y"), (name.startsWith("y") ? -length : length) / (range[1] - range[0])];
    const placed = type === "log" ? (value) => Math.log10(Math.max(value, 1e-300)) : (value) => value;
    return { from, length, pixel: (value) => origin + perUnit * (placed(value) - range[0]) };
  }
}

export function plot(id) {
  if (!plots.has(id)) plots.set(id, new Plot(id));
  return plots.get(id);
}

export const redrawAll = () => plots.forEach((each) => each.redraw());
