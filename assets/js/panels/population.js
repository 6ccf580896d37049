// The tool Population, and the fit to its target.
import { boxesAreGood } from "../common/bindings.js";
import { byId, say, setText, setup } from "../common/dom.js";
import { DrawnPicture } from "../common/picture.js";
import { live } from "../common/runs.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { onToolShown } from "./tools.js";

const MAP_SIDES = ["x", "x_start", "x_stop", "y", "y_start", "y_stop"];

/** @param {boolean} likeTheRecording @returns {Promise<{vary: string, target: string} | null>} */
function suggestions(likeTheRecording) {
  const settings = view.pick([...setup.keys.scenario, ...MAP_SIDES, ...(likeTheRecording ? ["recorded"] : [])]);
  return askOrSay("population", "aim", { settings, periodMs: live.answer?.periodMs });
}

/** @param {boolean} likeTheRecording */
export async function aim(likeTheRecording) {
  const found = await suggestions(likeTheRecording);
  if (found?.target) view.update({ vary: view.get("vary") || found.vary, target: found.target });
  else if (found) say("population", "This run has no period to aim for.");
}

/** So that the first click on Draw or Fit works, and the boxes show how they are written. */
async function fillEmptyBoxes() {
  const isUntouched = () => !view.get("vary") && !view.get("target");
  const found = isUntouched() && (await suggestions(Boolean(view.get("recorded"))));
  if (found && isUntouched()) view.amend({ vary: found.vary, target: found.target });
}

/** @param {DrawnPicture} picture */
function startFit(picture) {
  const words = byId("fit-words");
  /** @type {Watch<{settings?: Settings, words?: string}>} */
  const watch = new Watch("fit", (fit) => {
    if (!fit.settings) return;
    view.update(fit.settings);
    setText(words, fit.words ?? "");
  });
  byId("fit-draw").onclick = async () => {
    if (!(await boxesAreGood(picture.pane))) return;
    await fillEmptyBoxes();
    setText(words, "");
    watch.start(view.fromQuery(picture.query()));
  };
  // Its answer would take the place of settings that it has not seen.
  view.subscribe([...setup.keys.scenario, "vary", "target"], () => {
    setText(words, "");
    if (!byId("fit-cancel").hidden) watch.stop();
  });
}

export function startPopulation() {
  const picture = new DrawnPicture("population", { keys: setup.keys.population });
  let isShown = false;
  onToolShown((tool) => {
    if (tool === "population" && !isShown && live.answer) fillEmptyBoxes();
    isShown = tool === "population";
  });
  byId("population-draw").onclick = async () => {
    if (!(await boxesAreGood(picture.pane))) return;
    await fillEmptyBoxes();
    picture.draw();
  };
  byId("target-run").onclick = () => aim(false);
  byId("target-recording").onclick = () => aim(true);
  view.subscribe(["recorded"], () => (byId("target-recording").hidden = !view.get("recorded")));
  startFit(picture);
}
