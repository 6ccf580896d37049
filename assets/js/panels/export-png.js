// A PNG of an SVG, which knows its size on paper.
import { element } from "../common/dom.js";

const HEADER_BYTES = 33;
const [CSS_DPI, INCHES_A_METRE] = [96, 1 / 0.0254];

/** @param {Uint8Array} bytes */
function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

/** @param {number} number */
const bigEndian = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255);

/** @param {string} kind @param {Iterable<number>} content */
function chunk(kind, content) {
  const body = new Uint8Array([...new TextEncoder().encode(kind), ...content]);
  return new Uint8Array([...bigEndian(body.length - 4), ...body, ...bigEndian(crc32(body))]);
}

/** @param {Blob} svg @param {number} dpi @param {string} stamp */
export async function pngOf(svg, dpi, stamp) {
  const [image, canvas] = [element("img", { src: URL.createObjectURL(svg) }), element("canvas")];
  await image.decode();
  const [, widthPx, heightPx] = (await svg.slice(0, 400).text()).match(/viewBox="0 0 ([\d.]+) ([\d.]+)"/) ?? [];
  [canvas.width, canvas.height] = [widthPx, heightPx].map((px) => Math.round((Number(px) * dpi) / CSS_DPI));
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  /** @type {Blob} */
  const plain = await new Promise((resolve, reject) => canvas.toBlob((blob) => (blob ? resolve(blob) : reject(new Error("No PNG")))));
  const perMetre = bigEndian(Math.round(dpi * INCHES_A_METRE));
  const added = [chunk("pHYs", [...perMetre, ...perMetre, 1]), chunk("tEXt", new TextEncoder().encode(`Comment\0${stamp} `))];
  return new Blob([plain.slice(0, HEADER_BYTES), ...added, plain.slice(HEADER_BYTES)], { type: "image/png" });
}
