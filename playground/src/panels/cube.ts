// The λ-cube, with what stands at each corner.

import { button, hint, make } from "../dom";
import type { Page, Panel } from "../page";
import type { Corner, Declaration } from "../protocol";
import { describe } from "../verdict";

/** Each rule moves a corner by this much, in hundredths of the drawing. */
const AXES = [
  { rule: "(□, *)", name: "polymorphism", x: 0, y: -52 },
  { rule: "(□, □)", name: "type operators", x: 20, y: -24 },
  { rule: "(*, □)", name: "dependent types", x: 50, y: 0 },
];
const ORIGIN = { x: 13, y: 88 };

function place({ rules }: Corner) {
  const axes = AXES.filter(({ rule }) => rules.includes(rule));
  return axes.reduce(({ x, y }, axis) => ({ x: x + axis.x, y: y + axis.y }), ORIGIN);
}

function edges(corners: Corner[]): SVGElement {
  const namespace = "http://www.w3.org/2000/svg";
  const [svg, path] = [
    document.createElementNS(namespace, "svg"),
    document.createElementNS(namespace, "path"),
  ];
  const lines = corners.flatMap((corner) => {
    const { x, y } = place(corner);
    return AXES.filter(({ rule }) => !corner.rules.includes(rule)).flatMap((axis) => [
      "M",
      x,
      y,
      "l",
      axis.x,
      axis.y,
    ]);
  });
  path.setAttribute("d", lines.join(" "));
  svg.setAttribute("viewBox", "0 0 100 100");
  svg.setAttribute("preserveAspectRatio", "none");
  svg.ariaHidden = "true";
  svg.append(path);
  return svg;
}

function cornerButton(page: Page, corner: Corner, isCurrent: boolean): HTMLElement {
  const { system, verdict, standing, declared } = corner;
  const element = button(system, () => page.loadSystem(system));
  Object.assign(element, { id: `corner-${system}`, className: verdict, ariaPressed: String(isCurrent) });
  element.title = `${verdict} with the rules ${corner.rules.join(", ")}`;
  element.append(make("small", {}, ` ${String(standing)} of ${String(declared)}`));
  const { x, y } = place(corner);
  Object.assign(element.style, { left: `${String(x)}%`, top: `${String(y)}%` });
  return element;
}

function switches(page: Page, corners: Corner[], current: Corner): HTMLElement[] {
  return AXES.map(({ rule, name }, position) => {
    const isAcross = (other: Corner) =>
      AXES.every(
        (axis) =>
          (other.rules.includes(axis.rule) !== current.rules.includes(axis.rule)) === (axis.rule === rule),
      );
    const box = make("input", {
      type: "checkbox",
      id: `rule-${String(position)}`,
      checked: current.rules.includes(rule),
    });
    box.onchange = () => page.loadSystem((corners.find(isAcross) ?? current).system);
    return make("label", { className: "switch" }, box, make("code", {}, rule), name);
  });
}

function row(page: Page, { name, range, stands, problem, restsOn }: Declaration): HTMLElement {
  const cause = restsOn.length > 0 ? restsOn.join(", ") : "a declaration that falls";
  const why = problem ? describe(problem) : make("span", { className: "words" }, `it rests on ${cause}`);
  const select = button(name, () => page.select("program", range));
  const word = stands ? "stands" : problem?.verdict === "unknown" ? "unknown" : "falls";
  return make("li", { className: word }, select, make("b", {}, word), stands ? "" : why);
}

export const cube: Panel = async (page) => {
  const { corners, current, declarations } = await page.engine.request("cube", { panes: page.panes() });
  const here = corners.find(({ system }) => system === current);
  const buttons = corners.map((corner) => cornerButton(page, corner, corner === here));
  const rules = here
    ? switches(page, corners, here)
    : [hint("The spec is no corner of the cube. Pick one to replace it.")];
  const list = make("ul", { className: "declarations" });
  for (const declaration of declarations) list.append(row(page, declaration));
  const drawing = make(
    "div",
    { className: "cube", role: "group", ariaLabel: "Corners" },
    edges(corners),
    ...buttons,
  );
  return [
    make(
      "div",
      { className: "columns" },
      drawing,
      make("div", {}, make("div", { className: "row" }, ...rules), list),
    ),
  ];
};
