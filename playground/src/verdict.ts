// What came of a check: the verdict, the problems, and the values that were shown.

import { button, find, make } from "./dom";
import type { Page } from "./page";
import type { Check, Problem } from "./protocol";

const status = find("verdict", HTMLElement);
const messages = find("messages", HTMLElement);
/** A longer list would hold up typing. */
const MOST_MESSAGES = 200;

export function describe({ message, details }: Problem): HTMLElement {
  return make("span", { className: "words" }, message, ...details.map((line) => make("small", {}, line)));
}

function row(page: Page, problem: Problem): HTMLElement {
  const { place, position, verdict } = problem;
  const where = place
    ? button(position ?? "", () => page.select(place.pane, place.range))
    : make("span", { className: "hint" }, position ?? "");
  return make("li", { className: `problem ${verdict}` }, where, describe(problem));
}

export function showChecking(): void {
  status.className = "checking";
  status.textContent = "checking…";
}

export function showCheck(page: Page, { verdict, system, namedSystem, problems, shown }: Check): void {
  status.className = verdict;
  status.textContent = system === null ? verdict : `${verdict} under ${system}`;
  const rows = [
    ...problems.slice(0, MOST_MESSAGES).map((problem) => row(page, problem)),
    ...shown
      .slice(0, MOST_MESSAGES)
      .map(({ value, types }) => make("li", { className: "shown" }, `${value} : ${types.join(" or ")}`)),
  ];
  if (namedSystem !== null && system !== null && namedSystem !== system) {
    const load = button(`Load ${namedSystem}`, () => page.loadSystem(namedSystem));
    rows.unshift(
      make("li", { className: "hint" }, load, "The spec pane takes the place of the program's system line."),
    );
  }
  if (Math.max(problems.length, shown.length) > MOST_MESSAGES) {
    rows.push(make("li", { className: "hint" }, "The rest is left out."));
  }
  messages.replaceChildren(...rows);
}
