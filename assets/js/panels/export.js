// Saves a picture at a chosen size and type, whatever the window's, with the stamp that lets it be opened again.
import { all, byId, dataOf, element, onClick, openDialog, saveFile, say } from "../common/dom.js";
import { zoomed } from "../common/figures.js";
import { unlessEnded } from "../common/lifetime.js";
import { stampWithZoom } from "../common/plot-zoom.js";
import { plot } from "../common/plots.js";
import * as view from "../common/view.js";
import { pngOf } from "./export-png.js";
import { svgOf } from "./export-svg.js";

/** @type {import("../common/plots.js").Plot[]} */
let plots = [];
/** @type {Promise<Blob>} */
let drawing;
let stamp = "";

const chosenSize = () => byId("export-size", HTMLSelectElement).selectedOptions[0];

async function preview() {
  const [widthMm, aspect, points] = ["widthMm", "aspect", "points"].map((name) => Number(dataOf(chosenSize(), name)));
  const font = byId("export-font", HTMLSelectElement).value;
  const withValues = byId("export-values", HTMLInputElement).checked;
  const figures = plots.flatMap(({ saved, zoom }) => (saved ? zoomed(saved.figure, zoom) : []));
  stamp = stampWithZoom(plots[0].saved?.stamp ?? "", plots.map(({ frame }) => frame.id));
  const started = (drawing = svgOf(figures, { widthMm, aspect, points, font, withValues, mayGrow: chosenSize().value !== "slide", stamp }));
  const image = element("img", { src: URL.createObjectURL(await unlessEnded(started)), alt: "" });
  image.onload = () => URL.revokeObjectURL(image.src);
  if (started === drawing) byId("export-preview").replaceChildren(image);
}

/** The lags of a pair have no table. @param {import("../common/plots.js").Plot} shown */
const tablesOf = ({ frame, figure }) => (figure?.layout.meta.fileName.startsWith("hco-lags") ? "" : frame.id);

/** Opens the dialog for these plots, as one picture. @param {string[]} ids */
export function offerToSave(ids) {
  plots = ids.map(plot).filter((each) => each.saved);
  if (!plots.length) return say("share", "Draw it first.", { passing: true });
  for (const row of all("[data-tables]")) {
    const lacksOrbits = dataOf(row, "table") === "orbits" && !view.fromQuery(view.get("diagram")).follow;
    row.hidden = dataOf(row, "tables") !== tablesOf(plots[0]) || lacksOrbits;
  }
  byId("export-preview").replaceChildren();
  openDialog("export");
  preview();
}

/** What it shows and at which values, after the panel of the paper that it is. */
function fileStem() {
  const name = plots[0].saved?.figure.layout.meta.fileName ?? "hco";
  const panel = plots[0].frame.id.match(/^panel-(\d)/);
  return panel ? name.replace("hco-", `hco-fig${view.get("figure")}${"abcdefghij"[Number(panel[1])]}-`) : name;
}

/** @param {HTMLElement} button */
async function save(button) {
  const [kind, { value: size }, dpi] = [dataOf(button, "image"), chosenSize(), Number(dataOf(chosenSize(), "dpi"))];
  const svg = await drawing;
  saveFile(kind === "png" ? await pngOf(svg, dpi, stamp) : svg, `${fileStem()}_${size}.${kind}`);
}

export function startExport() {
  onClick("[data-save]", (button) => offerToSave(dataOf(button, "save").split(" ")));
  onClick("[data-image]", save);
  byId("export").onchange = preview;
}
