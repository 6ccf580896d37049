// Fits one of the server's figures to a size, a type and a theme.
const TYPE_PX = 12;
const LETTER_WIDTH = 0.6; // in ems, on the wide side
const LEAST_ROW_PX = 56;
const LEAST_LABELLED_ROW_PX = 36; // for a label of two lines, and more than one tick
const TICK_ROOM_PX = 60;
const LEGEND_PX = 28;
const ROOM_FOR_A_LEGEND_PX = { width: 480, height: 200 };
const LEAST_HEIGHT_FOR_A_LONG_LEGEND_PX = 215;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const LETTER_VALUES = Int8Array.from({ length: 128 }, (_, code) => LETTERS.indexOf(String.fromCharCode(code)));

/** Where a layout keeps the axis that a trace calls y2. @param {string} name */
export const axisKey = (name) => name.replace(/^[xy]/, "$&axis");

/** The names of its upright axes, from the top. @param {Layout} layout */
export const rowsOf = (layout) => Object.keys(layout).filter((key) => key.startsWith("yaxis")).map((key) => key.replace("axis", ""));

/** @param {Layout} layout @returns {Layout} */
export const copied = (layout) => JSON.parse(JSON.stringify(layout));

/** With these ranges, which are by the name of an axis and in its values. @param {Figure} figure @param {Record<string, number[]>} zoom @returns {Figure} */
export function zoomed({ data, layout }, zoom) {
  const axes = Object.entries(zoom).flatMap(([name, ends]) => {
    const axis = layout[axisKey(name)];
    const range = axis?.type === "log" ? ends.map(Math.log10) : ends;
    return axis && range.every(Number.isFinite) && range[0] !== range[1] ? [[axisKey(name), { ...axis, range }]] : [];
  });
  return { data, layout: { ...layout, ...Object.fromEntries(axes) } };
}

/** As components/common/rounding.py writes it. @param {Rounded} rounded */
function unrounded({ changes, dropped }) {
  const bits = new Int32Array(changes.length);
  let [count, kept, folded, unit] = [0, 0, 0, 1];
  for (let i = 0; i < changes.length; i++) {
    const letter = LETTER_VALUES[changes.charCodeAt(i)];
    folded += (letter & 31) * unit; // which may take 33 bits
    unit *= 32;
    if (letter > 31) continue;
    kept += folded & 1 ? -(folded + 1) / 2 : folded / 2;
    bits[count++] = kept << dropped;
    folded = 0;
    unit = 1;
  }
  return new Float32Array(bits.slice(0, count).buffer);
}

/** @param {Packed | Rounded | Numbers} array @returns {Numbers} */
export function unpacked(array) {
  if ("changes" in array) return unrounded(array);
  if (!("bdata" in array)) return array;
  const text = atob(array.bdata);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return array.dtype === "i4" ? new Int32Array(bytes.buffer) : new Float32Array(bytes.buffer);
}

/** @param {string} text with Plotly's tags @param {number} sizePx */
const widthPx = (text, sizePx) => text.replace(/<[^>]*>/g, "").length * LETTER_WIDTH * sizePx;

/** Lines that fit, broken only between pieces. @param {string[]} pieces @param {number} roomPx @param {number} sizePx */
export function wrapped(pieces, roomPx, sizePx) {
  const lines = pieces.slice(0, 1);
  for (const piece of pieces.slice(1)) {
    const longer = `${lines.at(-1)} ${piece}`;
    if (widthPx(longer, sizePx) > roomPx) lines.push(piece);
    else lines[lines.length - 1] = longer;
  }
  return lines;
}

/** @param {PlotlyObject} title @param {number} roomPx @param {number} sizePx */
function fitTitle(title, roomPx, sizePx) {
  const lines = wrapped(title.text.split(" "), Math.max(roomPx, widthPx(title.text, sizePx) * 0.65), sizePx);
  const longestPx = Math.max(...lines.map((line) => widthPx(line, sizePx)));
  title.text = lines.join("<br>");
  title.font = { size: sizePx * Math.max(Math.min(roomPx / longestPx, 1), 0.7) };
}

/**
 * Rows of traces get level labels, which no height can make overprint. Where the rows would be
 * too low to read, those that the figure can spare are left out.
 * @param {Figure} figure @param {FigureStyle} style @returns {Trace[]}
 */
