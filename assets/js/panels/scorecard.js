// The page that scores the paper's claims.
import { byId, element, rich } from "../common/dom.js";
import { startStreamed } from "../common/pages.js";

/** @typedef {{verdict: string, measured: string, link: string, label: string}} Finding */

/** @param {Finding} found */
function finding({ verdict, measured, link, label }) {
  const evidence = element("a", { href: link, class: "evidence", "data-open": "" }, `Open the ${label}`);
  return [element("b", { class: `verdict ${verdict}` }, verdict), " ", ...rich(measured), " ", evidence];
}

/** @param {{headings: string[], rows: {texts: string[], findings: Finding[]}[]}} picture */
function showClaims({ headings, rows }) {
  byId("claim-headings").replaceChildren(...headings.map((text) => element("th", {}, ...rich(text))));
  const lines = rows.map(({ texts, findings }) => {
    const cells = [...texts.map(rich), ...findings.map(finding)];
    return element("tr", {}, ...cells.map((content) => element("td", {}, ...content)));
  });
  byId("claims").replaceChildren(...lines);
}

export const startScorecard = () => startStreamed("scorecard", ["tau_h_floor"], showClaims, { headings: [], rows: [] });
