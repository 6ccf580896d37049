// For a model from a file: the wait while it is compiled, and the choice of its voltage and current.
import { all, byId, closeDialogs, dataOf, onClick, openDialog, say, sentence, setup } from "../common/dom.js";
import { ask } from "../common/server.js";
import * as view from "../common/view.js";

/** @param {string} what */
export const sayCompiling = (what, topic = "file") => say(topic, `Compiling ${what} and trying it out, the first time only.`, { waiting: true });

/** @param {string} voltage @param {string} current empty for a guess */
async function changeRoles(voltage, current) {
  closeDialogs();
  sayCompiling("the model");
  const events = byId("roles-events", HTMLSelectElement).value;
  const answer = await ask("roles", { settings: {}, voltage, current, events });
  say("file", answer.error && sentence(`Nothing was changed: ${answer.error}`));
  if (!answer.error && answer.settings.model !== setup.model.name) view.open(answer.settings);
}

function startRoles() {
  const current = byId("roles-current", HTMLSelectElement);
  const ticked = () => /** @type {HTMLInputElement[]} */ (all("#roles-voltages :checked")).map((box) => box.value);
  current.disabled = setup.model.hasOwnSynapses;
  byId("roles-voltages").onchange = () => {
    // The current of one voltage need not act on another.
    Object.assign(current, { value: "", disabled: ticked().length > 1 });
    byId("roles-apply", HTMLButtonElement).disabled = !ticked().length;
  };
  byId("roles-apply").onclick = () => changeRoles(ticked().join(","), current.value);
  onClick("[data-roles-open]", () => openDialog("roles"));
  onClick("[data-voltages]", (button) => changeRoles(dataOf(button, "voltages"), ""));
}

export function startOwnModel() {
  const hasRoles = document.getElementById("roles-apply") !== null;
  document.body.classList.toggle("from-a-file", hasRoles);
  if (hasRoles) startRoles();
}
