// What the parts of the page may ask of it.

import type { Engine } from "./engine";
import type { PaneName, Panes, Range } from "./protocol";
import type { State } from "./state";

export interface Page {
  readonly state: Readonly<State>;
  /** For the open panel's questions. */
  readonly engine: Engine;
  panes(): Panes;
  /** Changes the state and the link, and asks nothing again. */
  remember(change: Partial<State>): void;
  select(pane: PaneName, range: Range): void;
  loadSystem(name: string): void;
  /** Runs an action, and tells of its refusal. */
  attempt(action: Promise<void>): void;
}

/** A panel asks its question, and gives what to show. */
export type Panel = (page: Page) => Promise<Node[]>;
