// Plots as SVG and PNG, on white, with the stamp that lets them be opened again.
import { saveFile, say } from "./dom.js";
import { live } from "./live.js";
import { plot, styled } from "./plots.js";

const PNG_HEADER_BYTES = 33;

function crc32(bytes) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  return ~crc >>> 0;
}

function stampedPng(bytes, stamp) {
  const chunk = new TextEncoder().encode(`tEXtComment\0${stamp} `);
  const bigEndian = (number) => new Uint8Array([24, 16, 8, 0].map((shift) => number >>> shift));
  const added = [bigEndian(chunk.length - 4), chunk, bigEndian(crc32(chunk))];
  return [bytes.slice(0, PNG_HEADER_BYTES), ...added, bytes.slice(PNG_HEADER_BYTES)];
}

const stampedSvg = (text, stamp) => [text.replace(/>/, () => `><metadata>${stamp.replaceAll("&", "&amp;")}</metadata>`)];

export async function saveImage(id, format) {
  const target = plot(id);
  if (!target.figure) return say("share", "Draw it first.", { passing: true });
  const playing = id === "voltage" && live.override; // its own figure is bare axes then
  const figure = styled(playing ? live.answer.figures.voltage : target.figure, { ink: "#20262d", zoom: 1 });
  for (const [name, axis] of Object.entries(playing ? {} : target.graph.layout)) {
    if (/^[xy]axis/.test(name) && figure.layout[name]) figure.layout[name].range = axis.range;
  }
  figure.layout.paper_bgcolor = "white";
  const [width, height] = [Math.max(target.frame.clientWidth, 600), Math.max(target.frame.clientHeight, 450)];
  const image = await fetch(await Plotly.toImage(figure, { format, width, height, scale: format === "png" ? 2 : 1 }));
  const parts = format === "png" ? stampedPng(await image.arrayBuffer(), target.stamp) : stampedSvg(await image.text(), target.stamp);
  saveFile(new Blob(parts, { type: image.headers.get("Content-Type") }), `hco-${id}.${format}`);
}
