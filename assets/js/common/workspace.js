// All that a visitor has made on this visit. It outlasts a change of model, and a reload of the page.
import { setup } from "./dom.js";
import { listen } from "./lifetime.js";

const STORED_AS = "hco-workspace";

/** Only a reload or Back continues a visit. A link that is opened in the same tab begins another. @returns {Workspace | null} */
function stored() {
  try {
    const found = JSON.parse(sessionStorage.getItem(STORED_AS) ?? "null");
    return found?.format === setup.linkVersion && found.visit === history.state?.visit ? found : null;
  } catch {
    return null;
  }
}

function store() {
  try {
    sessionStorage.setItem(STORED_AS, JSON.stringify(workspace));
  } catch {
    // Where storage is forbidden, a reload keeps only the view in the address.
  }
}

/** @type {Workspace} */
export const workspace = (window.hcoWorkspace ??= stored() ?? {
  ...{ visit: Math.random(), format: setup.linkVersion },
  ...{ places: {}, home: "", work: "", returningTo: "", headingFor: "" },
  ...{ undo: [], redo: [], files: [], awaitedLink: "" },
});

listen(window, "pagehide", store);
listen(window, "blur", store); // a phone may discard a tab that was left without further notice
