// Colours the I_ext tracks by what a lone neuron does there.
import { all, byId, element, setup } from "../common/dom.js";
import { onResize } from "../common/lifetime.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";

const AFTER_MS = 500; // so that a drag asks once, and the first plot comes first
const UNRELATED = /^(i[1-8]|g|initial|pulses|duration|neurons|synapses|gaps|cells|set|tied|delay)$/;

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
  const sliders = all("[data-slider^=i]");
  const watch = new Watch("bands", paint);
  const keys = setup.keys.scenario.filter((key) => !UNRELATED.test(key) && !setup.keys.forcing.includes(key));
  view.subscribe(setup.keys.forcing, () => byId("bands-key").firstChild?.replaceWith(heading()));
  let asked = "";
  // They take many runs, so they follow the settings only while a lesson or a page leaves their sliders in view.
  function follow() {
    // The colours are those of the usual cell, so they are left out once a cell may differ from it.
    byId("bands-key").hidden = view.isMixed();
    byId("controls").classList.toggle("no-bands", view.isMixed());
    if (view.isMixed()) return;
    const settings = view.pick(keys);
    if (JSON.stringify(settings) === asked || (asked && !sliders.some((slider) => slider.offsetParent))) return;
    asked = JSON.stringify(settings);
    watch.startAfter(settings, AFTER_MS);
  }
  view.subscribe([...keys, "cells", "set", "tied"], follow);
  onResize(sliders, follow);
}
