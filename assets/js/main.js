// Starts each panel once Dash has laid the page out.
import { startBindings } from "./common/bindings.js";
import { startCircuit } from "./common/circuit.js";
import { startResending } from "./common/connection.js";
import { all, dataOf, ignoreRepeatedRemovals, setup } from "./common/dom.js";
import { startEnlarging } from "./common/enlarge.js";
import { startPages } from "./common/pages.js";
import { startPlaces } from "./common/places.js";
import { startRuns } from "./common/runs.js";
import { startTerms } from "./common/terms.js";
import { startToasts } from "./common/toasts.js";
import { startUndo } from "./common/undo.js";
import { startView } from "./common/view.js";
import { startAnimals } from "./panels/animals.js";
import { startCircuits } from "./panels/circuits.js";
import { startControls } from "./panels/controls.js";
import { startDiagram } from "./panels/diagram.js";
import { startExport } from "./panels/export.js";
import { startForcing } from "./panels/forcing.js";
import { startHeader } from "./panels/header.js";
import { startLesson } from "./panels/lesson.js";
import { startLive } from "./panels/live.js";
import { startMaps } from "./panels/maps.js";
import { startModel } from "./panels/model.js";
import { startOpening } from "./panels/opening.js";
import { startOwnModel } from "./panels/own-model.js";
import { startPaper } from "./panels/paper.js";
import { startPlay } from "./panels/play.js";
import { startPopulation } from "./panels/population.js";
import { startPulses } from "./panels/pulses.js";
import { startRecording } from "./panels/recording.js";
import { startRhythms } from "./panels/rhythms.js";
import { startScorecard } from "./panels/scorecard.js";
import { startShare } from "./panels/share.js";
import { startShelf } from "./panels/shelf.js";
import { startTools } from "./panels/tools.js";
import { startWhy } from "./panels/why.js";

function start() {
  for (const part of all(".static")) part.innerHTML = setup.model.markup ?? dataOf(part, "html");
  startResending();
  ignoreRepeatedRemovals();
  startPlaces();
  startPages();
  startUndo();
  startEnlarging();
  startTerms();
  startToasts();
  startCircuit();
  startBindings();
  startRuns();
  startHeader();
  startLive();
  startPlay();
  startControls();
  startCircuits();
  startPulses();
  startForcing();
  startTools();
  startDiagram();
  startMaps();
  startRhythms();
  startWhy();
  startPopulation();
  startRecording();
  startLesson();
  startAnimals();
  startPaper();
  startScorecard();
  startModel();
  startShare();
  startOpening();
  startOwnModel();
  startShelf();
  startExport();
  startView();
}

const laidOut = () => document.getElementById("frame");
if (laidOut()) start();
else {
  new MutationObserver((_, observer) => {
    if (!laidOut()) return;
    observer.disconnect();
    setTimeout(start);
  }).observe(document.body, { childList: true, subtree: true });
}
