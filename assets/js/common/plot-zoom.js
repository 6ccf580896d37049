// Keeps the zoom of a plot in the link, as items of the key plot_zoom such as diagram:x:0.5:1.2.
import { axisKey } from "./figures.js";
import { plot } from "./plots.js";
import * as view from "./view.js";

const KEY = "plot_zoom";
const DIGITS = 7;

/** @param {string} id @param {string} text */
const itemsOf = (id, text = view.get(KEY)) => view.items(KEY, text).filter(([name]) => name === id);
/** @param {string} id @param {string} text */
const itemsBeside = (id, text = view.get(KEY)) => view.items(KEY, text).filter(([name]) => name !== id);

/** The stamp of a picture, with the zoom of these plots. @param {string} stamp @param {string[]} ids */
export function stampWithZoom(stamp, ids) {
  const text = view.itemsText(ids.flatMap((id) => itemsOf(id)));
  return text ? stamp.replace(/ link \?v=\d+/, `$&&${KEY}=${encodeURIComponent(text)}`) : stamp;
}

/**
 * @param {string} id of a plot @param {string[]} keys a change of any brings another picture, and so ends the zoom
 * @param {() => boolean} hidesMarks whether the figure's own ranges leave some out, which a double click then shows
 */
export function keepZoomInLink(id, keys, hidesMarks = () => false) {
  const own = plot(id);
  view.addConsequence((changed, next) => {
    const isOver = next[KEY] && !changed.includes(KEY) && keys.some((key) => changed.includes(key));
    return view.pick(isOver ? [KEY] : [], { [KEY]: view.itemsText(itemsBeside(id, next[KEY])) });
  });
  view.subscribe([KEY, ...keys], () => {
    const zoom = Object.fromEntries(itemsOf(id).map(([, axis, ...ends]) => [axis, ends.map(Number)]));
    own.config = { doubleClick: !itemsOf(id).length && hidesMarks() && "autosize" };
    if (JSON.stringify(zoom) === JSON.stringify(own.zoom)) return;
    own.zoom = zoom;
    own.redraw();
  });
  own.on("plotly_relayout", (change) => {
    const axes = Object.keys(change).flatMap((name) => name.match(/^([xy])axis(\d*)\.(?:auto)?range/)?.slice(1).join("") ?? []);
    const zoom = { ...own.zoom };
    for (const axis of axes) {
      const { type, range } = own.graph.layout[axisKey(axis)];
      zoom[axis] = range.map((/** @type {number} */ end) => Number((type === "log" ? 10 ** end : end).toPrecision(DIGITS)));
    }
    const items = Object.entries(zoom).map(([axis, ends]) => [id, axis, ...ends]);
    if (axes.length) view.update({ [KEY]: view.itemsText([...itemsBeside(id), ...items]) });
  });
  own.on("plotly_doubleclick", () => view.update({ [KEY]: view.itemsText(itemsBeside(id)) }));
}
