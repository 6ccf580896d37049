// Requests to the server's private routes.
import { serverIsBack, UNANSWERED } from "./connection.js";
import { remembered, say, sentence, setup } from "./dom.js";
import { listen, unlessEnded } from "./lifetime.js";

// The page repeats these by itself, so they wait while the server is away. The others follow a click, and
// fail instead of taking effect long after it.
const REPEATED = ["watch", "play", "lesson", "read", "page", "scorecard", "pinned", "circuit"];

function randomName() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

const visitor = remembered("visitor") ?? randomName();
remembered("visitor", visitor);
/** Who asks. A frame on another site gets no cookie, so there the server goes by this name. */
export const sender = { visitor, tab: randomName() };

/** A part of the view means nothing without its model. @param {{settings?: object}} body */
function forThisModel(body) {
  const isUsual = setup.model.name === setup.defaults.model;
  return body.settings && !isUsual ? { ...body, settings: { model: setup.model.name, ...body.settings } } : body;
}

/**
 * The answer as JSON or as {file, caution}.
 * @param {string} route @param {object} body @returns {Promise<Reply<any>>}
 */
export const ask = (route, body) => unlessEnded(answerTo(route, body));

/** @param {string} route @param {object} body */
async function answerTo(route, body) {
  const away = REPEATED.includes(route) && serverIsBack();
  if (away) await away;
  try {
    const response = await fetch(`${setup.prefix}_hco/${route}`, {
      method: "POST",
      headers: body instanceof Blob || body instanceof FormData ? {} : { "Content-Type": "application/json" },
      body: body instanceof Blob || body instanceof FormData ? body : JSON.stringify({ ...forThisModel(body), ...sender }),
      keepalive: route === "leave" && !("tool" in body), // it must outlive the page
    });
    if (response.headers.get("Content-Type")?.includes("json")) return await response.json();
    if (response.status === 413) return { error: "this is larger than the server takes" };
    if (!response.ok) return { error: `the server said ${response.status}` };
    return { file: await response.blob(), caution: decodeURIComponent(response.headers.get("Hco-Caution") ?? "") };
  } catch {
    return { error: UNANSWERED, retry: true };
  }
}

/**
 * The answer, or null after saying what went wrong.
 * @param {string} topic @param {string} route @param {object} body
 */
export async function askOrSay(topic, route, body) {
  const answer = await ask(route, body);
  say(topic, answer.error && sentence(answer.error));
  return answer.error ? null : answer;
}

listen(window, "pagehide", () => ask("leave", {}));
