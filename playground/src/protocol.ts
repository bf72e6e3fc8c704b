// What the worker is asked, and what it answers. `binding/src` is the other side.

export type Verdict = "accepted" | "rejected" | "unknown" | "unusable";
export type Format = "text" | "json" | "latex" | "dot" | "svg";

export interface Panes {
  spec: string;
  program: string;
  /** The bundled folder whose programs lie beside this one. */
  folder: string;
}

export type PaneName = "spec" | "program";

/** In UTF-16 units. */
export interface Range {
  from: number;
  to: number;
}

export interface Problem {
  /** A warning has the verdict "accepted". */
  verdict: Verdict;
  message: string;
  details: string[];
  position: string | null;
  place: { pane: PaneName; range: Range } | null;
}

export interface Check {
  verdict: Verdict;
  system: string | null;
  namedSystem: string | null;
  problems: Problem[];
  shown: { value: string; types: string[] }[];
}

export interface Placed {
  range: Range;
  text: string;
}

export interface Report {
  verdict: Verdict;
  text: string;
}

export interface Table {
  columns: string[];
  rows: string[][];
  /** With the rows that are left out. */
  count: number;
}

export interface Trace {
  steps: { rule: string; term: string }[];
  /** Why the last step is no normal form. */
  stopped: string | null;
}

export interface Corner {
  system: string;
  rules: string[];
  verdict: Verdict;
  standing: number;
  declared: number;
}

export interface Declaration {
  name: string;
  range: Range;
  stands: boolean;
  problem: Problem | null;
  restsOn: string[];
}

export interface Cube {
  corners: Corner[];
  current: string | null;
  declarations: Declaration[];
}

/** Each kind of question about the panes, with its fields and its answer. */
export interface Questions {
  derive: [{ judgment: string; hidesKinding: boolean; format: Format }, Report];
  explain: [{ left: string; right: string; given: string[]; format: Format }, Report];
  query: [{ pattern: string }, Table];
  datalog: [{ rules: string; goals: string }, Table];
  trace: [{ term: string }, Trace];
}

/** Likewise for requests. */
export interface Requests {
  library: [object, { systems: { name: string; about: string }[]; examples: string[] }];
  system: [{ name: string }, string];
  example: [{ name: string }, Panes];
  check: [{ panes: Panes }, Check];
  hover: [{ panes: Panes; at: number }, Placed | null];
  judgment: [{ panes: Panes } & Range, Placed | null];
  cube: [{ panes: Panes }, Cube];
  ask: [{ panes: Panes; question: { kind: keyof Questions } }, unknown];
  /** Graphviz answers this one, with SVG. */
  draw: [{ dot: string }, string];
}

export type Request = { [Kind in keyof Requests]: { kind: Kind } & Requests[Kind][0] }[keyof Requests];
export type Reply = { answer: unknown } | { refusal: Report };

export interface Message {
  module: WebAssembly.Module;
  request: Request;
}
