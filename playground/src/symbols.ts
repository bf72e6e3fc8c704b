// Typing `\lambda` for λ. A name is replaced at the first character that is no letter.

import { autocompletion, type CompletionContext } from "@codemirror/autocomplete";
import { isolateHistory } from "@codemirror/commands";
import { EditorView } from "@codemirror/view";

const SYMBOLS = new Map(
  `lambda λ, Lambda Λ, forall ∀, Pi Π, to →, rightarrow →, Rightarrow ⇒, box □, Box □, square □, triangle △,
   star *, equiv ≡, neq ≠, vdash ⊢, langle ⟨, rangle ⟩, bot ⊥, top ⊤, alpha α, beta β, gamma γ, delta δ,
   epsilon ε, eta η, theta θ, kappa κ, mu μ, nu ν, pi π, rho ρ, sigma σ, tau τ, phi φ, chi χ, psi ψ, omega ω,
   Gamma Γ, Delta Δ, Sigma Σ, Omega Ω`
    .split(/,\s+/)
    .map((entry) => entry.split(" ") as [string, string]),
);
const LONGEST = 12;
/** The space that ends one of these is dropped. */
const BINDERS = "λΛ∀Π";

/** How much of the text before the cursor to replace, and by what. */
function expansion(before: string, typed: string): { length: number; insert: string } | undefined {
  const name = /\\([A-Za-z]+)$/.exec(before.slice(-LONGEST))?.[1] ?? "";
  const symbol = SYMBOLS.get(name);
  if (symbol === undefined || !/^[^\p{L}\p{N}_]$/u.test(typed)) return undefined;
  return {
    length: name.length + 1,
    insert: typed === " " && BINDERS.includes(symbol) ? symbol : symbol + typed,
  };
}

function suggestions(context: CompletionContext) {
  // `\x` is a function, so one letter is no reason to interrupt.
  const typed = context.matchBefore(context.explicit ? /\\[A-Za-z]*/ : /\\[A-Za-z]{2,}/);
  if (!typed) return null;
  const options = [...SYMBOLS].map(([name, symbol]) => ({
    label: `\\${name}`,
    detail: symbol,
    apply: symbol,
  }));
  return {
    from: typed.from,
    filter: false,
    options: options.filter(({ label }) => label.startsWith(typed.text)),
  };
}

export const symbols = [
  autocompletion({ override: [suggestions], icons: false }),
  EditorView.inputHandler.of((view, from, to, typed) => {
    const found = expansion(view.state.sliceDoc(Math.max(0, from - LONGEST), from), typed);
    if (!found) return false;
    // In two steps, so that undo gives back what was typed.
    view.dispatch({ changes: { from, to, insert: typed }, userEvent: "input.type" });
    const start = from - found.length;
    view.dispatch({
      changes: { from: start, to: from + typed.length, insert: found.insert },
      selection: { anchor: start + found.insert.length },
      annotations: isolateHistory.of("before"),
      userEvent: "input.complete",
    });
    return true;
  }),
];

export function acceptSymbols(field: HTMLInputElement | HTMLTextAreaElement): void {
  (field as HTMLElement).addEventListener("beforeinput", (event) => {
    const start = field.selectionStart ?? 0;
    const found = event.cancelable && expansion(field.value.slice(0, start), event.data ?? "");
    if (!found) return;
    event.preventDefault();
    field.setRangeText(found.insert, start - found.length, field.selectionEnd ?? start, "end");
    field.dispatchEvent(new Event("input", { bubbles: true }));
  });
}
