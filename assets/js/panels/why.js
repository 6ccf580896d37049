// The Why tab. The dissection, the handover and the orbit follow the sliders; the other two are drawn when first opened.
import { bindText } from "../common/bindings.js";
import { circuit } from "../common/circuit.js";
import { byId, rich, setup } from "../common/dom.js";
import { refuse, showMeaning } from "../common/panes.js";
import { DrawnPicture } from "../common/picture.js";
import { keepZoomInLink } from "../common/plot-zoom.js";
import { plot } from "../common/plots.js";
import { live } from "../common/runs.js";
import * as view from "../common/view.js";
import { Watch } from "../common/watch.js";
import { neuronCount } from "../common/wiring.js";
import { onToolShown, shownTool } from "./tools.js";

const ORBIT_REST_MS = 300; // so that a drag asks once
const FOLLOWED_SHARE = 0.5; // of the slider's value, to either side
const FOLLOWED_POINTS = "41";

class FollowingPicture {
  /** @type {Picture | null} */
  picture = null;
  #asked = "";

  /** @param {string} tool @param {string[]} keys what it depends on besides the scenario @param {number} restMs */
  constructor(tool, keys, restMs) {
    this.tool = tool;
    this.keys = keys;
    this.restMs = restMs;
    /** @type {Watch<Picture>} */
    this.watch = new Watch(tool, (picture) => this.#show(picture), (reason) => this.#show(null, reason));
    this.watch.onFailure = () => this.#show(null, "It could not be computed for these settings.");
    keepZoomInLink(tool, [...setup.keys.scenario, ...keys]);
    const follow = () => queueMicrotask(() => this.#follow()); // after Play has reacted to the same change
    view.subscribe([...setup.keys.scenario, ...keys], follow);
    onToolShown(follow);
    live.onAnswer(follow);
  }

  #follow() {
    const isShown = shownTool() === this.tool && !byId("explorer").hidden;
    const settings = { ...live.scenario(), ...view.pick(this.keys), ...(live.override && { orbit_ms: "" }) };
    const asked = isShown ? JSON.stringify(settings) : "";
    if (asked === this.#asked) return;
    this.#asked = asked;
    if (!isShown) return this.watch.stop();
    if (!this.picture) plot(this.tool).clear(); // a refusal was about other settings
    plot(this.tool).frame.classList.add("wanted", "outdated");
    if (!this.restMs) return this.watch.startNext(settings);
    this.watch.stop();
    this.watch.startAfter(settings, this.restMs);
    byId(`${this.tool}-status`).replaceChildren(`Looking for the ${this.tool}…`);
  }

  /** @param {Picture | null} picture */
  #show(picture, reason = "") {
    this.picture = picture;
    plot(this.tool).frame.classList.toggle("outdated", JSON.stringify(this.watch.settings) !== this.#asked);
    if (picture) plot(this.tool).show(picture.figure, picture.stamp);
    else refuse(this.tool, reason);
    showMeaning(this.tool, picture?.meaning);
    byId(`${this.tool}-status`).replaceChildren(...rich(picture?.note ?? ""));
  }
}

/** Around the slider's value or, if that is 0, the usual range. @param {string} param @returns {Settings} */
function rangeAround(param) {
  const [value, [least, most]] = [live.answer?.axes[param] ?? Number(circuit.described?.axes[param]?.value ?? 0), setup.limits[param]];
  const ends = value ? [-1, 1].map((side) => value + side * FOLLOWED_SHARE * Math.abs(value)) : setup.ranges[param];
  const [start, stop] = ends.map((end) => String(Math.min(Math.max(Number(end.toPrecision(3)), least), most)));
  return { start, stop };
}

/** @param {FollowingPicture} orbit */
function startFollowing(orbit) {
  byId("orbit-follow").onclick = () => {
    const param = view.get("param");
    const plain = { spacing: "linear", carry: "same", overlay: "none", values: "", points: FOLLOWED_POINTS };
    view.update({ ...rangeAround(param), ...plain, follow: "1", show: orbit.picture?.show ?? "period", tool: "diagram", beside: "tool" });
    DrawnPicture.of.diagram.draw();
  };
  const offerWhatActs = () => {
    if (shownTool() === "orbit" && neuronCount() === 1 && setup.needTwo.includes(view.get("param"))) {
      const [start, stop] = setup.ranges.i1.map(String);
      view.amend({ param: "i1", start, stop });
    }
  };
  view.subscribe(["neurons"], () => queueMicrotask(offerWhatActs));
  onToolShown(() => queueMicrotask(offerWhatActs));
}

/** Three boxes for the three parts of one key. */
function startKick() {
  const parts = () => view.get("kick").split(":");
  ["neuron", "length", "current"].forEach((name, place) => {
    const show = bindText(byId(`kick-${name}-box`, HTMLInputElement), {
      value: () => parts()[place],
      question: (typed) => ({ kick: parts().map((part, k) => (k === place ? typed.trim() : part)).join(":") }),
      isPart: true,
    });
    let shown = "";
    // Only its own part, since someone may be typing in the next box already.
    view.subscribe(["kick"], () => {
      if (shown !== parts()[place]) show();
      shown = parts()[place];
    });
  });
}

export function startWhy() {
  startKick();
  new FollowingPicture("dissection", ["cell", "h_scale"], 0);
  new FollowingPicture("handover", ["cell"], 0);
  startFollowing(new FollowingPicture("orbit", ["orbit_ms"], ORBIT_REST_MS));
  const drawn = [new DrawnPicture("prc", { keys: setup.keys.response }), new DrawnPicture("drift")];
  onToolShown((tool) => {
    const picture = drawn.find((each) => each.tool === tool);
    if (picture && !view.get(tool)) queueMicrotask(() => view.amend({ [tool]: picture.query() }));
  });
  view.subscribe(["neurons", "cell"], () => {
    for (const choice of ["cell-select", "turn-select"].map((id) => byId(id, HTMLSelectElement))) {
      for (const option of choice.options) option.disabled = option.hidden = !(Number(option.value) <= neuronCount());
      choice.value = String(Math.min(Number(view.get("cell")), neuronCount()));
    }
  });
}
