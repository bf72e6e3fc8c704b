// The tabs, and the answer of the one that is open.

import { find, listing } from "./dom";
import { Refusal, settled } from "./engine";
import type { Page, Panel } from "./page";
import { cube } from "./panels/cube";
import { derive } from "./panels/derive";
import { evaluate } from "./panels/evaluate";
import { explain } from "./panels/explain";
import { datalog, query } from "./panels/query";

const PANELS = new Map<string, Panel>(Object.entries({ derive, explain, query, datalog, evaluate, cube }));
const NAMES = [...PANELS.keys()];
const answer = find("answer", HTMLElement);
const tab = (name: string) => find(`tab-${name}`, HTMLButtonElement);
const known = (name: string) => (PANELS.has(name) ? name : "derive");

export function wireTabs(open: (name: string) => void): void {
  NAMES.forEach((name, position) => {
    tab(name).onclick = () => open(name);
    tab(name).onkeydown = (event) => {
      const moves: Record<string, number> = {
        ArrowLeft: position - 1,
        ArrowRight: position + 1,
        Home: 0,
        End: -1,
      };
      const move = moves[event.key];
      const next = move === undefined ? undefined : NAMES.at(move % NAMES.length);
      if (next === undefined) return;
      event.preventDefault();
      tab(next).focus();
      open(next);
    };
  });
}

export function showTab(wanted: string): void {
  const panel = find("panel", HTMLElement);
  const label = `tab-${known(wanted)}`;
  if (panel.getAttribute("aria-labelledby") !== label) answer.replaceChildren();
  panel.setAttribute("aria-labelledby", label);
  for (const name of NAMES) {
    const isOpen = name === known(wanted);
    Object.assign(tab(name), { ariaSelected: String(isOpen), tabIndex: isOpen ? 0 : -1 });
    find(`fields-${name}`, HTMLElement).hidden = !isOpen;
  }
}

/** The answer on show is no longer to the question. */
export function outdate(page: Page): void {
  page.engine.cancel();
  answer.ariaBusy = "true";
}

export async function refresh(page: Page): Promise<void> {
  outdate(page);
  const shown = await settled((PANELS.get(known(page.state.tab)) ?? derive)(page));
  if (shown === undefined) return;
  const focused = answer.contains(document.activeElement) ? document.activeElement?.id : undefined;
  answer.replaceChildren(...(shown instanceof Refusal ? [listing(shown.message, shown.verdict)] : shown));
  answer.ariaBusy = "false";
  if (focused) document.getElementById(focused)?.focus();
}
