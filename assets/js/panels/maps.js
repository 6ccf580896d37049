// The map over two parameters.
import { setup } from "../common/dom.js";
import { DrawnPicture } from "../common/picture.js";

export function startMaps() {
  /** @param {PlotlyObject} point */
  const cellAt = ({ pointNumber, data }) => pointNumber[0] * data.x.length + pointNumber[1];
  new DrawnPicture("map", { keys: setup.keys.map, viewKeys: ["colour", "seeds"], cellAt });
}
