// What the server sends, and the little of Plotly and Dash that the scripts use. Only `tsc` reads this.

/** Link keys with their text. */
type Settings = Record<string, string>;
type Range2 = [number, number];

interface Opened {
  settings: Settings;
  problems?: string[];
  olderFormat?: boolean;
}

interface Setup {
  /** How often the model has been switched since the page was loaded. The page adds this itself. */
  switches?: number;
  prefix: string;
  /** The page is made for one model. `pace` is its usual run against one of 4 s, and a link has `alwaysStated` even at their defaults. */
  model: {
    name: string;
    markup: string | null;
    pace: number;
    hasPlane: boolean;
    alwaysStated: string[];
    /** The unit of what the scripts call ms, or "" if it is not known. */
    timeUnit: string;
    /** The time that plays the part of 1 ms. */
    millisecond: number;
    /** Its times are given to a reader in seconds. */
    isSlow: boolean;
    /** Its numbers may be of any size. */
    anySize: boolean;
    slowIsAShare: boolean;
    mayBeStiff: boolean;
    /** A file with several neurons and wires of its own. */
    hasOwnSynapses: boolean;
    /** A file with `wiener`. */
    hasOwnNoise: boolean;
  };
  /** If the model is an animal's: the circuit of each of its presets, and its first view. */
  animal: { presets: Record<string, Settings>; opening: Settings; hasRanges: boolean } | null;
  /** Whether this visitor may open .ode files. */
  takesModels: boolean;
  maxRecordingMb: number;
  linkVersion: number;
  formerFloorMs: number;
  defaults: Settings;
  keys: Record<"scenario" | "diagram" | "map" | "search" | "response" | "population" | "nested" | "forcing", string[]>;
  /** The values of `show` and `colour` that run each point with many seeds. */
  overSeeds: string[];
  stops: Record<string, number[]>;
  ranges: Record<string, Range2>;
  limits: Record<string, Range2>;
  /** The axes that have no effect on a lone neuron. */
  needTwo: string[];
  overlays: Record<string, string>;
  symbols: Record<string, string>;
  circuits: {
    opening: Settings;
    /** The usual start of neuron 2, as text. */
    partnerStart: string;
    axes: Record<string, string>;
    mostNeurons: number;
    mostTraces: number;
    mostSliders: number;
    blank: Settings;
    /** The parameters of the cell itself, which wiring it keeps. */
    cellKeys: string[];
    /** Its opening circuit and its blank one come with a cell and currents that were chosen for them. */
    areTuned: boolean;
  };
  opened: Opened;
}

/** What became of a place. `was` is missing if it is new, or is the lesson and has just been entered. */
interface Edit {
  place: string;
  was?: Settings;
  now: Settings;
  /** The page on which it was made, and the visitor's own place before it. */
  page: string;
  from: string;
}
/** A return shows a place as it was kept, and so is no edit. */
type PlaceChange = Edit & { isReturn: boolean };

interface Workspace {
  /** Each entry of the browser's history names the visit that made it. */
  visit: number;
  format: number;
  places: Record<string, Settings>;
  /** The place of the view in hand, and the visitor's own place that was used last. */
  home: string;
  work: string;
  /** While another model's page is on its way: the place that it will show, and the page to go on to. */
  returningTo: string;
  headingFor: string;
  /** The next of each is last. */
  undo: Edit[];
  redo: Edit[];
  /** The models of the files that were opened. */
  files: string[];
  /** The query of a link whose model file the server lacked. */
  awaitedLink: string;
  /** What is to be said of a file once its model's page is there, and the model to which that link could be applied. */
  fileMessage?: { text: string; isBrief: boolean; linkFor: string };
}

/** A synapse with its weight, or a gap junction with its g_el. An empty reversal is the scenario's E_syn. */
interface Wire {
  /** Its name in the drawing, such as synapse-1-2, and in a dotted name, such as syn3. */
  id: string;
  address: string;
  isGap: boolean;
  from: number;
  to: number;
  strength: string;
  reversal: string;
}
type WireKind = "inhibits" | "excites" | "gap";

/** A circuit as components/panels/circuit_parts.py describes it. */
interface Described {
  view: number[];
  cells: DrawnCell[];
  wires: DrawnWire[];
  body: AnimalBody | null;
  chosen: ChosenPart | null;
  /** By the name of a tie, or by a dotted name. */
  axes: Record<string, OwnAxis>;
}
type AnimalBody = { outline: string; view: number[]; spots: Range2[]; meaning: string };
type DrawnCell = { id: string; title: string; label: string; spot: Range2; colour: string };
type DrawnWire = { id: string; title: string; does: WireKind; line: string; end?: number[]; from: number; strength: number };
interface ChosenPart {
  id: string;
  address: string;
  parameters: PartParameter[];
  /** Its name, its model or kind, and what it reads. A gap junction has none. */
  words?: Settings;
  options?: [string, string][];
  about?: string;
}
/** `key` is where the view holds the value, and `tie` names the tie that sets it, if one does. */
type PartParameter = Record<"address" | "key" | "value" | "symbol" | "unit" | "meaning" | "tie", string> & { isOwn: boolean };
type OwnAxis = Record<"key" | "value" | "symbol" | "title" | "unit" | "meaning" | "overlay", string> & { stops: number[]; range: Range2; limits: Range2 };

/** A refusal has `error`, and `retry` if asking again may help. */
type Reply<T> = (T & { error?: undefined; retry?: undefined }) | { error: string; retry?: boolean; isReason?: boolean };
/** A button beside a refusal, with the settings under which the tool would apply. */
interface Remedy {
  label: string;
  settings: Settings;
}

