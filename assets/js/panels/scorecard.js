// The page that scores the paper's claims. It opens on this release's own measurement, and can repeat it.
import { all, byId, element, rich, say, sentence, setText, sleep } from "../common/dom.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";

/** @typedef {{verdict: string, measured: string, link: string, label: string}} Finding */
/** @typedef {{headings: string[], rows: {texts: string[], findings: Finding[]}[], note: string}} Claims */
/** @typedef {Claims & {floors: string[], release: string}} StoredClaims it has a column for each of these floors of τ_h */
const RETRY_MS = 2000;
/** @type {Promise<StoredClaims> | null} */
let stored = null;
/** The id of the row that a link has led to. */
let wantedRow = location.hash.slice(1);

/** This release's own measurement. */
export const storedClaims = () => (stored ??= fetchStored());

/** @returns {Promise<StoredClaims>} */
async function fetchStored() {
  for (;;) {
    const answer = await ask("scorecard", {});
    say("claims", answer.error && sentence(answer.error));
    if (!answer.error) return answer;
    await sleep(RETRY_MS);
  }
}

/** Go to the scorecard, and to this row of it. @param {string} id */
export function showClaim(id) {
  wantedRow = id;
  view.update({ page: "scorecard" });
}

/** @param {Finding} found */
function finding({ verdict, measured, link, label }) {
  const evidence = element("a", { href: link, class: "evidence", "data-open": "" }, `Open the ${label}`);
  return [element("b", { class: `verdict ${verdict}` }, verdict), " ", ...rich(measured), " ", evidence];
}

/** @param {Pick<Claims, "headings" | "rows">} claims @param {string} source */
function showClaims({ headings, rows }, source) {
  byId("claim-headings").replaceChildren(...headings.map((text) => element("th", {}, ...rich(text))));
  const lines = rows.map(({ texts, findings }, place) => {
    const cells = [...texts.map(rich), ...findings.map(finding)];
    // A narrow screen has no columns, so there each cell repeats its heading.
    return element("tr", { id: `claim-${place + 1}`, tabindex: "-1" }, ...cells.map((content, k) => element("td", {}, element("span", { class: "column" }, ...rich(headings[k]), ": "), ...content)));
  });
  byId("claims").replaceChildren(...lines);
  setText(byId("scorecard-source"), source);
}

/** The stored table stays on screen until there is something to take its place. @param {Claims} claims */
async function showMeasured({ headings, rows }) {
  const known = await storedClaims();
  const rest = known.rows.slice(rows.length);
  if (!rest.length) showClaims({ headings, rows }, "Measured on this server.");
  else if (String(headings) === String(known.headings)) {
    showClaims({ headings, rows: [...rows, ...rest] }, `The first ${rows.length} of these were measured on this server, and the rest for release ${known.release}.`);
  }
}

export function startScorecard() {
  const watch = new Watch("scorecard", showMeasured);
  // The floor as printed always has a column of its own, so it stands for the usual table.
  async function measure() {
    const [{ floors }, floor] = [await storedClaims(), view.get("tau_h_floor")];
    watch.start({ tau_h_floor: floors.includes(floor) ? floors[0] : floor });
  }
  byId("scorecard-draw").onclick = measure;
  view.subscribe(["page", "tau_h_floor"], async () => {
    watch.stop();
    if (view.get("page") !== "scorecard") return;
    const [known, floor] = [await storedClaims(), view.get("tau_h_floor")];
    if (view.get("page") !== "scorecard") return;
    const source = `These are the results of “hco paper” for release ${known.release}.`;
    if (known.floors.includes(floor)) {
      showClaims(known, `${source} Measure again repeats them on this server, in a few minutes.`);
      setText(byId("scorecard-status"), known.note);
    } else {
      showClaims(known, `${source} It has none for a floor of ${floor} ms. Those take a few minutes to measure, and will then replace this table.`);
      measure();
    }
    const row = all("#claims tr").find(({ id }) => id === wantedRow);
    wantedRow = "";
    row?.focus({ preventScroll: true });
    row?.scrollIntoView({ block: "center" });
  });
}
