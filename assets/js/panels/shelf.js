// The choice of a model. The visitor's own files stay in the list, and each model opens as it was left.
import { all, byId, element, onClick, setup, wantsNewTab } from "../common/dom.js";
import { exploredWith } from "../common/places.js";
import * as view from "../common/view.js";
import { workspace } from "../common/workspace.js";
import { sayCompiling } from "./own-model.js";

const MOST_FILES = 6;

/** The name of a file's model begins with the file's stem, and ends with the digest of its text. @param {string} name */
export function fileOf(name) {
  const parts = name.split(":");
  return parts.length > 1 ? { stem: parts[0], digest: parts.at(-1) } : null;
}

/** @param {HTMLElement} link */
const targetOf = (link) => view.fromQuery(/** @type {HTMLAnchorElement} */ (link).search);

/** The model in use starts afresh. @param {HTMLElement} link @param {MouseEvent} event */
function choose(link, event) {
  if (wantsNewTab(event)) return;
  event.preventDefault();
  const { model, page } = targetOf(link);
  view.open(model === setup.model.name && page === "explore" ? { model } : { ...exploredWith(model), page });
  if (link.matches("[data-model-file][aria-current=false]") && !workspace.files.includes(model)) sayCompiling(link.textContent ?? "", "switch");
}

/** A later version of a file takes the place of the earlier one. @param {HTMLElement} shelf */
function listOwnFiles(shelf) {
  const links = all("a", shelf);
  const listed = links.map((link) => JSON.stringify(fileOf(targetOf(link).model)));
  const unlisted = workspace.files.filter((model) => !listed.includes(JSON.stringify(fileOf(model))));
  const added = unlisted.map((model) => {
    const [stem, query] = [fileOf(model)?.stem ?? "", view.toQuery({ model, page: targetOf(links[0]).page })];
    const attributes = { href: `?${query}`, title: `From the file ${stem}.ode`, class: "button small", "aria-current": "false", "data-model-file": "" };
    return element("a", attributes, stem);
  });
  all(":scope > a", shelf).at(-1)?.after(...added);
}

export function startShelf() {
  const file = fileOf(setup.model.name);
  if (file) workspace.files = [...workspace.files.filter((model) => fileOf(model)?.stem !== file.stem), setup.model.name].slice(-MOST_FILES);
  all("nav.shelf").forEach(listOwnFiles);
  onClick(".shelf a", choose);
  for (const button of all("[data-open-own]")) {
    button.hidden = !setup.takesModels;
    button.onclick = () => byId("file-input").click();
  }
}
