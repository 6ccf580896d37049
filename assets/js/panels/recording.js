// The visitor's recording, under the model's traces. Its files stay in this tab, and go with each request.
import { all, byId, closeDialogs, dataOf, element, saveFile, say, sentence, setText, setup } from "../common/dom.js";
import { plot } from "../common/plots.js";
import { ask, askOrSay, sender } from "../common/server.js";
import * as view from "../common/view.js";
import { onNamed, rhythmNames } from "./live-naming.js";
import { aim } from "./population.js";

const EXAMPLE = "simulated-recording.csv";
const MOST_LEVEL = 2.5; // times the level that was found, which is about the height of a spike
/** It outlasts a change of model, but not a reload. */
const held = (window.hcoRecording ??= { files: [], options: {}, levels: [], answer: null, foundLevels: [], seen: new Set() });
let latest = {};
/** @type {number[]} the stretch that is shown, if that is not the whole */
let zoomMs = [];

/** @param {File} file */
export const mayBeARecording = ({ name }) => !/\.(json|ode|py|svg|png|pdf|html?)(\.txt)?$/i.test(name);

/** Whether most of its first lines hold a number and no setting. @param {File} file */
export async function holdsNumbers(file) {
  const head = (await file.slice(0, 4000).text().catch(() => "")).replace(/\0/g, "");
  const lines = head.split(/[\r\n]+/).filter((line) => /\w/.test(line));
  return /\.npz$/i.test(file.name) || lines.filter((line) => /\d/.test(line) && !/[={}<]|: /.test(line)).length > Math.max(lines.length / 2, 2);
}

/** @param {[string, string][]} further */
function request(further = []) {
  const form = new FormData();
  for (const file of held.files) form.append("file", file);
  for (const level of held.levels) form.append("level", level);
  for (const [key, text] of [...Object.entries(held.options), ...further]) form.append(key, text);
  form.append("visitor", sender.visitor);
  return ask("recording", form);
}

/** The question stands where the recording will. @param {string} problem @param {boolean} needsAUnit */
function showProblem(problem, needsAUnit) {
  const offers = (needsAUnit ? [["s", "Seconds"], ["ms", "Milliseconds"]] : []).map(([unit, label]) => {
    const offer = element("button", { class: "primary" }, label);
    offer.onclick = () => setOption("time_unit", unit);
    return offer;
  });
  // The message holds the file's own words, so it is set as plain text.
  byId("recording-words").replaceChildren(sentence(problem), " ", ...offers);
  if (!needsAUnit) byId("recording-form", HTMLDetailsElement).open = true;
}

/** @param {number[]} stretchMs */
async function measure(stretchMs = []) {
  zoomMs = stretchMs;
  const mine = (latest = {});
  byId("recording").setAttribute("aria-busy", "true");
  const answer = await request(zoomMs.map((ms) => ["zoom", String(ms)]));
  if (mine !== latest) return;
  byId("recording").setAttribute("aria-busy", "false");
  if (answer.retry && held.answer) return say("recording", sentence(answer.error)); // what is shown still holds
  held.answer = answer.error ? null : answer;
  if (!held.levels.length) held.foundLevels = held.answer?.levels ?? [];
  view.amend({ recorded: held.answer?.recorded ?? "" });
  show();
  if (answer.error) showProblem(answer.error, answer.needsAUnit);
}

/** @param {string} name @param {string} text */
function setOption(name, text) {
  held.options[name] = text;
  held.levels = [];
  measure();
}

/** @param {File[]} files */
export function openRecording(files) {
  closeDialogs();
  const sizeMb = files.reduce((sum, file) => sum + file.size, 0) / 2 ** 20;
  if (sizeMb >= setup.maxRecordingMb) {
    const limit = `This server takes recordings of at most ${setup.maxRecordingMb} MB (--max-recording-mb), and this one has ${sizeMb.toFixed(1)} MB.`;
    return say("file", `${limit} Python and hco analyse read larger ones.`);
  }
  say("file");
  // A drop lists its files in no fixed order.
  Object.assign(held, { files: [...files].sort((a, b) => a.name.localeCompare(b.name, "en", { numeric: true })), options: {}, levels: [], answer: null });
  view.update({ recorded: "", ...(["explore", "circuits"].includes(view.get("page")) ? {} : { page: "explore" }) });
  show();
  setText(byId("recording-words"), "Reading…");
  measure().then(() => byId("recording").scrollIntoView({ block: "nearest" }));
}

