// Links, the QR code, and files in and out.
import { byId, element, onClick, saveFile, say, sentence, setText, setup } from "./dom.js";
import { saveImage } from "./images.js";
import { ask, askOrSay } from "./server.js";
import { watches } from "./tools.js";
import * as view from "./view.js";

const EXPORT_HEAD_BYTES = 100_000; // an export's stamp is near its start

async function copyLink() {
  const link = view.address();
  try {
    await navigator.clipboard.writeText(link);
  } catch {
    // A page served over plain HTTP on a classroom network has no clipboard API.
    const holder = document.body.appendChild(element("textarea", { value: link }));
    holder.select();
    const copied = document.execCommand("copy");
    holder.remove();
    byId("copy-link").focus();
    if (!copied) return say("share", "The browser would not copy. The link is in the address bar.");
  }
  say("share", "Link copied.", { passing: true });
}

async function showQrCode() {
  const answer = await askOrSay("share", "qr", { link: view.address() });
  if (!answer) return;
  byId("qr-image").replaceChildren(element("img", { src: answer.image, alt: "QR code of the link below" }));
  setText(byId("qr-link"), answer.link);
  setText(byId("qr-note"), answer.note);
  byId("qr").showModal();
}

async function download(name) {
  const [kind, table, tool] = name.split(".").reverse();
  if (tool && !watches[tool].settings) return say("share", `Draw the ${tool} first.`, { passing: true });
  const request = tool ? ["table", { tool, settings: watches[tool].settings }] : ["download", { settings: view.current() }];
  const answer = await askOrSay("share", request[0], { ...request[1], table, kind });
  if (answer) saveFile(answer.file, `hco-${[tool, table].filter(Boolean).join("-")}.${kind}`);
  else byId("files").close();
}

async function openFile({ target }) {
  const [file] = target.files;
  if (!file) return;
  const answer = await ask("open", /\.(csv|npz|svg|png)$/i.test(file.name) ? file.slice(0, EXPORT_HEAD_BYTES) : file);
  target.value = "";
  byId("files").close();
  if (answer.error) return say("file", `${file.name} was not opened. ${sentence(answer.error)}`);
  view.open({ ...setup.defaults, ...answer.settings });
  view.reportOpened(answer);
  say("file", `Opened ${file.name}.`, { passing: true });
}

export function startShare() {
  byId("copy-link").onclick = copyLink;
  byId("qr-open").onclick = showQrCode;
  byId("files-open").onclick = () => byId("files").showModal();
  byId("file-input").onchange = openFile;
  onClick("[data-close]", (button) => button.closest("dialog").close());
  onClick("[data-download]", (button) => download(button.dataset.download));
  onClick("[data-image]", (button) => saveImage(button.dataset.plot, button.dataset.image));
}