/** Plotly's schema is too wide to restate, so only what the scripts rely on is typed. */
type PlotlyObject = Record<string, any>;
type Numbers = number[] | Float32Array | Int32Array;
interface Rounded {
  changes: string;
  dropped: number;
}

interface Packed {
  dtype: string;
  bdata: string;
  shape?: string;
}
interface Trace extends PlotlyObject {
  mode?: string;
  xaxis?: string;
  yaxis?: string;
}

/** `Meta` in hco_core/plots/style.py says what each means. */
/** What the server measures in a recording's files. */
interface RecordingAnswer {
  figure: Figure;
  summary: string;
  /** Its readings, as the key of a link. */
  recorded: string;
  levels: { name: string; level: number | null }[];
}

/** A recording's files, with what the visitor has said of them. */
interface HeldRecording {
  files: File[];
  options: Record<string, string>;
  levels: string[];
  answer: RecordingAnswer | null;
  foundLevels: RecordingAnswer["levels"];
  /** The readings that have come from files in this tab, which Undo may bring back. */
  seen: Set<string>;
}

interface FigureMeta {
  unitMs?: number;
  originMs?: number;
  description: string;
  fileName: string;
  brief: string[];
  caption: string[];
  varied: string[];
  deltaI: number | null;
  rows?: number;
  voltageRows?: number;
  spareRows?: string[];
  spareLegend?: boolean;
  forcedRow?: string;
  partial?: string;
  story?: string;
  cell?: number;
  neurons?: number[];
}
interface Layout extends PlotlyObject {
  meta: FigureMeta;
}
interface Figure {
  data: Trace[];
  layout: Layout;
}

interface FigureStyle {
  width: number;
  height: number;
  /** 1 is type of 12 px. */
  zoom: number;
  font: string;
  ink: string;
  paper: string;
  /** On paper nothing may be left out for want of room. */
  complete?: boolean;
}

/** An axis as it is on screen, in pixels. */
interface ScreenAxis {
  from: number;
  length: number;
  pixel(value: number): number;
  value(pixel: number): number;
}

interface Graph extends HTMLDivElement {
  data: Trace[];
  layout: Layout;
  _fullLayout?: PlotlyObject;
  on?(event: string, handler: (detail: any) => void): void;
  emit(event: string): void;
}

interface Naming {
  /** The regime and the rhythm's name, either of which a lesson may promise. */
  names: string[];
  summary: string;
  readings: Record<string, string>;
}

interface LiveAnswer extends Naming {
  order: number;
  figures: { voltage: Figure; lissajous?: Figure; gait?: Figure; plane?: Figure; ranges?: Figure; returns?: Figure; unkicked?: Figure };
  /** If the run cannot tell whether its rhythm lasts: what to ask about, and what to say meanwhile. */
  further: { settings: Settings; summary: string } | null;
  /** By graph id. */
  meanings: Record<string, string>;
  axes: Record<string, number | null>;
  /** The whole state, or null if the phase plane does not show neuron 1. */
  start: number[] | null;
  /** What carries on from the end of the run. */
  onward: Settings;
  periodMs: number | null;
  hasCycle: boolean;
  stamp: string;
  cacheProblem: string | null;
}

interface Picture {
  figure: Figure;
  axes: string[];
  grid?: number[];
  /** The view of the diagram that suits this orbit. */
  show?: string;
  meaning: string;
  note: string;
  stamp: string;
}

/** A stretch of Play. `t` and `spikes` count from its start. */
interface Chunk {
  startMs: number;
  endMs: number;
  t: Numbers;
  traces: Numbers[];
  /** The current into each driven neuron, by its number. */
  forced: Record<string, Numbers>;
  current: string;
  spikes: number[][];
  releases: boolean[];
  /** For each neuron without spikes, the voltage above which it is active. */
  levels: (number | null)[];
  finalState: string;
  /** With a delay: the signals that are on their way at its end, which the next chunk needs. */
  past: string;
}
interface Pulse {
  neuron: number;
  startMs: number;
  lengthMs: number;
  amplitude: number;
}
interface Playback {
  chunks: Chunk[];
  pulses: Pulse[];
  nowMs: number;
  windowMs: number;
}

interface LessonMove {
  set: Settings;
  /** With the rest of the scenario as the lesson has it, so that it gives what is promised. */
  whole: Settings;
  /** The values that its words allow, by key. */
  ranges: Record<string, Range2>;
  regime: string;
  measures: boolean;
  waitMs: number;
}
interface LessonStep {
  html: string;
  settings: Settings;
  play: "" | "restart" | "steer";
  moves: LessonMove[];
  /** The link keys that it sets, and the readings, pictures and buttons that it needs. */
  uses: string[];
}
interface Lesson {
  name: string;
  title: string;
  steps: LessonStep[];
  others: { name: string; title: string; link: string }[];
  /** The name of the lesson that follows it. */
  next?: string;
  olderFormat?: boolean;
  problem?: string;
}

declare const Plotly: {
  newPlot: typeof Plotly.react;
  react(graph: HTMLElement, data: Trace[], layout: Layout, config: PlotlyObject): void;
  toImage(figure: Figure, options: { format: "svg"; width: number; height: number }): Promise<string>;
};
declare const dash_clientside: { set_props(id: string, properties: { data: unknown }): void };

interface Window {
  hcoWorkspace?: Workspace;
  hcoRecording?: HeldRecording;
  /** Runs the page's scripts, for the setup that the document now holds. */
  hcoStart(): void;
  hcoReceive(answer: Partial<LiveAnswer> & { error?: string; retry?: boolean; cancelled?: boolean }): void;
  hcoReceiveAhead(reply: { order?: number; answers?: LiveAnswer[] }): void;
}

/** compatibility.js supplies it where it is missing. */
interface Array<T> {
  at(place: number): T | undefined;
}
