// Holds the state, and joins the panes, the panels, the link and the workers.

import { find } from "./dom";
import { Engine, Refusal, settled } from "./engine";
import * as languages from "./languages";
import type { Page } from "./page";
import { Pane } from "./pane";
import { fillPickers } from "./pickers";
import { pointing } from "./pointing";
import type { Check, Panes, Range } from "./protocol";
import { BLANK, fromFragment, KEYS, type State, toFragment } from "./state";
import { acceptSymbols } from "./symbols";
import { outdate, refresh, showTab, wireTabs } from "./tabs";
import { showCheck, showChecking } from "./verdict";
import { WELCOME } from "./welcome";

/** How long typing must rest, in milliseconds. */
const PAUSE = 150;

const state = { ...BLANK };
// Three workers, so that a hover never waits for a question, nor the lists for a check.
const checker = new Engine();
const librarian = new Engine();
const page: Page = {
  state,
  engine: new Engine(),
  panes: () => ({ spec: state.spec, program: state.program, folder: state.folder }),
  remember(change) {
    Object.assign(state, change);
    linking.soon();
  },
  select(pane, range) {
    panes[pane].select(range);
  },
  loadSystem(name) {
    page.attempt(librarian.request("system", { name }).then((spec) => show({ spec })));
  },
  attempt(action) {
    void settled(action).then((result) => {
      if (result instanceof Refusal) notify(result.message);
    });
  },
};

/** Work that is done once typing rests, or at once. */
function deferred(work: () => Promise<void>) {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const drop = () => clearTimeout(timer);
  const now = () => {
    drop();
    return work();
  };
  const soon = () => {
    drop();
    timer = setTimeout(() => void now(), PAUSE);
  };
  return { drop, now, soon };
}

const linking = deferred(async () => {
  history.replaceState(null, "", await toFragment(state));
});

const asking = deferred(() => refresh(page));

const checking = deferred(async () => {
  const result = await settled(checker.request("check", { panes: page.panes() }));
  if (result === undefined) return;
  const check = result instanceof Refusal ? unanswered(result) : result;
  for (const name of ["spec", "program"] as const) {
    panes[name].underline(
      check.problems.flatMap((problem) =>
        problem.place?.pane === name ? [[problem.place.range, problem]] : [],
      ),
    );
  }
  showCheck(page, check);
  await asking.now();
});

function unanswered({ verdict, message }: Refusal): Check {
  const problem = { verdict, message, details: [], position: null, place: null };
  return { verdict, system: null, namedSystem: null, problems: [problem], shown: [] };
}

function notify(text: string): void {
  find("notice", HTMLElement).textContent = text;
}

function edited(change: Partial<Panes>): void {
  page.remember(change);
  checker.cancel();
  asking.drop();
  outdate(page);
  showChecking();
  notify("");
  checking.soon();
}

async function deriveAt(range: Range, by: "click" | "key"): Promise<void> {
  // With another tab open, a click only moves the cursor.
  if (by === "click" && state.tab !== "derive") return;
  const found = await checker.request("judgment", { panes: page.panes(), ...range });
  panes.program.mark(found?.range ?? null);
  if (found) show({ tab: "derive", judgment: found.text });
  notify(found || by === "click" ? "" : "There is no checked term at the cursor.");
}

const panes = {
  spec: new Pane(find("spec", HTMLElement), "Spec", (spec) => edited({ spec }), languages.spec),
  program: new Pane(find("program", HTMLElement), "Program", (program) => edited({ program }), [
    languages.program,
    pointing({
      async typeAt(at) {
        const found = await settled(checker.request("hover", { panes: page.panes(), at }));
        return found instanceof Refusal ? undefined : (found ?? undefined);
      },
      derive(range, by) {
        page.attempt(deriveAt(range, by));
      },
    }),
  ]),
};

/** The controls of the panels, each named after its part of the state. */
const fields = KEYS.flatMap((key) => {
  const found = document.querySelectorAll<HTMLInputElement | HTMLTextAreaElement>(`#panel [name=${key}]`);
  return Array.from(found, (field) => ({ key, field }));
});

/** Puts a change on the page, and answers for it at once. */
function show(change: Partial<State>, isNew = false): void {
  const before = page.panes();
  page.remember(change);
  const after = page.panes();
  panes.spec.replace(after.spec);
  panes.program.replace(after.program);
  for (const { key, field } of fields) if (field.value !== state[key]) field.value = state[key];
  showTab(state.tab);
  if (isNew || before.spec !== after.spec || before.program !== after.program) {
    edited({});
    void checking.now();
  } else {
    void asking.now();
  }
}

async function followLink(): Promise<void> {
  linking.drop();
  const linked = location.hash.length > 1 ? await fromFragment(location.hash) : WELCOME;
  show(linked ?? WELCOME, true);
  // The address stays as it was given until something changes.
  linking.drop();
  if (!linked) notify("This link is damaged or cut short, so here is the first example instead.");
}

async function loadExample(name: string): Promise<void> {
  show({
    ...BLANK,
    tab: state.tab,
    kinding: state.kinding,
    ...(await librarian.request("example", { name })),
  });
}

async function copyLink(): Promise<void> {
  await linking.now();
  try {
    await navigator.clipboard.writeText(location.href);
    notify("The link is copied.");
  } catch {
    notify("The address bar holds the link.");
  }
}

for (const { key, field } of fields) {
  if (key !== "kinding") acceptSymbols(field);
  field.addEventListener("input", () => {
    page.remember({ [key]: field.value, ...(key === "term" && { step: "0" }) });
    if (key === "judgment") panes.program.mark(null);
    outdate(page);
    asking.soon();
  });
}
wireTabs((tab) => show({ tab }));
find("copy", HTMLElement).onclick = () => void copyLink();
addEventListener("hashchange", () => void followLink());
await followLink();
page.attempt(
  librarian.request("library", {}).then((library) => {
    fillPickers(
      library,
      (name) => page.loadSystem(name),
      (name) => page.attempt(loadExample(name)),
    );
  }),
);
