// Circuits beyond the plain pair: which parts of the page they need, and their small drawing.
import { all, byId, dataOf, setup } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";
import { keepingTheCell, nameOf, neuronCount, wiresIn } from "../common/wiring.js";
import { drawingOf, keyToWires } from "./circuits-drawing.js";
import { startEditor } from "./circuits-editor.js";
import { startPairGap } from "./circuits-strength.js";
import { offerToSave } from "./export.js";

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
  byId("wiring-key").replaceChildren(...keyToWires());
  byId("drawing-save").onclick = saveDrawing;
  byId("circuit-new").onclick = () => view.update({ ...keepingTheCell(setup.circuits.blank), ...alwaysStated() });
  startEditor();
  startPairGap();
}
