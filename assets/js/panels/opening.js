// Opens a file that is chosen under Files or dropped on the page: a scenario, an export, a model or a recording.
import { byId, closeDialogs, element, say, sentence, setup } from "../common/dom.js";
import { later, listen } from "../common/lifetime.js";
import { ask, sender } from "../common/server.js";
import { pendingSwitch, switchTo } from "../common/switching.js";
import * as view from "../common/view.js";
import { workspace } from "../common/workspace.js";
import { sayCompiling } from "./own-model.js";
import { holdsNumbers, mayBeARecording, openRecording } from "./recording.js";
import { fileOf } from "./shelf.js";

const HEAD_BYTES = 100_000; // an export's stamp is near its start
const HEAD_WITH_A_MODEL_BYTES = 400_000; // whose text is in the stamp
const BYTES_A_LETTER_IN_NPZ = 4;
const SLOW_MS = 400;
let latest = {};

/** A spreadsheet may have saved it as UTF-16, which begins with one of two marks. @param {Blob} file */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = { 0xff: "utf-16le", 0xfe: "utf-16be" }[bytes[0]] ?? "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/** @param {Blob} content */
async function headOf(content) {
  const head = content.slice(0, HEAD_BYTES);
  return (await head.text()).includes(" ode-text ") ? content.slice(0, HEAD_WITH_A_MODEL_BYTES) : head;
}

/** An export may be too large to send, so its data is left out: only stamps and captions are read. @param {File} file */
async function partToOpen(file) {
  if (file.size <= HEAD_BYTES) return file;
  if (/\.csv$/i.test(file.name)) {
    const text = await textOf(file);
    const stamped = new Set(text.match(/^.*hco-lab \S+ solver .*/gm)); // sorting the rows moves a stamp
    return headOf(new Blob([[...text.slice(0, HEAD_BYTES).split(/[\r\n]+/, 1), ...stamped].join("\n")]));
  }
  if (/\.(svg|html?)$/i.test(file.name)) {
    return headOf(new Blob([(await textOf(file)).replace(/<script\b[^]*?<\/script>|<(path|image|g|rect)\b[^>]*>|<\/g>/g, "")]));
  }
  if (/\.npz$/i.test(file.name)) {
    const bytes = new Uint8Array(await file.slice(0, BYTES_A_LETTER_IN_NPZ * HEAD_WITH_A_MODEL_BYTES).arrayBuffer());
    return headOf(new Blob([bytes.filter(Boolean)]));
  }
  return /\.(png|pdf)$/i.test(file.name) ? headOf(file) : file;
}

/** The model of a link that could not be opened, since the server lacked its file. */
const awaitedModel = () => view.fromQuery(workspace.awaitedLink).model ?? "";

/** @param {string} model takes the place of the link's own */
function openAwaitedLink(model) {
  const query = new URLSearchParams(workspace.awaitedLink);
  query.set("model", model);
  workspace.awaitedLink = "";
  switchTo(`?${query}`);
}

/** For a file that is not the one that the link was made with. @param {string} model */
function offerOfTheLink(model) {
  const offer = element("button", { class: "primary" }, "Use the link’s settings");
  offer.onclick = () => {
    say("file");
    openAwaitedLink(model);
  };
  return offer;
}

/** @param {File} file @param {Record<string, string>} how */
async function sent(file, how) {
  const content = await partToOpen(file)
    .then((part) => part.arrayBuffer())
    .catch(() => null);
  if (!content) return { error: "it cannot be read, and may be a folder" };
  return ask(`open?${new URLSearchParams({ name: file.name, visitor: sender.visitor, ...how })}`, new Blob([content]));
}

/** @param {File} file @param {Record<string, string>} how */
async function openFile(file, how = {}) {
  const [mine, isOde] = [(latest = {}), /\.ode(\.txt)?$/i.test(file.name)];
  closeDialogs();
  say("file");
  const timer = later(() => mine === latest && (isOde ? sayCompiling(file.name) : say("file", `Opening ${file.name}…`, { waiting: true })), SLOW_MS);
  const answer = await sent(file, how);
  clearTimeout(timer);
  if (mine !== latest) return;
  say("file");
  if (answer.error && !answer.isAnExport && mayBeARecording(file) && (await holdsNumbers(file))) return openRecording([file]);
  if (answer.error) {
    const offer = element("button", { class: "primary" }, "Open it as a model");
    offer.onclick = () => openFile(file, { as: "model" });
    return say("file", `${file.name} was not opened. ${sentence(answer.error)}`, answer.mayBeAModel ? { offer } : {});
  }
  const { model = "" } = answer.settings;
  const [linked, opened] = [fileOf(awaitedModel()), fileOf(model)];
  const isLinkedFile = Boolean(linked) && linked?.digest === opened?.digest;
  const sentences = [`Opened ${file.name}.`, ...answer.notes.map(sentence)];
  if (isLinkedFile && answer.isBareModel) openAwaitedLink(awaitedModel());
  else {
    view.open(answer.settings);
    view.reportOpened(answer);
  }
  const isOffered = Boolean(workspace.awaitedLink && opened);
  if (isOffered && !isLinkedFile) sentences.push(`Its text differs from the ${linked?.stem}.ode that the link was made with, so the link’s settings may give other results.`);
  // The offer must be made by the scripts of the page that is about to come.
  workspace.fileMessage = { text: sentences.join(" "), isBrief: sentences.length === 1 && !isOffered, linkFor: isOffered ? model : "" };
  if (!pendingSwitch()) sayOfTheFile();
}

function sayOfTheFile() {
  const { text = "", isBrief = true, linkFor = "" } = workspace.fileMessage ?? {};
  workspace.fileMessage = undefined;
  if (text) say("file", text, linkFor ? { offer: offerOfTheLink(linkFor) } : { passing: isBrief });
}

function startDropping() {
  let depth = 0; // a drag enters each element before it leaves the last
  for (const type of /** @type {const} */ (["dragenter", "dragover", "dragleave", "drop"])) {
    listen(window, type, (event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault(); // or the browser would show the file in place of the page
      depth = Math.max({ dragenter: depth + 1, dragover: depth, dragleave: depth - 1, drop: 0 }[type], 0);
      document.body.classList.toggle("dropping", depth > 0);
      const { files } = event.dataTransfer;
      if (type !== "drop" || !files.length) return;
      if (files.length === 1 && !/\.abf$/i.test(files[0].name)) openFile(files[0]);
      else if ([...files].every(mayBeARecording)) openRecording([...files]);
      else say("file", "Nothing was opened. Drop one file at a time, unless they are one recording.");
    });
  }
}

export function startOpening() {
  const input = byId("file-input", HTMLInputElement);
  byId("takes-models").hidden = !setup.takesModels;
  input.onchange = async () => {
    const file = input.files?.[0];
    input.value = "";
    if (file) await openFile(file);
  };
  startDropping();
  sayOfTheFile();
  if (fileOf(view.fromQuery(location.search).model ?? "") && !fileOf(setup.model.name)) workspace.awaitedLink = location.search;
}
