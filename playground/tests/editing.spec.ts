import { expect, test } from "./playground";

test("the first example is accepted, coloured and run", async ({ playground, page }) => {
  await playground.open();
  await expect(playground.verdict).toHaveText("accepted under mine");
  await expect(playground.messages).toHaveText("λx:A. x : Endo A");
  await expect(page.locator("#program .token-keyword").first()).toHaveText("assume");
  await expect(page.locator("#spec .token-string").first()).toHaveText('"mine"');
});

test("an error is underlined in its place as it is typed, and goes when it is mended", async ({
  playground,
  page,
}) => {
  await playground.open({ program: "\ufeff" });
  await playground.pane("Program").press("End");
  await playground.pane("Program").pressSequentially("assume 𝔸 : *; decl f = λx:𝔸. nope;");
  await expect(playground.verdict).toHaveText("rejected under mine");
  await expect(page.locator("#program .cm-lintRange-error")).toHaveText("nope");
  await playground.messages.getByRole("button").click();
  await page.keyboard.type("x");
  await expect(playground.verdict).toHaveText("accepted under mine");
  await expect(page.locator(".cm-lintRange-error")).toHaveCount(0);
});

test("the spec pane decides the verdict, and has errors of its own", async ({ playground, page }) => {
  await playground.open({ program: "decl id = λa:*. λx:a. x;" });
  await playground.replace("Spec", 'Spec(name: "less", extends: "stlc")');
  await expect(playground.messages).toContainText("`less` has no rule (□, *)");
  await playground.replace("Spec", 'Spec(name: "more", extends: "stlc", rules: [("□", "*")])');
  await expect(playground.verdict).toHaveText("accepted under more");
  await playground.replace("Spec", 'Spec(name: "λ", extnds: "stlc")');
  await expect(playground.verdict).toHaveText("unusable");
  await expect(page.locator("#spec .cm-lintRange-error")).toContainText("extnds");
});

test("a hover gives a type, even in a program with a syntax error", async ({ playground, page }) => {
  await playground.open({ program: "\n\nassume A : *;\ndecl twice = λf:A → A. λx:A. f (f x);\ndecl = ;" });
  await expect(playground.verdict).toHaveText("unusable under mine");
  await page.mouse.move(...(await playground.after("λx:A. f (")));
  await expect(page.locator(".cm-tooltip .type")).toHaveText("f : A → A");
});

test("symbols are typed by name, and a function keeps its backslash", async ({ playground, page }) => {
  await playground.open({ program: "" });
  await playground
    .pane("Program")
    .pressSequentially("decl i : \\forall a:*. a \\to a = \\lambda \\alpha:*. \\x:\\alpha. x;");
  await expect(playground.pane("Program")).toHaveText("decl i : ∀a:*. a → a = λα:*. \\x:α. x;");
  await expect(playground.verdict).toHaveText("accepted under mine");
  await playground.replace("Program", "");
  await page.keyboard.type("\\tau:");
  await page.keyboard.press("ControlOrMeta+z");
  await expect(playground.pane("Program")).toHaveText("\\tau:");
  await playground.field("judgment").fill("");
  await playground.field("judgment").pressSequentially("* \\to *");
  await expect(playground.field("judgment")).toHaveValue("* → *");
});

test("a bundled system or example can be picked", async ({ playground, page }) => {
  await playground.open();
  await page.locator("#examples").selectOption("examples/omega/interpreter");
  await expect(playground.verdict).toHaveText("accepted under omega");
  await page.locator("#systems").selectOption("stlc");
  await expect(playground.verdict).toHaveText(/^(rejected|unusable) under stlc/);
  await page.getByRole("button", { name: "Load omega" }).click();
  await expect(playground.verdict).toHaveText("accepted under omega");
});

test("every bundled program is accepted in the browser", async ({ playground, page }) => {
  await playground.open();
  await expect(page.locator("#examples")).toBeEnabled();
  const verdicts = await page.evaluate(async () => {
    const module = await WebAssembly.compile(await (await fetch("sortal.wasm")).arrayBuffer());
    const worker = new Worker("worker.js", { type: "module" });
    const ask = (request: object) =>
      new Promise<{ answer?: { verdict?: string } }>((resolve) => {
        worker.onmessage = (event: MessageEvent<object>) => resolve(event.data);
        worker.postMessage({ module, request });
      });
    const verdicts = [];
    for (const { value: name } of document.querySelectorAll<HTMLOptionElement>("#examples optgroup option")) {
      const panes = (await ask({ kind: "example", name })).answer;
      verdicts.push({ name, verdict: (await ask({ kind: "check", panes })).answer?.verdict });
    }
    return verdicts;
  });
  expect(verdicts.length).toBeGreaterThan(50);
  expect(verdicts.filter(({ verdict }) => verdict !== "accepted")).toEqual([]);
});

test("an edit ends a check that would not end", async ({ playground, page }) => {
  await playground.open({ spec: 'Spec(name: "slow", extends: "henk")', program: "" });
  await expect(playground.verdict).toHaveText("accepted under slow");
  await expect(page.locator("#systems")).toBeEnabled();
  const ended = Promise.race(page.workers().map((worker) => worker.waitForEvent("close")));
  await playground.replace(
    "Program",
    "decl rec up (n : Int) : Int = case n of { 0 => 0; _ => up (intAdd n 1) }; show up 1;",
  );
  // Long enough for the check to start.
  await page.waitForTimeout(600);
  await expect(playground.verdict).toHaveText("checking…");
  await playground.replace("Program", "show intAdd 20 22;");
  await ended;
  await expect(playground.messages).toHaveText("42 : Int");
});

test("a term too deep for the browser is unknown, and the next is checked", async ({ playground }) => {
  const deep = `assume A : *; assume f : A -> A; assume x : A; decl d = ${"f (".repeat(50_000)}x${")".repeat(50_000)};`;
  await playground.open({ program: deep, judgment: "" });
  await expect(playground.verdict).toHaveText("unknown");
  await expect(playground.messages).toContainText("nested too deeply");
  await playground.replace("Program", "assume A : *;");
  await expect(playground.verdict).toHaveText("accepted under mine");
});
