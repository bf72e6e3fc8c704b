// The chain between two terms, and the e-graph behind it.

import { button, hint, listing, make, picture, save } from "../dom";
import { Refusal } from "../engine";
import type { Panel } from "../page";
import type { Format } from "../protocol";
import { downloads } from "./downloads";

export const explain: Panel = async (page) => {
  const { left, right } = page.state;
  if (left.trim() === "" || right.trim() === "") return [hint("Give two terms.")];
  const given = page.state.given.split("\n").filter((line) => line.trim() !== "");
  const panes = page.panes();
  const write = (format: Format) => page.engine.ask(panes, "explain", { left, right, given, format });
  const { verdict, text } = await write("text");
  const offers = downloads(page, "explanation", verdict, write);
  const graph = make("div", {}, hint("Drawing the e-graph…"));
  // The chain does not wait for the drawing, which may be slow or fail.
  write("dot")
    .then(({ text }) => page.engine.request("draw", { dot: text }))
    .then(
      (svg) => {
        const legend = hint("Each dashed box is a class of equal terms.");
        graph.replaceChildren(picture(svg, "The e-graph"), legend);
        offers.append(button("E-graph", () => save("e-graph.svg", svg)));
      },
      (error: unknown) => {
        graph.replaceChildren(error instanceof Refusal ? listing(error.message, error.verdict) : "");
      },
    );
  return [make("div", { className: "columns" }, make("div", {}, listing(text, verdict), offers), graph)];
};
