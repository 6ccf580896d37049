// Circuits beyond the plain pair: which parts of the page they need, and their small drawing.
import { bindEdit } from "../common/bindings.js";
import { circuit, editOrSay, isPlainPair } from "../common/circuit.js";
import { all, byId, dataOf, setup } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";
import { keepingTheCell, neuronCount } from "../common/wiring.js";
import { bodyOf, drawingOf, keyToWires } from "./circuits-drawing.js";
import { startEditor } from "./circuits-editor.js";
import { startInspector } from "./circuits-inspector.js";
import { startOwnSliders } from "./circuits-sliders.js";
import { startPairGap } from "./circuits-strength.js";
import { offerToSave } from "./export.js";

const alwaysStated = () => view.pick(setup.model.alwaysStated, { ...setup.defaults, ...view.current() });
export const isCircuit = () => view.get("page") === "circuits" || neuronCount() > 2 || Boolean(setup.animal);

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
  const [host, described] = [byId("circuit-wired"), isPlainPair() ? null : circuit.described];
  host.hidden = !described;
  host.replaceChildren(...(described ? [described.body ? bodyOf(described.body, described.cells) : drawingOf(described)] : []));
  host.setAttribute("aria-label", described?.body?.meaning ?? `${neuronCount()} neurons. ${described?.wires.map(({ title }) => title).join(", ") ?? ""}`);
}

async function makeThemDiffer() {
  if (await editOrSay({ do: "differ" }, () => "neuron-2")) byId("own-sliders").scrollIntoView({ block: "nearest" });
}

async function makeAChain() {
  const [count, does] = [byId("chain-box", HTMLInputElement).value, byId("chain-link", HTMLSelectElement).value];
  if (await editOrSay({ do: "chain", count, does })) byId("chain", HTMLDetailsElement).open = false;
}

async function saveDrawing() {
  const answer = await askOrSay("share", "drawing", { settings: view.scenario() });
  if (!answer) return;
  plot("wiring-figure").show(answer.figure, answer.stamp);
  offerToSave(["wiring-figure"]);
}

export function startCircuits() {
  document.body.classList.toggle("animal", Boolean(setup.animal));
  document.body.classList.toggle("whole-circuit", setup.model.hasOwnSynapses);
  view.subscribe(["page", "neurons"], showParts);
  view.subscribe(["neurons", "synapses", "gaps", "cells", "set", "tied"], () => isPlainPair() && showDrawing());
  circuit.onDescribed(showDrawing);
  view.subscribe(["tied"], bindEdit(byId("ties-box", HTMLInputElement), () => view.get("tied"), (text) => ({ do: "tie", text })));
  for (const button of all("[data-differ]")) button.onclick = makeThemDiffer;
  byId("chain-make").onclick = makeAChain;
  byId("wiring-key").replaceChildren(...keyToWires());
  byId("drawing-save").onclick = saveDrawing;
  byId("circuit-new").onclick = () => view.update({ ...keepingTheCell(setup.circuits.blank), ...alwaysStated() });
  startEditor();
  startInspector();
  startOwnSliders();
  startPairGap();
}
