// Requests to the server's private routes.
import { say, sentence, setup } from "./dom.js";

export const tab = crypto.getRandomValues(new BigUint64Array(1))[0].toString(36);
export const NO_ANSWER = "The server is not answering. Your settings are kept, and the page will try again.";

/** The answer as JSON or as {file}. A failure is {error}, with `retry` if asking again may help. */
export async function ask(route, body) {
  const isFile = body instanceof Blob;
  try {
    const response = await fetch(`${setup.prefix}_hco/${route}`, {
      method: "POST",
      headers: isFile ? {} : { "Content-Type": "application/json" },
      body: isFile ? body : JSON.stringify({ ...body, tab }),
      keepalive: route === "leave",
    });
    if (response.status > 500) throw new Error("a proxy found no server");
    say("server");
    if (response.headers.get("Content-Type")?.includes("json")) return await response.json();
    if (response.status === 413) return { error: "this is larger than the server takes" };
    return response.ok ? { file: await response.blob() } : { error: `the server said ${response.status}` };
  } catch {
    say("server", NO_ANSWER);
    return { error: "no answer from the server", retry: true, offline: true };
  }
}

/** The answer, or null after saying what went wrong. */
export async function askOrSay(topic, route, body) {
  const answer = await ask(route, body);
  say(topic, answer.error && sentence(answer.error));
  return answer.error ? null : answer;
}

addEventListener("pagehide", () => ask("leave", {}));
