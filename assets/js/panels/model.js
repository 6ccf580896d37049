// The page that states the model. Its text and curves are fetched the first time that it is opened.
import { onServerBack } from "../common/connection.js";
import { byId } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";

async function fillIfOpen() {
  if (view.get("page") !== "model" || byId("model-equations").hasChildNodes()) return;
  /** @type {{equations: string, notes: string, figures: Figure[]} | null} */
  const reply = await askOrSay("model", "model", { settings: {} });
  if (!reply) return;
  byId("model-equations").innerHTML = reply.equations;
  byId("model-notes").innerHTML = reply.notes;
  reply.figures.forEach((figure, k) => plot(`gates-${k}`).show(figure));
}

export function startModel() {
  view.subscribe(["page"], fillIfOpen);
  onServerBack(fillIfOpen);
}
