// Colours the I_ext tracks by what a lone neuron does there.
import { byId, element, setup } from "../common/dom.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";

const AFTER_MS = 500; // so that a drag asks once, and the first plot comes first
const UNRELATED = /^(i[1-8]|g|initial|pulses|duration|neurons|synapses|gaps)$/;

const heading = () => `Track colours show what a neuron does on its own${view.isForced() ? ", without noise or drive" : ""}:`;

/** @param {Record<string, {name: string, text: string, colour: string, from: number, to: number}[]>} tracks */
function paint(tracks) {
  const named = new Map();
  for (const [key, bands] of Object.entries(tracks)) {
    const slider = byId(`${key}-slider`);
    const stops = bands.map((band) => `${band.colour} ${band.from}% ${band.to}%`);
    slider.style.setProperty("--track", `linear-gradient(to right, ${stops})`);
    slider.title = `A lone neuron: ${bands.map((band) => band.text).join(", ")}`;
    for (const band of bands) named.set(band.name, band.colour);
  }
  const swatches = [...named].map(([name, colour]) => element("span", { style: `--swatch: ${colour}` }, name));
  byId("bands-key").replaceChildren(heading(), ...swatches);
}

export function startBands() {
  const watch = new Watch("bands", paint);
  const keys = setup.keys.scenario.filter((key) => !UNRELATED.test(key) && !setup.keys.forcing.includes(key));
  view.subscribe(setup.keys.forcing, () => byId("bands-key").firstChild?.replaceWith(heading()));
  view.subscribe(keys, () => watch.startAfter(view.pick(keys), AFTER_MS));
}
