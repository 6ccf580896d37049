// Turns the page into that of another model, without loading it anew.
import { writeAddressNow } from "./address.js";
import { all, byId, say, sentence, setup, sleep } from "./dom.js";
import { end } from "./lifetime.js";
import { ask } from "./server.js";

const RETRY_MS = 1000;
/** @type {{report: Partial<Opened>, isInHistory: boolean} | null} */
let pending = null;

/** The switch that is waiting for the server. Its `report` is made once the new page is there. */
export const pendingSwitch = () => pending;

export function cancelSwitch() {
  pending = null;
  say("switch");
  document.body.classList.remove("switching");
}

/** @param {string} reason */
const refuse = (reason) => say("switch", sentence(`That model was not opened: ${reason}`));

/** @param {Setup} next */
function startAgainWith(next) {
  const wasChosenByLink = Boolean(document.activeElement?.closest(".shelf"));
  ask("leave", {});
  end();
  byId("hco-setup").textContent = JSON.stringify({ ...next, switches: (setup.switches ?? 0) + 1 });
  window.hcoStart();
  const chosen = all(".shelf [aria-current=true]").find((link) => link.offsetParent);
  ((wasChosenByLink && chosen) || byId("main")).focus({ preventScroll: true });
  scrollTo(0, 0);
}

/**
 * Show this link, which is of any model. The present page stays until the other is ready.
 * @param {string} query @param {boolean} isInHistory whether the address bar has it already
 */
export async function switchTo(query, isInHistory = false) {
  const mine = (pending = { report: {}, isInHistory });
  document.body.classList.add("switching");
  /** @type {Reply<Setup>} */
  let next;
  while ((next = await ask("page", { link: query })).retry && pending === mine) await sleep(RETRY_MS);
  if (pending !== mine) return;
  cancelSwitch();
  if (next.error !== undefined) return refuse(next.error);
  const { settings, problems = [] } = next.opened;
  if (problems.length && !Object.keys(settings).length && !isInHistory) return refuse(problems[0]);
  if (!isInHistory) writeAddressNow({}, query, true);
  startAgainWith({ ...next, opened: { ...next.opened, ...mine.report, settings } });
}
