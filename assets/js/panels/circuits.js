// Circuits beyond the plain pair: which parts of the page they need, their small drawing, and the way to their page.
import { all, byId, dataOf, setup } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";
import { nameOf, neuronCount, wiresIn } from "../common/wiring.js";
import { drawingOf, keyToWires } from "./circuits-drawing.js";
import { startEditor } from "./circuits-editor.js";
import { startPairGap } from "./circuits-strength.js";
import { startUndo } from "./circuits-undo.js";
import { offerToSave } from "./export.js";

/** @type {Record<string, Settings>} as each was left, so that a visit to the other loses nothing */
const views = { explore: {}, circuits: {} };
/** The page that the scenario in hand belongs to. */
let home = "explore";

const alwaysStated = () => view.pick(setup.model.alwaysStated, { ...setup.defaults, ...view.current() });
export const isCircuit = () => view.get("page") === "circuits" || neuronCount() > 2;

function showParts() {
  const count = neuronCount();
  document.body.classList.toggle("beyond-pair", isCircuit() && !setup.model.hasOwnSynapses);
  document.body.classList.toggle("many", count > 2);
  document.body.dataset.count = String(count);
  for (const part of all("[data-neurons]")) {
    const [least, most] = dataOf(part, "neurons").split("-").map(Number);
    part.hidden = count < least || count > most;
  }
}

/** The plain pair has a picture of its own, with words. */
function showDrawing() {
  const [host, wires] = [byId("circuit-wired"), wiresIn()];
  const isPlain = neuronCount() <= 2 && !view.current().synapses && !view.get("gaps");
  host.hidden = isPlain;
  host.replaceChildren(...(isPlain ? [] : [drawingOf(neuronCount(), wires)]));
  host.setAttribute("aria-label", `${neuronCount()} neurons. ${wires.map(nameOf).join(", ")}`);
}

function remember() {
  if (setup.model.hasOwnSynapses) return; // it has no page for wiring
  const page = view.get("page");
  if (page === "lesson") home = neuronCount() > 2 ? "circuits" : "explore";
  else if (page in views) [home, views[page]] = [page, view.current()];
  else if (neuronCount() > 2) [home, views.circuits] = ["circuits", view.current()];
}

/** @param {string} page */
function goTo(page) {
  if (page === home) return view.update({ page });
  const first = page === "circuits" && !views.circuits.page ? { ...setup.circuits.opening, ...alwaysStated() } : {};
  view.open({ ...view.pick(["model"]), ...views[page], ...first, page });
}

async function saveDrawing() {
  const answer = await askOrSay("share", "drawing", { settings: view.scenario() });
  if (!answer) return;
  plot("wiring-figure").show(answer.figure, answer.stamp);
  offerToSave(["wiring-figure"]);
}

export function startCircuits() {
  document.body.classList.toggle("whole-circuit", setup.model.hasOwnSynapses);
  view.subscribe(["page", "neurons"], showParts);
  view.subscribe(["neurons", "synapses", "gaps", "e_syn"], showDrawing);
  view.subscribe(view.everyKey, remember);
  for (const page of Object.keys(views)) {
    all(`header [data-set="page=${page}"]`)[0].onclick = (event) => {
      event.preventDefault(); // or the tab would only change the page
      goTo(page);
    };
  }
  byId("wiring-key").replaceChildren(...keyToWires());
  byId("drawing-save").onclick = saveDrawing;
  byId("circuit-new").onclick = () => view.update({ ...setup.circuits.blank, ...alwaysStated() });
  startUndo();
  startEditor();
  startPairGap();
}
