// Small helpers. Text from outside only ever becomes text nodes.
export const setup = JSON.parse(document.getElementById("hco-setup").textContent);
export const byId = (id) => document.getElementById(id);
export const all = (selector, root = document) => [...root.querySelectorAll(selector)];
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const isPressed = (button) => button.getAttribute("aria-pressed") === "true";

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The text, with what follows an underscore as a subscript. */
export const rich = (text) => text.split(/_([A-Za-z0-9]+)/).map((part, i) => (i % 2 ? element("sub", {}, part) : part));

export function onClick(selector, handle) {
  document.addEventListener("click", (event) => {
    const target = event.target.closest(selector);
    if (target) handle(target, event);
  });
}

export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

export function saveFile(blob, name) {
  const link = element("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Show a message, in place of the last on this topic. No text takes it away. */
export function say(topic, text, { passing = false } = {}) {
  const old = all("#messages > *").find((message) => message.dataset.topic === topic);
  if (old?.firstChild.textContent === text && !passing) return;
  old?.remove();
  if (!text) return;
  const dismiss = element("button", { ariaLabel: "Dismiss", onclick: () => message.remove() }, "×");
  const message = element("div", { role: passing ? "status" : "alert" }, element("span", {}, text), dismiss);
  message.dataset.topic = topic;
  byId("messages").append(message);
  if (passing) setTimeout(() => message.remove(), 3000);
}

/** A message from the server, as a sentence. */
export const sentence = (text) => `${text.replace(/^[a-z]+(?= )(?<!^g)/, (word) => word[0].toUpperCase() + word.slice(1))}${/[.?]$/.test(text) ? "" : "."}`;
