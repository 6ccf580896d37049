// Links, the QR code, and files in and out.
import { around, byId, closeDialogs, dataOf, element, onClick, openDialog, saveFile, say, sentence, setText } from "../common/dom.js";
import { listen } from "../common/lifetime.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";
import { askOrSay } from "../common/server.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { isPinned } from "./live-pin.js";
import { player } from "./play.js";
import { startFormerFloor } from "./share-former-floor.js";

const FRAME_HEIGHT_PX = "640";
const START_DIGITS = 6;

/** The changes that make the view what is on the screen. A start with all its digits would make a QR code too dense to scan. @returns {Settings} */
function asOnScreen() {
  const { initial, ...others } = player.departure();
  return initial ? { ...others, initial: initial.replace(/[^,]{9,}/g, (number) => String(Number(Number(number).toPrecision(START_DIGITS)))) } : others;
}

/** Where a link differs from what its sender may expect. */
function remarksOnTheLink() {
  const remarks = [player.departure().initial && "It starts from where Play has got to.", isPinned() && "It leaves out the pinned run."];
  return remarks.filter(Boolean).join(" ");
}

/** Whether the browser did. @param {string} text */
async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page served over plain HTTP on a classroom network has no clipboard API.
    const [focused, holder] = [document.activeElement, document.body.appendChild(element("textarea", {}, text))];
    holder.select();
    const copied = document.execCommand("copy");
    holder.remove();
    if (focused instanceof HTMLElement) focused.focus();
    return copied;
  }
}

async function copyLink() {
  view.settleAddress();
  const copied = await copy(view.link(asOnScreen()));
  const frame = { src: view.link({ ...asOnScreen(), embed: "1" }), title: document.title, width: "100%", height: FRAME_HEIGHT_PX, style: "border: 0" };
  setText(byId("link-outcome"), copied ? `Link copied. ${remarksOnTheLink()}`.trim() : `The browser would not copy this link: ${view.link(asOnScreen())}`);
  setText(byId("embed-code"), element("iframe", frame).outerHTML);
  byId("link-note").hidden = false;
}

async function copyEmbedCode() {
  const copied = await copy(byId("embed-code", HTMLTextAreaElement).value);
  setText(byId("link-outcome"), copied ? "Embed code copied." : "The browser would not copy. Select the code below.");
}

async function showQrCode() {
  const answer = await askOrSay("share", "qr", { link: view.link(asOnScreen()) });
  if (!answer) return;
  byId("qr-image").replaceChildren(element("img", { src: answer.image, alt: "QR code of the link below" }));
  setText(byId("qr-link"), answer.link);
  setText(byId("qr-note"), `${answer.note} ${remarksOnTheLink()}`.trim());
  openDialog("qr");
}

/** Named like the picture of the same runs. @param {string} subject @param {Figure | null | undefined} figure */
const fileName = (subject, figure) => (figure?.layout.meta.fileName ?? "hco-").replace(/^hco-(traces)?/, `hco-${subject}-`).replace(/-(_|$)/, "$1");

/** @param {string} name such as traces.csv or diagram.isis.npz */
async function download(name) {
  const [kind, table, tool] = name.split(".").reverse();
  const drawn = Watch.of[tool];
  const answer = drawn
    ? await askOrSay("share", "table", { tool, settings: drawn.shown, table, kind })
    : await askOrSay("share", "download", { settings: view.after(asOnScreen()), table, kind, stepMs: byId("even-step", HTMLInputElement).value });
  if (!answer) return closeDialogs(); // which would hide the message
  const ofThePaper = `hco-fig${view.get("figure")}${tool === "paper" ? table : ""}`;
  const stem = view.get("page") === "paper" ? ofThePaper : fileName(table, drawn ? plot(tool).figure : live.answer?.figures.voltage);
  saveFile(answer.file, `${stem}.${kind}`);
  if (!answer.caution) return;
  closeDialogs();
  say("share", `Saved, with a warning. ${sentence(answer.caution)}`);
}

export function startShare() {
  byId("copy-link").onclick = copyLink;
  byId("copy-embed").onclick = copyEmbedCode;
  byId("qr-open").onclick = showQrCode;
  byId("files-open").onclick = () => openDialog("files");
  onClick("[data-download]", (button) => download(dataOf(button, "download")));
  listen(document, "pointerdown", (event) => around(event, "#link-note") || (byId("link-note").hidden = true));
  listen(document, "keydown", (event) => event.key === "Escape" && (byId("link-note").hidden = true));
  startFormerFloor();
}
