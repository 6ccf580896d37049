// The page that rebuilds the paper's figures.
import { all, rich } from "../common/dom.js";
import { startStreamed } from "../common/pages.js";
import { plot } from "../common/plots.js";

/** @typedef {{title: string, summary: string, link: string, stamp: string, figures: Figure[]}} Panel */
/** @type {Map<string, string>} so that a finished panel is not drawn again while the next streams in */
const drawn = new Map();

/** @param {{panels: Panel[]}} picture */
function showPanels({ panels }) {
  all("#paper .panel").forEach((card, place) => {
    const panel = panels[place];
    card.hidden = !panel;
    if (!panel) return;
    all("h3", card)[0].replaceChildren(...rich(panel.title));
    all(".summary", card)[0].textContent = panel.summary;
    all("a", card)[0].setAttribute("href", panel.link);
    card.classList.toggle("swept", !panel.summary);
    all(".plot", card).forEach((frame, k) => {
      const figure = panel.figures[k];
      const source = JSON.stringify(figure);
      frame.hidden = !figure;
      if (!figure) plot(frame.id).clear();
      else if (source !== drawn.get(frame.id)) plot(frame.id).show(figure, panel.stamp);
      drawn.set(frame.id, source);
    });
  });
}

export const startPaper = () => startStreamed("paper", ["figure", "tau_h_floor"], showPanels, { panels: [] });
