// Which rhythms coexist, and the return map of the live run.
import { DrawnPicture } from "../common/picture.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";

export function startRhythms() {
  new DrawnPicture("lags");
  live.onAnswer(({ figures, stamp }) => figures.returns && plot("returns").show(figures.returns, stamp));
}
