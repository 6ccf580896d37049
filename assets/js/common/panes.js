// The words around a picture beside the traces: its meaning, or why there is none and what would work.
import { all, byId, dataOf, element, rich, setup } from "./dom.js";
import { plot } from "./plots.js";
import * as view from "./view.js";

/** @param {string} id of a plot @param {string} [meaning] without one, the pane says what it would show */
export function showMeaning(id, meaning) {
  const place = byId(`${id}-meaning`);
  const text = meaning ?? dataOf(place, "promise");
  if (place.dataset.shown !== text) place.replaceChildren(...rich((place.dataset.shown = text)));
}

/**
 * Puts the reason in the picture's place, with a button to the pane's example.
 * @param {string} id of a plot @param {string} reason @param {() => void} [onExample] once the example is set
 */
export function refuse(id, reason, onExample) {
  const ofAFile = view.get("neurons") === "1" ? "half-center" : "";
  const offers = all(`[data-preset="${setup.model.isFromAFile ? ofAFile : dataOf(plot(id).frame, "example")}"]`).map((preset) => {
    const button = element("button", { class: "primary" }, `Try ${preset.textContent}`);
    button.onclick = () => {
      view.update(JSON.parse(dataOf(preset, "settings")));
      onExample?.();
      all(`[data-save="${id}"]`)[0].focus({ preventScroll: true }); // this button is gone
    };
    return button;
  });
  plot(id).clear(reason, offers);
  showMeaning(id);
}
