// Draws the server's figures with Plotly, in the page's theme and size.
import { byId, element, rich, sleep } from "./dom.js";
import { axisKey, styled, zoomed } from "./figures.js";
import { later, onResize } from "./lifetime.js";
import { paintMarks, paintScales, paintTraces, withoutMarks } from "./paint.js";

const DOUBLE_CLICK_MS = 300;
const CONFIG = { displayModeBar: false, showTips: false, doubleClick: "reset", doubleClickDelay: DOUBLE_CLICK_MS };
const TOUCH = matchMedia("(pointer: coarse)").matches; // on a touch screen a drag scrolls the page, and must not zoom
const CATCH_UP_MS = 500;
const ROOT_TYPE_PX = 14;
/** @type {Map<string, Plot>} */
const plots = new Map();

/**
 * A figure without its numbers and scales. One with the same outline can be sketched over it.
 * The range of a time axis is part of the outline, since a sketch does not relabel that axis.
 * @param {Figure} figure
 */
const outline = ({ data, layout }) =>
  JSON.stringify([{ ...layout, meta: null }, data], function (key, value) {
    const isScale = ["range", "type", "tickformat", "nticks"].includes(key) && "gridcolor" in this && !this.anchor;
    return isScale || (this.mode && (key === "x" || key === "y")) ? undefined : value;
  });

export class Plot {
  /** @type {Figure | null} */
  figure = null;
  /** @type {{figure: Figure, stamp: string} | null} what an export takes */
  saved = null;
  /** @type {Record<string, HTMLCanvasElement>} */
  sheets = {};
  /** @type {PlotlyObject} */
  config = {};
  /** @type {Record<string, number[]>} the ranges that were chosen by hand, by axis */
  zoom = {};
  sketches = false;
  afterDraw = () => {};
  /** @type {{outline: string, style: FigureStyle} | null} of what Plotly has drawn, if a sketch can go over it */
  #backdrop = null;
  #catchUp = 0;
  #doubleClickedMs = -Infinity;
  /** @type {HTMLElement | null} */
  #reason = null;
  /** @type {Layout | null} */
  #sketchedLayout = null;
  #size = { width: 0, height: 0 };
  /** @type {[string, (detail: any) => void][]} kept, since a graph that is made anew has none */
  #handlers = ["plotly_relayout", "plotly_restyle"].map((event) => [event, () => this.#changedByHand()]);

