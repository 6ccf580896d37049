// Shows the parts that the view asks for.
import { all, byId, closeDialogs, dataOf, onClick, setAria } from "./dom.js";
import * as view from "./view.js";
import { Watch } from "./watch.js";

/** @param {string} condition such as page=explore,lesson */
function holds(condition) {
  const [key, values] = condition.split("=");
  return values.split(",").includes(view.get(key));
}

function showParts() {
  for (const part of all("[data-when]")) part.hidden = !holds(dataOf(part, "when"));
  for (const tab of all("[data-set]")) setAria(tab, "current", holds(dataOf(tab, "set")));
  document.body.dataset.page = view.get("page");
}

/**
 * A page that fills as the server computes it, and only while it is open.
 * @template T
 * @param {string} page @param {string[]} keys @param {(picture: T) => void} show @param {T} blank
 */
export function startStreamed(page, keys, show, blank) {
  const watch = new Watch(page, show);
  const start = () => watch.start(view.pick(keys));
  byId(`${page}-draw`).onclick = start;
  view.subscribe(["page", ...keys], () => {
    if (view.get("page") !== page) return watch.stop();
    show(blank);
    start();
  });
}

export function startPages() {
  view.subscribe(["page", "figure"], showParts);
  onClick("[data-close]", closeDialogs);
}
