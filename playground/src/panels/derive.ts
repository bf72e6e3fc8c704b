// A derivation as a proof tree, or why there is none.

import { hint, listing, make, picture } from "../dom";
import type { Panel } from "../page";
import type { Format } from "../protocol";
import { downloads } from "./downloads";

export const derive: Panel = async (page) => {
  const { judgment, kinding } = page.state;
  if (judgment.trim() === "") return [hint("Click a term in the program, or press Ctrl+Enter on it.")];
  const panes = page.panes();
  const write = (format: Format) =>
    page.engine.ask(panes, "derive", { judgment, hidesKinding: kinding === "hidden", format });
  const { verdict, text } = await write("text");
  const offers = downloads(page, "derivation", verdict, write);
  if (verdict !== "accepted") return [listing(text, verdict), offers];
  const tree = picture((await write("svg")).text, "The proof tree. It follows as text.");
  return [tree, offers, make("details", {}, make("summary", {}, "As text"), listing(text))];
};
