// Starts each part of the page once Dash has laid it out.
import { startBands } from "./bands.js";
import { startControls } from "./controls.js";
import { startFormerFloor } from "./former-floor.js";
import { startLive } from "./live.js";
import { startLooks } from "./looks.js";
import { startPages } from "./pages.js";
import { startPlay } from "./play.js";
import { startShare } from "./share.js";
import { startTools } from "./tools.js";
import { startView } from "./view.js";

function start() {
  for (const part of document.querySelectorAll(".static")) part.innerHTML = part.dataset.html;
  startLooks();
  startLive();
  startPlay();
  startControls();
  startBands();
  startTools();
  startPages();
  startShare();
  startFormerFloor();
  startView();
}

const laidOut = () => document.getElementById("explorer");
if (laidOut()) start();
else {
  new MutationObserver((_, observer) => {
    if (!laidOut()) return;
    observer.disconnect();
    setTimeout(start);
  }).observe(document.body, { childList: true, subtree: true });
}
