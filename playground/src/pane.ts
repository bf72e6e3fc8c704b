// One editor.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { type Diagnostic, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { type Extension, StateEffect, StateField } from "@codemirror/state";
import { Decoration, EditorView, highlightSpecialChars, keymap, lineNumbers } from "@codemirror/view";
import { colours } from "./languages";
import type { Problem, Range } from "./protocol";
import { symbols } from "./symbols";

const setMark = StateEffect.define<Range | null>();
const mark = StateField.define({
  create: () => Decoration.none,
  update(marks, transaction) {
    const range = transaction.effects.find((effect) => effect.is(setMark))?.value;
    if (range === undefined) return transaction.docChanged ? Decoration.none : marks;
    if (range === null || range.from === range.to) return Decoration.none;
    return Decoration.set(Decoration.mark({ class: "derived" }).range(range.from, range.to));
  },
  provide: (field) => EditorView.decorations.from(field),
});

export class Pane {
  private readonly view: EditorView;

  constructor(parent: HTMLElement, label: string, onEdit: (text: string) => void, extensions: Extension) {
    this.view = new EditorView({
      parent,
      extensions: [
        extensions,
        [lineNumbers(), highlightSpecialChars(), history(), bracketMatching(), colours, symbols, mark],
        keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap]),
        EditorView.contentAttributes.of({ "aria-label": label }),
        EditorView.updateListener.of((update) => {
          if (update.docChanged) onEdit(update.state.doc.toString());
        }),
      ],
    });
  }

  /** It can be undone. */
  replace(text: string): void {
    const old = this.view.state.doc;
    if (old.toString() === text) return;
    this.view.dispatch({
      changes: { from: 0, to: old.length, insert: text },
      selection: { anchor: 0 },
      annotations: isolateHistory.of("full"),
      scrollIntoView: false,
    });
    this.view.scrollDOM.scrollTo(0, 0);
  }

  underline(problems: [Range, Problem][]): void {
    const diagnostics = problems.map(([range, { verdict, message, details }]): Diagnostic => ({
      ...this.clamped(range),
      severity: verdict === "accepted" || verdict === "unknown" ? "warning" : "error",
      message: [message, ...details].join("\n"),
    }));
    this.view.dispatch(setDiagnostics(this.view.state, diagnostics));
  }

  mark(range: Range | null): void {
    this.view.dispatch({ effects: setMark.of(range && this.clamped(range)) });
  }

  select(range: Range): void {
    const { from, to } = this.clamped(range);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }

  private clamped({ from, to }: Range): Range {
    const length = this.view.state.doc.length;
    return { from: Math.min(from, length), to: Math.min(to, length) };
  }
}
