// The latest moves of one slider: where it is heading, and which of the stops that it passed can be shown.
import { setup } from "../common/dom.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";

const TRAIL_MS = 300;
const PICTURE_MS = 36; // between two pictures of a drag
const PICTURES_AHEAD = 9;
const STILL_MS = 90; // after this, the slider's own stop is asked for
const STALE_MS = 250; // with no new picture for this long, too

export class Drag {
  direction = 1;
  movedMs = -Infinity;
  /** @type {{place: number, atMs: number}[]} */
  #trail = [];
  #startedMs = 0;

  /** @param {string} key */
  constructor(key) {
    this.key = key;
    this.stops = setup.stops[key];
  }

  get isUnderWay() {
    return this.#trail.length > 1 && performance.now() < this.movedMs + TRAIL_MS;
  }

  get #place() {
    return view.placeAmong(this.stops, view.get(this.key));
  }

  /** @param {number} place @returns {Settings} */
  #changesAt(place) {
    return { [this.key]: String(this.stops[place]) };
  }

  /** @param {string} before the value that it has just left */
  note(before) {
    const [place, atMs] = [this.#place, performance.now()];
    const direction = Math.sign(place - view.placeAmong(this.stops, before)) || 1;
    const recent = this.#trail.filter((move) => direction === this.direction && move.atMs > atMs - TRAIL_MS);
    if (!recent.length) this.#startedMs = atMs;
    [this.#trail, this.direction, this.movedMs] = [[...recent, { place, atMs }], direction, atMs];
  }

  /**
   * Stops that it will reach after so long, a picture apart. None while fewer than `count` are missing.
   * @param {number} count @param {number} afterMs
   */
  headingFor(count, afterMs) {
    const [first] = this.#trail;
    const stopsPerMs = Math.abs(this.#place - first.place) / Math.max(this.movedMs - first.atMs, PICTURE_MS);
    const spacing = Math.max(Math.round(stopsPerMs * PICTURE_MS), 1);
    const nearest = Math.max(Math.floor(0.6 * stopsPerMs * afterMs), 1);
    const missing = [];
    for (let offset = nearest, covered = -Infinity; offset < nearest + PICTURES_AHEAD * spacing; offset++) {
      const place = this.#place + this.direction * offset;
      if (this.stops[place] === undefined) return missing;
      if (live.missing(this.#changesAt(place))) {
        if (offset < covered + spacing) continue;
        missing.push(this.#changesAt(place));
      }
      covered = offset;
    }
    return missing.length < count ? [] : missing;
  }

  /** If its own stop has no answer yet, the latest that has one since the picture on screen. */
  showPassed() {
    const shown = live.answer?.axes[this.key];
    if (!this.isUnderWay || live.override || typeof shown !== "number") return;
    const shownPlace = view.placeAmong(this.stops, shown);
    for (let place = this.#place; (place - shownPlace) * this.direction > 0; place -= this.direction) {
      if (live.missing(this.#changesAt(place))) continue;
      return place === this.#place ? undefined : live.showPassed(this.#changesAt(place));
    }
  }

  /** @param {number} shownMs when the picture last changed */
  patienceMs(shownMs) {
    const untilMs = Math.min(this.movedMs + STILL_MS, Math.max(shownMs, this.#startedMs) + STALE_MS);
    return this.isUnderWay ? untilMs - performance.now() : 0;
  }
}
