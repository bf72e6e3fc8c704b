// The buttons under a derivation or an explanation.

import { button, make, save } from "../dom";
import type { Page } from "../page";
import type { Format, Report, Verdict } from "../protocol";

export function downloads(
  page: Page,
  name: string,
  verdict: Verdict,
  write: (format: Format) => Promise<Report>,
): HTMLElement {
  const offer = (label: string, extension: string, format: Format) =>
    button(label, () => {
      page.attempt(write(format).then(({ text }) => save(`${name}.${extension}`, text)));
    });
  const row = make("div", { className: "row downloads" }, "Download");
  row.append(offer("LaTeX", "tex", "latex"), offer("SVG", "svg", "svg"));
  if (verdict === "accepted") row.append(offer("Certificate", "json", "json"));
  return row;
}
