// Small helpers. Text from outside only ever becomes text nodes.
import { hasEnded, later, listen } from "./lifetime.js";

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id @param {new () => T} [kind] @returns {T}
 */
export function byId(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof (kind ?? HTMLElement))) throw new Error(`The page has no such element: ${id}`);
  return /** @type {T} */ (found);
}

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} selector @param {ParentNode} root @returns {T[]}
 */
export const all = (selector, root = document) => /** @type {T[]} */ ([...root.querySelectorAll(selector)]);

/** @type {Setup} */
export const setup = JSON.parse(byId("hco-setup").textContent ?? "");

/** Where requests through Dash are numbered from, so that a late reply to the model before fits none. */
export const FIRST_ORDER = (setup.switches ?? 0) * 1e9;

/** What stands for a millisecond in this model's time. */
export const TIME_UNIT = setup.model.millisecond;

/** A time of the model with this many decimals, or with as many more as its unit needs. @param {number} time @param {number} decimals */
export const timeText = (time, decimals) => time.toFixed(Math.min(decimals + Math.max(-Math.floor(Math.log10(TIME_UNIT)), 0), 20));

/** @param {HTMLElement} target @param {string} name */
export const dataOf = (target, name) => target.dataset[name] ?? "";

/** @param {number} ms */
export const sleep = (ms) => new Promise((resolve) => later(() => resolve(null), ms));

/** @param {HTMLElement} button */
export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";

/** @param {HTMLElement} target @param {string} state @param {boolean} on */
export function setAria(target, state, on) {
  if (target.getAttribute(`aria-${state}`) !== String(on)) target.setAttribute(`aria-${state}`, String(on));
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Record<string, string>} attributes @param {(Node | string)[]} children
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {(Node | string)[]} children */
export function svgElement(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** What follows an underscore, as in g_Na. */
export const SUBSCRIPT = /_([A-Za-z0-9]+)/g;

/** The text with its subscripts. @param {string} text */
export const rich = (text) => text.split(SUBSCRIPT).map((part, i) => (i % 2 ? element("sub", {}, part) : part));

/** The element around an event's target that matches. @param {Event} event @param {string} selector */
export function around({ target }, selector) {
  return target instanceof Element ? /** @type {HTMLElement | null} */ (target.closest(selector)) : null;
}

/** @param {string} selector @param {(target: HTMLElement, event: MouseEvent) => unknown} handle */
export function onClick(selector, handle) {
  listen(document, "click", (event) => {
    const target = around(event, selector);
    if (target) handle(target, event);
  });
}

/** After a removal the next thing takes its place under the pointer, so the second half of a double click is ignored. */
export function ignoreRepeatedRemovals() {
  listen(document, "click", (event) => event.detail > 1 && around(event, "[data-removes]") && event.stopPropagation(), { capture: true });
}

/** @param {MouseEvent} event */
export const wantsNewTab = (event) => event.ctrlKey || event.metaKey || event.shiftKey;

/** @param {Element} target @param {string} text */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** @param {Blob} blob @param {string} name */
export function saveFile(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  window.setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Safari has <dialog> from 15.4. Before that, the style sheet makes do with the attribute. @param {string} id */
export function openDialog(id) {
  const dialog = /** @type {HTMLDialogElement} */ (byId(id));
  if (dialog.showModal) dialog.showModal();
  else dialog.setAttribute("open", "");
}

export function closeDialogs() {
  for (const dialog of /** @type {HTMLDialogElement[]} */ (all("dialog[open]"))) {
    if (dialog.close) dialog.close();
    else dialog.removeAttribute("open");
  }
}

/**
 * Show a message, in place of the last on this topic. No text takes it away.
 * @param {string} topic @param {string} [text]
 * @param {{passing?: boolean, waiting?: boolean, offer?: HTMLElement}} options one that is `waiting` tells of work under way
 */
export function say(topic, text, { passing = false, waiting = false, offer } = {}) {
  if (hasEnded()) return;
  const old = all("#messages > *").find((message) => message.dataset.topic === topic);
  if (old?.firstChild?.textContent === text && !passing && !offer) return;
  old?.remove();
  if (!text) return;
  const dismiss = element("button", { "aria-label": "Dismiss", "data-removes": "" }, "×");
  const attributes = { role: passing || waiting ? "status" : "alert", "data-topic": topic };
  const message = element("div", attributes, element("span", {}, text), offer ?? "", waiting ? element("progress", { "aria-label": "Working" }) : dismiss);
  dismiss.onclick = () => message.remove();
  byId("messages").append(message);
  if (passing) window.setTimeout(() => message.remove(), 3000);
}

/** A message from the server, as a sentence. The key g keeps its case. @param {string} text */
export function sentence(text) {
  const opening = text.replace(/^(?!g )[a-z]+(?= )/, (word) => word[0].toUpperCase() + word.slice(1));
  return /[.?]$/.test(text) ? opening : `${opening}.`;
}

/**
 * What this browser keeps between visits, or null where storage is forbidden.
 * @param {string} name @param {string} [value]
 */
export function remembered(name, value) {
  try {
    if (value !== undefined) localStorage.setItem(`hco-${name}`, value);
    return localStorage.getItem(`hco-${name}`);
  } catch {
    return null;
  }
}
