// Requests to the server's private routes.
import { remembered, say, sentence, setup } from "./dom.js";

export const NO_ANSWER = "The server is not answering. Your settings are kept, and the page will try again.";

function randomName() {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}

const visitor = remembered("visitor") ?? randomName();
remembered("visitor", visitor);
/** Who asks. A frame on another site gets no cookie, so there the server goes by this name. */
export const sender = { visitor, tab: randomName() };

/**
 * The answer as JSON or as {file, caution}.
 * @param {string} route @param {object} body @returns {Promise<Reply<any>>}
 */
export async function ask(route, body) {
  try {
    const response = await fetch(`${setup.prefix}_hco/${route}`, {
      method: "POST",
      headers: body instanceof Blob ? {} : { "Content-Type": "application/json" },
      body: body instanceof Blob ? body : JSON.stringify({ ...body, ...sender }),
      keepalive: route === "leave",
    });
    if (response.status > 500) throw new Error("a proxy found no server");
    say("server");
    if (response.headers.get("Content-Type")?.includes("json")) return await response.json();
    if (response.status === 413) return { error: "this is larger than the server takes" };
    if (!response.ok) return { error: `the server said ${response.status}` };
    return { file: await response.blob(), caution: decodeURIComponent(response.headers.get("Hco-Caution") ?? "") };
  } catch {
    say("server", NO_ANSWER);
    return { error: "no answer from the server", retry: true };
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

addEventListener("pagehide", () => ask("leave", {}));
