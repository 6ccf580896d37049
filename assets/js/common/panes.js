// The words around a picture beside the traces: its meaning, or why there is none and what would work.
import { all, byId, dataOf, element, rich } from "./dom.js";
import { plot } from "./plots.js";
import * as view from "./view.js";

/** @param {string} id of a plot @param {string} [meaning] without one, the pane says what it would show */
export function showMeaning(id, meaning) {
  const place = byId(`${id}-meaning`);
  const text = meaning ?? dataOf(place, "promise");
  if (place.dataset.shown !== text) place.replaceChildren(...rich((place.dataset.shown = text)));
}

/** The pane's example, if this model has it. @param {string} id of a plot */
function examples(id) {
  const names = [dataOf(plot(id).frame, "example"), view.get("neurons") === "1" ? "half-center" : ""];
  const presets = names.flatMap((name) => all(`[data-preset="${name}"]`));
  return presets.map((preset) => ({ label: `Try ${preset.textContent}`, act: () => preset.click() }));
}

/**
 * Puts the reason in the picture's place, with a button to the server's remedy or else to the pane's example.
 * @param {string} id of a plot @param {string} reason @param {() => void} [onExample] once either is set @param {Remedy} [remedy]
 */
export function refuse(id, reason, onExample, remedy) {
  // A remedy only fills in what has not been set since.
  const remedies = remedy && [{ ...remedy, act: () => view.update({ ...remedy.settings, ...view.pick(Object.keys(remedy.settings)) }) }];
  const offers = (remedies ?? examples(id)).map(({ label, act }) => {
    const button = element("button", { class: "primary" }, label);
    button.onclick = () => {
      act();
      onExample?.();
      all(`[data-save="${id}"]`)[0].focus({ preventScroll: true }); // this button is gone
    };
    return button;
  });
  plot(id).clear(reason, offers);
  showMeaning(id);
}
