// Noise and periodic drives, and the two pictures that one click draws of them.
import { byId, dataOf, setText, setup } from "../common/dom.js";
import { startItemList } from "../common/item-list.js";
import { DrawnPicture } from "../common/picture.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { neuronCount, numbersUpTo } from "../common/wiring.js";

/** Into the first neuron that has none, in step with the last drive or else with the rhythm. @param {HTMLElement} button */
function newDrive(button) {
  const drives = view.items("drives");
  const free = numbersUpTo(neuronCount()).find((number) => drives.every(([neuron]) => Number(neuron) !== number));
  return [String(free ?? 1), String(live.drivePeriodMs()), dataOf(button, "amplitude")];
}

function startNoise() {
  const [onOff, reseed] = [byId("noise-switch"), byId("noise-reseed", HTMLButtonElement)];
  const isOn = () => Number(view.get("noise")) > 0;
  onOff.onclick = () => view.update({ noise: isOn() ? "0" : dataOf(onOff, "amount") });
  reseed.onclick = () => view.update({ noise_seed: String((Number(view.get("noise_seed")) + 1) % (Number(dataOf(reseed, "most")) + 1)) });
  view.subscribe(["noise", "signal_start"], () => {
    setText(onOff, isOn() ? "Remove noise" : "Add noise");
    reseed.disabled = !view.hasNoise();
    // Once it has shown, it stays, so that a box does not vanish under the cursor.
    byId("signal-start").hidden &&= !Number(view.get("signal_start"));
  });
}

/** @param {string} question the tool that plans it @param {string} tool that draws it */
function startQuestion(question, tool) {
  const watch = new Watch(question, (/** @type {{settings: Settings}} */ { settings }) => {
    DrawnPicture.of[tool].drawWith({ ...settings, tool, beside: "tool", orbit_ms: "" });
  });
  byId(`${question}-plan`).onclick = () => watch.start(view.pick([...setup.keys.scenario, ...DrawnPicture.of[tool].keys]));
  view.subscribe(setup.keys.scenario, () => watch.stop()); // a late plan would undo the change
}

export function startForcing() {
  view.subscribe(["noise", "drives"], () => {
    document.body.classList.toggle("forced", view.isForced());
    document.body.classList.toggle("driven", Boolean(view.get("drives")));
  });
  startNoise();
  startItemList("drive", newDrive);
  startQuestion("robustness", "diagram");
  startQuestion("tongues", "map");
}
