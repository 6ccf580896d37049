// A picture of many runs: drawn on request, clicked through, and faded once the sliders have left it.
import { boxesAreGood } from "./bindings.js";
import { circuit } from "./circuit.js";
import { all, byId, element, rich, say, sentence, setup } from "./dom.js";
import { spread } from "./own-values.js";
import { refuse, showMeaning } from "./panes.js";
import { keepZoomInLink } from "./plot-zoom.js";
import { plot } from "./plots.js";
import { live } from "./runs.js";
import { ask } from "./server.js";
import * as view from "./view.js";
import { Watch } from "./watch.js";
import { holding, neuronCount, numbersUpTo, varies, wiresIn } from "./wiring.js";

const SAME_CURRENT = 1e-9;
/** @type {Record<string, string>} */
const OTHER_NAMES = { initial: "start", neurons: "neurons", pulses: "pulses", synapses: "synapses", gaps: "gap junctions", drives: "drives", noise_seed: "seed", cells: "cells", tied: "ties" };

/** The drives without the parts that a picture varies. One that varies both adds a drive if there is none. @param {string} text @param {string[]} varied */
function unvariedDrives(text, varied) {
  const isVaried = [false, varied.includes("drive_period"), varied.includes("drive_amplitude")];
  const drives = view.items("drives", text || (isVaried[1] && isVaried[2] ? "1" : ""));
  return view.itemsText(drives.map((drive) => drive.filter((_, part) => !isVaried[part])));
}

export class DrawnPicture {
  /** @type {Record<string, DrawnPicture>} by tool */
  static of = {};
  /** @type {Picture | null} */
  picture = null;
  #isRefused = false;
  #isReturning = false;
  /** @type {Settings} the keys of the view that the picture on screen was drawn for */
  #shownFor = {};

