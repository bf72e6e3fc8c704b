// Pointing at a term of the program: by hover, by click, and by key.

import type { Extension } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap } from "@codemirror/view";
import { make } from "./dom";
import type { Placed, Range } from "./protocol";

interface Listener {
  typeAt(offset: number): Promise<Placed | undefined>;
  derive(range: Range, by: "click" | "key"): void;
}

export function pointing(listener: Listener): Extension {
  const derive = (view: EditorView, by: "click" | "key") => {
    const { from, to } = view.state.selection.main;
    listener.derive({ from, to }, by);
  };
  const tooltip = async (_: EditorView, offset: number) => {
    const found = await listener.typeAt(offset);
    if (!found) return null;
    const dom = make("div", { className: "type" }, found.text);
    return { pos: found.range.from, end: found.range.to, above: true, create: () => ({ dom }) };
  };
  return [
    hoverTooltip(tooltip, { hideOnChange: true }),
    EditorView.domEventHandlers({
      click(_, view) {
        derive(view, "click");
      },
    }),
    keymap.of([
      {
        key: "Mod-Enter",
        run(view) {
          derive(view, "key");
          return true;
        },
      },
    ]),
  ];
}
