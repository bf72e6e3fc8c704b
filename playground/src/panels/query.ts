// The judgments that fit a pattern, and the answers to Datalog goals.

import { hint, make } from "../dom";
import type { Panel } from "../page";
import type { Table } from "../protocol";

function table({ columns, rows, count }: Table): Node[] {
  if (count === 0) return [hint("No answer.")];
  if (columns.length === 0) return [hint("Yes.")];
  const line = (tag: "th" | "td", cells: string[]) =>
    make("tr", {}, ...cells.map((cell) => make(tag, {}, cell)));
  const body = make("tbody", {}, ...rows.map((row) => line("td", row)));
  const cut = count > rows.length ? `, of which the first ${String(rows.length)} are shown` : "";
  return [
    hint(`${String(count)} ${count === 1 ? "answer" : "answers"}${cut}.`),
    make(
      "div",
      { className: "wide", tabIndex: 0 },
      make("table", {}, make("thead", {}, line("th", columns)), body),
    ),
  ];
}

export const query: Panel = async (page) => {
  const { pattern } = page.state;
  if (pattern.trim() === "") return [hint("Give a pattern. Both _ and ?x match any term.")];
  return table(await page.engine.ask(page.panes(), "query", { pattern }));
};

export const datalog: Panel = async (page) => {
  const { rules, goals } = page.state;
  if (goals.trim() === "") return [hint("Give some goals, such as mentions(?d, ?n).")];
  return table(await page.engine.ask(page.panes(), "datalog", { rules, goals }));
};