  /**
   * @param {string} tool
   * @param {{keys?: string[], viewKeys?: string[], cellAt?: (point: PlotlyObject) => number, hidesMarks?: () => boolean}} options
   *   the keys that it is drawn from besides the scenario, those that only change its look, the cell behind a clicked point,
   *   and whether it opens on a part of its marks
   */
  constructor(tool, { keys = [], viewKeys = [], cellAt = (point) => point.data.customdata?.[point.pointNumber], hidesMarks } = {}) {
    DrawnPicture.of[tool] = this;
    this.tool = tool;
    this.keys = keys;
    this.viewKeys = viewKeys;
    this.plot = plot(tool);
    this.pane = /** @type {HTMLElement} */ (this.plot.frame.parentElement);
    /** @type {Watch<Picture>} */
    this.watch = new Watch(tool, (picture) => this.#show(picture), (reason, remedy) => this.#clear(reason, remedy));
    this.watch.onCancel = () => (this.picture && this.watch.shown === this.watch.settings ? this.#show(this.picture) : this.#returnToShown());
    this.watch.onFailure = () => this.#returnToShown();
    keepZoomInLink(tool, [tool, ...viewKeys], hidesMarks);
    byId(`${tool}-draw`).onclick = () => this.draw();
    view.subscribe([tool, ...viewKeys], (changed) => this.#follow(changed.includes(tool)));
    view.subscribe(setup.keys.scenario, () => this.#showStaleness());
    view.subscribe([...setup.keys.scenario, ...keys], (changed) => changed.includes(tool) || this.#dropRefusal());
    this.plot.on("plotly_click", ({ points }) => this.#load(cellAt(points[0])));
    this.plot.afterDraw = () => this.#markSliders();
    live.onAnswer(this.plot.afterDraw);
    circuit.onDescribed(this.plot.afterDraw);
  }

  /** What it would be drawn from now. */
  query(from = view.current()) {
    return view.toQuery(view.pick([...setup.keys.scenario, ...this.keys], from));
  }

  /** Sets these keys and draws, as one step in the history. @param {Settings} changes */
  drawWith(changes) {
    const query = this.query(view.after(changes));
    const isDrawnAlready = query === view.get(this.tool);
    view.update({ ...changes, [this.tool]: query });
    if (isDrawnAlready) this.watch.start(this.#drawnFrom());
    all(".caption", this.pane)[0].scrollIntoView({ block: "nearest" }); // whose sentence is the answer
  }

  async draw() {
    if (!(await boxesAreGood(this.pane))) return;
    const query = this.query();
    if (query === view.get(this.tool)) this.watch.start(this.#drawnFrom());
    else view.update({ [this.tool]: query });
    this.plot.frame.scrollIntoView({ block: "nearest" });
  }

  #drawnFrom() {
    return { ...view.fromQuery(view.get(this.tool)), ...view.pick(this.viewKeys) };
  }

  /** @param {boolean} isNew */
  #follow(isNew) {
    if (this.#isReturning) return;
    if (this.#isRefused) this.#clear();
    this.plot.frame.classList.toggle("wanted", Boolean(view.get(this.tool)));
    if (!view.get(this.tool)) {
      this.watch.stop();
      this.watch.settings = null;
      this.#clear();
    } else if (isNew) this.watch.start(this.#drawnFrom());
    else this.watch.redraw(this.#drawnFrom());
  }

  /** @param {Remedy} [remedy] */
  #clear(reason = "", remedy = undefined) {
    this.picture = null;
    this.#isRefused = Boolean(reason);
    refuse(this.tool, reason, () => view.amend({ [this.tool]: this.query() }), remedy);
    this.#showStaleness();
  }

  /** If no new picture has come, the former one stays. So the view, which is what gets saved and shared, goes back to it. */
  #returnToShown() {
    if (!this.picture) return this.plot.frame.classList.remove("wanted");
    this.#isReturning = true;
    view.amend(this.#shownFor);
    this.#isReturning = false;
    this.watch.keepShown();
  }

  /** It was about other settings. */
  #dropRefusal() {
    say(this.tool);
    // Not at once, since other panels have yet to hear of this change.
    queueMicrotask(() => this.#isRefused && view.amend({ [this.tool]: "" }));
  }

  /** @param {Picture} picture */
  #show(picture) {
    this.picture = picture;
    this.#shownFor = Object.fromEntries([this.tool, ...this.viewKeys].map((key) => [key, view.get(key)]));
    this.#isRefused = false;
    const computed = { ...picture.figure, data: picture.figure.data.filter((trace) => trace.meta !== "preview") };
    this.plot.show(this.watch.isCancelled ? computed : picture.figure, picture.stamp, computed);
    showMeaning(this.tool, picture.meaning);
    this.#showStaleness();
  }

  /** The settings that have changed since the picture on screen was drawn, other than those that it varies. */
  #changedSince() {
    if (!this.picture) return [];
    const { varied, deltaI } = this.picture.figure.layout.meta;
    const [drawn, now] = [view.fromQuery(this.picture.stamp.split("?")[1].split(" ")[0]), view.current()].map((settings) => {
      const unvaried = wiresIn(settings).filter((wire) => !varied.some((axis) => varies(axis, wire)));
      /** @type {Settings} */
      const whole = spread({ ...setup.defaults, ...settings });
      whole.drives = unvariedDrives(whole.drives, varied);
      return { ...whole, ...holding(unvaried, Number(whole.neurons)) };
    });
    const own = Object.keys({ ...drawn, ...now }).filter((key) => !(key in setup.defaults));
    const keys = [...setup.keys.scenario, ...own].filter((key) => !varied.includes(key) && drawn[key] !== now[key]);
    const names = keys.map((key) => OTHER_NAMES[key] ?? setup.symbols[key] ?? key);
    // Where all currents are varied together, their differences are settings.
    const kept = numbersUpTo(neuronCount()).filter((k) => (k > 2 ? varied.includes("i1") && varied.includes(`i${k}`) : deltaI !== null));
    const drift = (/** @type {number} */ k) => Number(now[`i${k}`]) - Number(drawn[`i${k}`]);
    return kept.some((k) => Math.abs(drift(k) - drift(1)) > SAME_CURRENT) ? [...names, "ΔI"] : names;
  }

  #showStaleness() {
    const changed = this.#changedSince();
    const which = changed.length > 2 ? "" : `: ${changed.join(", ")}`;
    this.plot.frame.classList.toggle("stale", changed.length > 0);
    byId(`${this.tool}-stale`).replaceChildren(...rich(changed.length ? `Drawn for other settings${which}` : ""));
  }

  /** Lines at the sliders' values. They are plain elements, so moving one does not redraw the plot. */
  #markSliders() {
    const [axes, { answer }] = [this.plot.axes(), live];
    if (!axes || !answer) return;
    const [across, top] = axes;
    const bottom = this.plot.axis(this.plot.graph.layout.xaxis.anchor ?? "y") ?? top;
    this.picture?.axes.forEach((name, k) => {
      const [along, axis] = ["xy"[k], axes[k]];
      const [mark = this.plot.frame.appendChild(element("div", { class: `now ${along}` }))] = all(`.now.${along}`, this.plot.frame);
      const pixel = axis.pixel(answer.axes[name] ?? Number(circuit.described?.axes[name]?.value));
      mark.hidden = !(pixel >= axis.from && pixel <= axis.from + axis.length);
      mark.style.cssText = k
        ? `top: ${pixel}px; left: ${across.from}px; width: ${across.length}px`
        : `left: ${pixel}px; top: ${top.from}px; height: ${bottom.from + bottom.length - top.from}px`;
    });
  }

  /** @param {number} cell */
  async #load(cell) {
    if (!Number.isInteger(cell)) return;
    const isSingle = this.plot.isSingleClick();
    const answer = await ask("point", { tool: this.tool, settings: this.watch.shown, cell });
    if (!(await isSingle)) return;
    say(this.tool, answer.error && sentence(answer.error));
    if (!answer.error) view.update(answer.settings);
  }
}
