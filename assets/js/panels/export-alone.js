// Draws a figure for print without the rest of the page. hco_core/export/printing.py calls this.
import { zoomed } from "../common/figures.js";
import { pngOf } from "./export-png.js";
import { svgOf } from "./export-svg.js";

/** Puts the drawing into the document, which the browser then prints. Returns the size of its page. @param {Blob} svg @param {string} stamp */
async function laidOut(svg, stamp) {
  const drawing = new DOMParser().parseFromString(await svg.text(), "image/svg+xml").documentElement;
  document.title = stamp && `${stamp} `; // which becomes the title of the PDF
  document.body.replaceChildren(drawing);
  return { width: drawing.getAttribute("width"), height: drawing.getAttribute("height") };
}

/**
 * An SVG or a PNG as a data address or, for a PDF, the size of its page.
 * @param {{figures: Figure[], zoom: Record<string, number[]> | null, kind: string, dpi: number, sheet: import("./export-svg.js").Sheet}} order
 */
export async function printed({ figures: [first, ...others], zoom, kind, dpi, sheet }) {
  const svg = await svgOf([zoomed(first, zoom ?? {}), ...others], sheet);
  if (kind === "pdf") return laidOut(svg, sheet.stamp);
  const reader = new FileReader();
  reader.readAsDataURL(kind === "png" ? await pngOf(svg, dpi, sheet.stamp) : svg);
  return new Promise((resolve) => (reader.onload = () => resolve(reader.result)));
}