function fitRows({ data, layout }, { width, height, zoom, complete }) {
  const { voltageRows = 0, spareRows = [] } = layout.meta;
  const isPinned = data.some((trace) => trace.meta === "pinned");
  layout.showlegend = Boolean(complete || isPinned || height > Math.max(ROOM_FOR_A_LEGEND_PX.height, LEAST_ROW_PX * Math.min(voltageRows, 4)) * zoom);
  Object.assign(layout.margin, { l: 88 * zoom, b: 38 * zoom });
  const innerPx = Math.max(height - layout.margin.t - layout.margin.b - (layout.showlegend ? LEGEND_PX * zoom : 0), 1);
  const every = rowsOf(layout);
  const tooMany = complete ? 0 : every.length - Math.floor(innerPx / LEAST_ROW_PX / zoom);
  const leftOut = spareRows.slice(0, Math.max(tooMany, 0));
  const rows = every.filter((name) => !leftOut.includes(name));
  for (const name of leftOut) delete layout[axisKey(name)];
  layout.xaxis.anchor = rows.at(-1);
  // Plotly spaces its ticks for small type, and would tilt larger ones over the axis's title.
  if (complete && zoom > 1) layout.xaxis.nticks = Math.max(Math.floor((width - layout.margin.l) / (TICK_ROOM_PX * zoom)), 3);

  const weights = rows.map((name) => layout[axisKey(name)].domain[1] - layout[axisKey(name)].domain[0]);
  const gap = Math.min((0.9 * TYPE_PX * zoom) / innerPx, 0.1, voltageRows > 2 ? 0.15 / rows.length : 1);
  const perWeight = (1 - gap * (rows.length - 1)) / weights.reduce((sum, weight) => sum + weight);
  let top = 1;
  layout.annotations ??= [];
  rows.forEach((name, row) => {
    const axis = layout[axisKey(name)];
    const [symbol, unit = ""] = axis.title.text.split("<br>");
    const own = data.find((trace) => trace.yaxis === name && !trace.meta);
    axis.domain = [Math.max(top - weights[row] * perWeight, 0), top];
    const rowPx = (weights[row] * perWeight * innerPx) / zoom;
    const isThin = voltageRows > 2 && rowPx < LEAST_LABELLED_ROW_PX;
    axis.nticks = Math.max(row < voltageRows ? 4 : 2, Math.min(axis.nticks, Math.floor(rowPx / TYPE_PX)));
    if (isThin) Object.assign(axis, row < voltageRows ? { tickvals: [0] } : { nticks: 2 });
    axis.title.text = "";
    layout.annotations.push({
      text: `<b>${symbol}</b>${isThin ? " " : "<br>"}<span style="font-size: ${10 * zoom}px">${unit.slice(1, -1)}</span>`,
      ...{ xref: "paper", x: 0, xanchor: "left", xshift: 3 * zoom - layout.margin.l, align: "left", showarrow: false },
      ...{ yref: "paper", y: (axis.domain[0] + top) / 2, yanchor: "middle", borderpad: 0 },
      font: row < voltageRows ? { color: own?.line.color } : {},
    });
    top = axis.domain[0] - gap;
  });
  const kept = data.filter((trace) => rows.includes(trace.yaxis ?? "y"));
  if (width < ROOM_FOR_A_LEGEND_PX.width * zoom) {
    // The labels of the rows already give each neuron's colour, and the name of a pinned run takes two lines.
    for (const trace of kept) trace.showlegend &&= trace.meta === "pinned";
    if (isPinned && !complete) for (const shape of layout.shapes) shape.showlegend = false;
  }
  layout.showlegend &&= [...kept, ...layout.shapes].some((part) => part.showlegend);
  return kept;
}

/** @param {Layout} layout @param {FigureStyle} style */
function fitTitles(layout, { width, height, zoom }) {
  const { l, r, t, b } = layout.margin;
  const [sizePx, innerPx] = [12.5 * zoom, height - t - b - LEGEND_PX * zoom];
  fitTitle(layout.xaxis.title, width - l - r, sizePx);
  for (const name of rowsOf(layout)) {
    const { title, domain = [0, 1] } = layout[axisKey(name)];
    if (title.text) fitTitle(title, innerPx * (domain[1] - domain[0]), sizePx);
  }
  for (const note of layout.annotations ?? []) {
    if (note.name !== "title") continue;
    fitTitle(note, innerPx * 0.8, sizePx);
    note.xshift *= zoom;
  }
}

/**
 * A copy in this style. Plotly writes into what it is given, and figures are kept for reuse.
 * @param {Figure} figure @param {FigureStyle} style @returns {Figure}
 */
export function styled(figure, style) {
  const { width, height, zoom } = style;
  const layout = Object.assign(copied(figure.layout), { width, height });
  const legendPx = TYPE_PX * zoom;
  for (const axis of ["x", ...rowsOf(layout)].map((name) => layout[axisKey(name)])) if (axis?.range) axis.autorange = false;
  layout.font = { family: style.font, size: TYPE_PX * zoom, color: style.ink };
  Object.assign(layout.legend, { uirevision: "kept", tracegroupgap: 0, bgcolor: "rgba(0,0,0,0)", font: { size: legendPx } });
  // Against the container, the legend has the whole width and takes only the height that it needs.
  Object.assign(layout.legend, { xref: "container", x: width < ROOM_FOR_A_LEGEND_PX.width * zoom ? 0 : (layout.margin.l * zoom) / width });
  Object.assign(layout.legend, { yref: "container", y: 1, yanchor: "top" });
  layout.margin.t = 7;
  for (const side in layout.margin) layout.margin[side] *= zoom;
  for (const note of layout.annotations ?? []) {
    if (note.name === "stage") Object.assign(note, { bgcolor: style.paper, arrowwidth: zoom });
    if (note.name === "label") Object.assign(note, { bgcolor: style.paper, xshift: note.xshift * zoom, yshift: note.yshift * zoom });
  }
  let data = figure.data.map((trace) => {
    for (const key of ["x", "y", "customdata"]) if (key in trace) trace[key] = unpacked(trace[key]);
    const copy = { ...trace };
    if (trace.line) copy.line = { ...trace.line, width: trace.line.width * (style.complete ? 0.8 * zoom : zoom ** 1.5) };
    if (trace.marker) copy.marker = { ...trace.marker, size: trace.marker.size * zoom };
    if (trace.meta === "pinned") copy.name = wrapped(trace.name.split("\n"), width - 110 * zoom, legendPx).join("<br>");
    return copy;
  });
  if (layout.meta.voltageRows) data = fitRows({ data, layout }, style);
  if (layout.meta.spareLegend && !style.complete && height < LEAST_HEIGHT_FOR_A_LONG_LEGEND_PX) layout.showlegend = false;
  fitTitles(layout, style);
  return { data, layout };
}
