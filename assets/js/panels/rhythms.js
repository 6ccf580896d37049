// Which rhythms coexist, and the return map of the live run.
import { setup } from "../common/dom.js";
import { DrawnPicture } from "../common/picture.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";

export function startRhythms() {
  new DrawnPicture("lags", { keys: setup.keys.search });
  live.onAnswer(({ figures, stamp }) => figures.returns && plot("returns").show(figures.returns, stamp));
}
