// Under a figure of the paper: which of its claims agree, each with a link to its row of the scorecard.
import { byId, element, onClick, rich, wantsNewTab } from "../common/dom.js";
import * as view from "../common/view.js";
import { showClaim, storedClaims } from "./scorecard.js";

/** @type {Record<string, string>} */
const VERDICTS = { agrees: "Agree", shifted: "Shifted", differs: "Differ" };

async function show() {
  if (view.get("page") !== "paper") return;
  const { rows, floors } = await storedClaims();
  const column = Math.max(floors.indexOf(view.get("tau_h_floor")), 0);
  const own = rows.flatMap(({ texts: [figures, claim, paper], findings }, place) =>
    figures.split(", ").includes(view.get("figure")) ? [{ words: `${claim} (${paper})`, verdict: findings[column].verdict, place }] : [],
  );
  const groups = Object.entries(VERDICTS).flatMap(([verdict, title]) => {
    const links = own.filter((claim) => claim.verdict === verdict).map(({ words, place }) => {
      const href = `${view.link({ page: "scorecard" })}#claim-${place + 1}`;
      return element("li", {}, element("a", { href }, ...rich(words)));
    });
    return links.length ? [element("div", {}, element("b", { class: `verdict ${verdict}` }, title), element("ul", {}, ...links))] : [];
  });
  const counts = Object.keys(VERDICTS).map((verdict) => own.filter((claim) => claim.verdict === verdict).length);
  const tally = `${counts[0]} ${counts[0] === 1 ? "agrees" : "agree"}, ${counts[1]} shifted, ${counts[2]} ${counts[2] === 1 ? "differs" : "differ"}`;
  byId("figure-tally").replaceChildren(...rich(`The paper’s claims about this figure, at a floor of τ_h of ${floors[column]} ms: ${tally}`));
  byId("figure-verdicts").replaceChildren(...groups);
  byId("figure-claims").hidden = !own.length;
}

export function startFigureClaims() {
  view.subscribe(["page", "figure", "tau_h_floor"], show);
  onClick("#figure-verdicts a", (link, event) => {
    if (wantsNewTab(event)) return;
    event.preventDefault();
    showClaim(/** @type {HTMLAnchorElement} */ (link).hash.slice(1));
  });
}