  /** @param {string} id */
  constructor(id) {
    this.frame = byId(id);
    this.graph = /** @type {Graph} */ (this.frame.appendChild(element("div")));
    this.frame.addEventListener("pointerenter", () => this.#catchUp && this.redraw());
    this.on("plotly_doubleclick", () => (this.#doubleClickedMs = performance.now()));
    onResize([this.frame], ([{ contentRect }]) => {
      this.#size = { width: Math.floor(contentRect.width), height: Math.floor(contentRect.height) };
      this.redraw();
    });
  }

  /** @param {string} event @param {(detail: any) => void} handler */
  on(event, handler) {
    this.#handlers.push([event, handler]);
    this.graph.on?.(event, handler);
  }

  /** Call this on a click. It resolves to false if that turns out to be half of a double click, which only zooms out. */
  async isSingleClick() {
    const clickedMs = performance.now();
    await sleep(DOUBLE_CLICK_MS);
    return this.#doubleClickedMs < clickedMs - DOUBLE_CLICK_MS;
  }

  /** Presenter mode enlarges the type, as far as this plot has room for it. @returns {FigureStyle} */
  #style() {
    const root = getComputedStyle(document.documentElement);
    const enlarged = parseFloat(root.fontSize) / ROOT_TYPE_PX;
    const wanted = enlarged > 1 ? 1.25 * enlarged : 1;
    const zoom = Math.max(Math.min(wanted, this.#size.width / 380, this.#size.height / 250), 0.92);
    const [ink, paper] = ["--ink", "--card"].map((name) => root.getPropertyValue(name).trim());
    return { ...this.#size, zoom, font: "system-ui, sans-serif", ink, paper };
  }

  /** @param {Figure} figure @param {string} stamp @param {Figure} saved is what an export takes, if not the same */
  show(figure, stamp = "", saved = figure) {
    this.figure = figure;
    this.saved = { figure: saved, stamp };
    this.#explain("");
    this.frame.setAttribute("role", "img");
    this.frame.setAttribute("aria-label", figure.layout.meta.description);
    if (this.sketches && this.#backdrop?.outline === outline(figure)) this.#sketch(styled(zoomed(figure, this.zoom), this.#backdrop.style));
    else this.redraw();
  }

  /**
   * Plotly takes longer to redraw than the solver takes for a run. So while only the numbers change, they are
   * painted on a canvas over the axes already there, and Plotly redraws once the slider rests.
   * @param {Figure} figure
   */
  #sketch({ data, layout }) {
    /** @param {Layout} of */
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
    const dragging = () => document.querySelector("input:active, input.touched, #live[aria-busy=true]");
    this.#catchUp = later(() => (dragging() ? this.#catchUpLater() : this.redraw()), CATCH_UP_MS);
  }

  /** @param {string} reason is shown in place of the figure @param {HTMLElement[]} offers under the reason */
  clear(reason = "", offers = []) {
    this.figure = this.saved = null;
    this.#explain(reason, offers);
    this.redraw();
  }

  /** @param {string} reason @param {HTMLElement[]} offers */
  #explain(reason, offers = []) {
    this.#reason?.remove();
    this.#reason = null;
    if (reason) {
      const words = element("p", { role: "status" }, ...rich(reason));
      this.#reason = this.frame.appendChild(element("div", { class: "reason" }, words, ...offers));
    }
    if (!this.figure) for (const name of ["role", "aria-label"]) this.frame.removeAttribute(name);
  }

  redraw() {
    this.frame.classList.toggle("drawn", Boolean(this.figure));
    clearTimeout(this.#catchUp);
    [this.#catchUp, this.#backdrop] = [0, null];
    this.frame.style.setProperty("--rows", String(this.figure?.layout.meta.rows ?? 1));
    this.frame.classList.remove("sketched", "rescaled"); // also if it is out of sight, and is not drawn now
    if (!this.figure || !this.#size.width || !this.#size.height) return;
    const style = this.#style();
    const { data, layout } = styled(zoomed(this.figure, this.zoom), style);
    if (TOUCH) layout.dragmode = false;
    // `react` would keep the margin of a legend that has gone, so the graph is then made anew.
    const isNew = !this.graph.on || (layout.showlegend === false && this.graph.layout.showlegend !== false);
    Plotly[isNew ? "newPlot" : "react"](this.graph, withoutMarks(data), layout, { ...CONFIG, ...this.config });
    if (isNew) for (const handler of this.#handlers) this.graph.on?.(...handler);
    this.#drawn();
    if (!this.graph.data.some((trace) => trace.visible === "legendonly")) this.#backdrop = { outline: outline(this.figure), style };
  }

  #changedByHand() {
    this.#backdrop = null;
    this.#drawn();
  }

  #drawn() {
    this.frame.classList.remove("sketched", "rescaled");
    this.#sketchedLayout = null;
    paintMarks(this);
    this.afterDraw();
  }

  /** A clean canvas over the plot, for what Plotly would draw too slowly. @param {string} name */
  pen(name) {
    const sheet = (this.sheets[name] ??= this.frame.appendChild(element("canvas", { class: name })));
    const { width, height } = this.#size;
    const pixels = { width: Math.round(width * devicePixelRatio), height: Math.round(height * devicePixelRatio) };
    if (sheet.width !== pixels.width || sheet.height !== pixels.height) Object.assign(sheet, pixels);
    const pen = /** @type {CanvasRenderingContext2D} */ (sheet.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    return pen;
  }

  /**
   * Plotly has no public way to say where an axis lies, so this alone reads its private layout.
   * @param {string} name @returns {ScreenAxis | null} null if it is not on screen
   */
  axis(name) {
    const drawn = this.graph._fullLayout?.[axisKey(name)];
    if (!drawn) return null;
    const { _offset: from, _length: length } = drawn;
    const { type, range } = this.#sketchedLayout?.[axisKey(name)] ?? drawn;
    const [isUpright, isLog] = [name.startsWith("y"), type === "log"];
    const origin = isUpright ? from + length : from;
    const perUnit = (isUpright ? -length : length) / (range[1] - range[0]);
    return {
      from,
      length,
      pixel: (value) => origin + perUnit * ((isLog ? Math.log10(Math.max(value, 1e-300)) : value) - range[0]),
      value(pixel) {
        const placed = range[0] + (pixel - origin) / perUnit;
        return isLog ? 10 ** placed : placed;
      },
    };
  }

  /** Those that a trace is drawn against. @returns {[ScreenAxis, ScreenAxis] | null} */
  axes(upright = "y", across = "x") {
    const [x, y] = [this.axis(across), this.axis(upright)];
    return x && y ? [x, y] : null;
  }
}

/** @param {string} id */
export function plot(id) {
  const found = plots.get(id) ?? new Plot(id);
  plots.set(id, found);
  return found;
}

export const redrawAll = () => plots.forEach((each) => each.redraw());