function showLevels() {
  const row = byId("recording-levels");
  const cells = held.answer ? held.foundLevels : [];
  if (row.dataset.builtFor === JSON.stringify(cells)) return;
  row.dataset.builtFor = JSON.stringify(cells);
  const sliders = cells.flatMap(({ name, level }, place) => {
    if (!level) return [];
    const [step, value] = [String(level / 50), held.levels[place] || String(level)];
    const slider = /** @type {HTMLInputElement} */ (element("input", { type: "range", min: step, max: String(MOST_LEVEL * level), step, value }));
    const shown = element("output", {}, Number(value).toPrecision(3));
    slider.oninput = () => setText(shown, slider.valueAsNumber.toPrecision(3));
    slider.onchange = () => {
      held.levels = cells.map((_, other) => (other === place ? slider.value : (held.levels[other] ?? "")));
      measure(zoomMs);
    };
    return [element("label", { title: "How far above the baseline a spike begins" }, `Level of ${name}`, slider, shown)];
  });
  row.replaceChildren(...sliders);
}

async function showNumbers() {
  const recorded = view.get("recorded");
  byId("recording-numbers").hidden = byId("recording-fit").hidden = !recorded;
  const answer = recorded && (await askOrSay("recording", "recorded", { settings: { recorded } }));
  if (!answer || recorded !== view.get("recorded")) return;
  for (const cell of all("[data-recorded]")) setText(cell, answer.numbers[dataOf(cell, "recorded")]);
  if (!held.files.length) setText(byId("recording-title"), `Recording: ${answer.names.join(", ")}`);
}

function show() {
  const [hasFiles, { answer }] = [held.files.length > 0, held];
  const isShown = hasFiles || Boolean(view.get("recorded"));
  byId("recording").hidden = !isShown;
  byId("explorer").classList.toggle("with-recording", isShown && view.get("page") !== "lesson");
  byId("recording-form").hidden = !hasFiles;
  for (const part of [byId("recorded"), byId("recording-table"), ...all("[data-save=recorded]")]) part.hidden = !answer;
  if (answer) plot("recorded").show(answer.figure);
  else plot("recorded").clear();
  const isExample = held.files[0]?.name === EXAMPLE;
  setText(byId("recording-title"), isExample ? "Example: simulated with noise, and not from an animal" : `Recording: ${held.files.map(({ name }) => name).join(", ")}`);
  setText(byId("recording-words"), answer?.summary ?? (hasFiles ? "" : "A link has only its readings. Open its files to see it."));
  for (const control of /** @type {HTMLInputElement[]} */ (all("#recording-form :is(input, select)"))) control.value = held.options[control.dataset.option ?? control.name] ?? "";
  showLevels();
  showNumbers();
}

function forget() {
  latest = {};
  Object.assign(held, { files: [], levels: [], answer: null });
  byId("recording").setAttribute("aria-busy", "false");
}

/** The recording stays through presets, models and Undo, unless a link brings the readings of another. */
function followView() {
  const [recorded, own] = [view.get("recorded"), held.answer?.recorded];
  if (own) held.seen.add(own);
  if (recorded && !held.seen.has(recorded)) forget();
  else if (own && recorded !== own) queueMicrotask(() => held.answer && view.amend({ recorded: held.answer.recorded }));
  show();
}

/** A long recording is sent thinned, so a zoom asks for its stretch again. @param {Record<string, any>} change */
function followZoom(change) {
  const { unitMs = 1, originMs = 0 } = held.answer?.figure.layout.meta ?? {};
  if ("xaxis.range[0]" in change) measure([0, 1].map((end) => originMs + unitMs * change[`xaxis.range[${end}]`]));
}

export function startRecording() {
  const input = byId("recording-input", HTMLInputElement);
  input.onchange = () => {
    const files = [...(input.files ?? [])];
    input.value = "";
    if (files.length) openRecording(files);
  };
  byId("recording-example").onclick = async () => openRecording([new File([await (await fetch(`${setup.prefix}assets/${EXAMPLE}`)).blob()], EXAMPLE)]);
  for (const control of /** @type {HTMLInputElement[]} */ (all("#recording-form :is(input, select)"))) {
    control.onchange = () => setOption(control.dataset.option ?? control.name, control.value);
  }
  byId("recording-remove").onclick = () => {
    forget();
    view.update({ recorded: "" });
    show();
  };
  byId("recording-table").onclick = async () => {
    const answer = await request([["table", "1"]]);
    say("recording", answer.error && sentence(answer.error));
    if (answer.file) saveFile(answer.file, "hco-recording-bursts.csv");
  };
  byId("recording-fit").onclick = async () => {
    await aim(true);
    view.update({ tool: "population", beside: "tool" });
    byId("fit-draw").focus();
  };
  plot("recorded").config = { doubleClick: false };
  plot("recorded").on("plotly_relayout", followZoom);
  plot("recorded").on("plotly_doubleclick", () => measure());
  onNamed(() => {
    setText(byId("recording-model-name"), sentence(rhythmNames().at(-1) ?? "").replace(/\.$/, ""));
    for (const cell of all("[data-modelled]")) setText(cell, all(`[data-reading=${dataOf(cell, "modelled")}]`)[0].textContent ?? "");
  });
  view.subscribe(["recorded", "page"], followView);
}
