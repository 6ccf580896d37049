// Polls one of the server's long computations, and shows its progress.
import { byId, rich, say, sentence, sleep } from "./dom.js";
import { later } from "./lifetime.js";
import { ask } from "./server.js";

const POLL_MS = 120;
const RETRY_MS = [2000, 4000, 8000]; // after each refusal in a row
const GRACE_MS = 400;
const EAGER_MS = 600; // so long, a job that has shown nothing yet is asked again at once

/** @template T */
export class Watch {
  /** @type {Record<string, Watch<any>>} by tool */
  static of = {};
  /** @type {Settings | null} */
  settings = null;
  /** @type {Settings | null} those of the last picture, which stays while another is awaited or refused */
  shown = null;
  isCancelled = false;
  onCancel = () => {};
  /** Called after a failure has been told, so that whatever says that work is under way can stop saying so. */
  onFailure = () => {};
  /** @type {{settings: Settings, seen?: number} | null} */
  #wanted = null;
  #polling = false;
  #note = "";
  #timer = 0;
  #startedMs = 0;
  /** @type {Settings | null} */
  #next = null;
  #wake = () => {};

  /** @param {string} tool @param {(picture: T) => void} onPicture @param {(reason: string, remedy?: Remedy) => void} [onNothing] if the tool does not apply */
  constructor(tool, onPicture, onNothing) {
    Watch.of[tool] = this;
    this.onNothing = onNothing;
    this.tool = tool;
    this.onPicture = onPicture;
    document.getElementById(`${tool}-cancel`)?.addEventListener("click", () => {
      this.stop();
      this.isCancelled = true;
      this.#show(null, `Cancelled. ${this.shown === this.settings ? this.#note : ""}`);
      this.onCancel();
      byId(`${tool}-draw`).focus();
    });
  }

  /** @param {Settings} settings */
  start(settings) {
    this.settings = settings;
    [this.isCancelled, this.#next, this.#startedMs] = [false, null, performance.now()];
    this.#wanted = { settings };
    say(this.tool);
    this.#show(0, "Starting…");
    if (this.#polling) this.#wake();
    else this.#poll();
  }

  /** Once the settings have rested, so that a drag asks once. @param {Settings} settings @param {number} restMs */
  startAfter(settings, restMs) {
    clearTimeout(this.#timer);
    this.#timer = later(() => this.start(settings), restMs);
  }

  /** In a drag, young work is left to finish first, or nothing would ever be drawn. @param {Settings} settings */
  startNext(settings) {
    if (this.#wanted && performance.now() - this.#startedMs < GRACE_MS) this.#next = settings;
    else this.start(settings);
  }

  stop() {
    clearTimeout(this.#timer);
    this.#wanted = this.#next = null;
    this.#wake();
    this.#show(null, "");
  }

  /** Go back to the settings and the words of the last picture, without computing it again. */
  keepShown() {
    this.settings = this.shown;
    this.#show(null, this.#note);
  }

  /** The same points in another view. After Cancel, this computes nothing more. @param {Settings} settings */
  async redraw(settings) {
    if (!this.isCancelled) return this.start(settings);
    this.settings = settings;
    const answer = await ask("peek", { tool: this.tool, settings });
    if (answer.picture && this.settings === settings) this.#deliver(answer.picture, settings);
  }

  /** @param {T & {note?: string}} picture @param {Settings} settings */
  #deliver(picture, settings) {
    [this.#note, this.shown] = [picture.note ?? "", settings];
    this.onPicture(picture);
  }

  // One request at a time, so that a late poll cannot restart what was just cancelled.
  async #poll() {
    this.#polling = true;
    let isOver = false; // on the server too
    let refusals = 0;
    while (this.#wanted) {
      const asked = this.#wanted;
      const answer = await ask("watch", { tool: this.tool, ...asked });
      const arrivedMs = performance.now();
      isOver = answer.complete;
      refusals = answer.retry ? refusals + 1 : 0;
      if (asked !== this.#wanted) continue;
      if (answer.retry) {
        this.#show(asked.seen ?? 0, `Waiting: ${answer.error}.`);
        await sleep(RETRY_MS[Math.min(refusals, RETRY_MS.length) - 1]);
        continue;
      }
      if (answer.error) {
        this.#fail(answer);
        continue;
      }
      if (answer.picture) {
        this.#deliver(answer.picture, asked.settings);
        asked.seen = answer.share;
      }
      const left = answer.secondsLeft === null ? "" : `, about ${answer.secondsLeft} s left`;
      if (answer.complete) {
        this.#wanted = null;
        this.#show(null, this.#note);
        if (this.#next) this.start(this.#next);
      } else if (this.#next && arrivedMs - this.#startedMs > GRACE_MS) this.start(this.#next);
      else if (answer.picture || answer.pauseMs || asked.seen !== undefined || arrivedMs - this.#startedMs > EAGER_MS) {
        this.#show(answer.share, `${Math.floor(100 * answer.share)}%${left}`);
        // A picture that is slow to draw is drawn less often, so the sliders stay free.
        await this.#pause(Math.max(answer.pauseMs ?? 0, Math.min(POLL_MS + 3 * (performance.now() - arrivedMs), 1500)));
      }
    }
    if (!isOver) await ask("leave", { tool: this.tool });
    this.#polling = false;
    if (this.#wanted) this.#poll();
  }

  /** New settings or Cancel cut it short. @param {number} ms @returns {Promise<void>} */
  #pause(ms) {
    return new Promise((resolve) => later((this.#wake = resolve), ms));
  }

  /** A reason why there is nothing to draw stands in the picture's place. @param {{error: string, isReason?: boolean, remedy?: Remedy}} refusal */
  #fail({ error, isReason, remedy }) {
    const next = this.#next;
    this.#wanted = null;
    this.#show(null, "", true);
    if (isReason && this.onNothing) this.onNothing(sentence(error), remedy);
    else {
      say(this.tool, sentence(error));
      if (!next) this.onFailure();
    }
    if (next) this.start(next);
  }

  /** @param {number | null} share @param {string} status */
  #show(share, status, hasFailed = false) {
    const bar = document.getElementById(`${this.tool}-progress`);
    if (!(bar instanceof HTMLProgressElement)) return;
    bar.hidden = byId(`${this.tool}-cancel`).hidden = share === null;
    bar.value = share ?? 0;
    bar.parentElement?.classList.toggle("cancelled", this.isCancelled || hasFailed);
    byId(`${this.tool}-status`).replaceChildren(...rich(status));
  }
}
