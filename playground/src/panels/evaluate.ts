// An evaluation, one leftmost-outermost step at a time.

import { button, hint, listing, make } from "../dom";
import type { Panel } from "../page";

export const evaluate: Panel = async (page) => {
  const { term } = page.state;
  if (term.trim() === "") return [hint("Give a term to evaluate.")];
  const { steps, stopped } = await page.engine.ask(page.panes(), "trace", { term });
  const last = steps.length - 1;
  const slider = make("input", { type: "range", min: "0", max: String(last), ariaLabel: "Step" });
  const position = make("span", { className: "position" });
  const shown = make("div", { ariaLive: "polite" });
  const show = (wanted: number) => {
    const step = Math.max(0, Math.min(last, Math.trunc(wanted) || 0));
    const [before, now] = [steps[step - 1], steps[step]];
    slider.value = String(step);
    position.textContent = `step ${String(step)} of ${String(last)}`;
    shown.replaceChildren(
      ...(before && now ? [listing(before.term, "term before"), hint(`↓ ${now.rule}`)] : []),
      listing(now?.term ?? "", "term now"),
      step < last ? "" : stopped === null ? hint("This is the normal form.") : listing(stopped, "unknown"),
    );
    page.remember({ step: slider.value });
  };
  const move = (label: string, by: number) => button(label, () => show(slider.valueAsNumber + by));
  slider.oninput = () => show(slider.valueAsNumber);
  show(Number(page.state.step));
  return [
    make("div", { className: "row" }, move("Back", -1), move("Next", 1), move("End", last), slider, position),
    shown,
  ];
};
