// Draws the server's figures with Plotly, in the page's theme and size.
import { byId, element } from "./dom.js";
import { paintMarks, withoutMarks } from "./marks.js";

const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset" };
const TOUCH = matchMedia("(pointer: coarse)").matches; // there a drag has to scroll the page
const plots = new Map();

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
  sheets = {};
  #size = { width: 0, height: 0 };
  #handlers = ["plotly_relayout", "plotly_restyle"].map((event) => [event, () => this.#drawn()]);

  constructor(id) {
    this.frame = byId(id);
    this.graph = element("div");
    this.frame.append(this.graph);
    this.afterDraw = () => {};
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
    this.redraw();
  }

  clear() {
    this.figure = null;
    this.redraw();
  }

  redraw() {
    this.frame.classList.toggle("drawn", Boolean(this.figure));
    if (!this.figure || !this.#size.width) return;
    const { data, layout } = styled(this.figure, pageStyle());
    Object.assign(layout, this.#size, TOUCH ? { dragmode: false } : {});
    Plotly.react(this.graph, withoutMarks(data), layout, { ...CONFIG, ...this.config });
    for (const handler of this.#handlers.splice(0)) this.graph.on(...handler);
    this.#drawn();
  }

  #drawn() {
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
    const axis = this.graph._fullLayout?.[name.replace(/^[xy]/, "$&axis")];
    return axis && { from: axis._offset, length: axis._length, pixel: (value) => axis._offset + axis.c2p(value, true) };
  }
}

export function plot(id) {
  if (!plots.has(id)) plots.set(id, new Plot(id));
  return plots.get(id);
}

export const redrawAll = () => plots.forEach((each) => each.redraw());
