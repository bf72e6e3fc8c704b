import { expect, test } from "./playground";

test("a click derives a term under its binders, and the derivation can be saved", async ({
  playground,
  page,
}) => {
  await playground.open();
  await expect(playground.verdict).toHaveText("accepted under mine");
  await page.mouse.click(...(await playground.after("λp:Good x. ")));
  await expect(playground.field("judgment")).toHaveValue("x : A, p : Good x ⊢ p : Good x");
  await expect(page.locator(".derived")).toHaveText("p");
  expect(await playground.drawing()).toContain("⊢ p : Good x");

  await page.mouse.click(...(await playground.after("decl i")));
  await expect(playground.field("judgment")).toHaveValue("id");
  expect(await playground.drawing()).not.toContain("product (□, *)");
  await playground.field("kinding").selectOption("shown");
  expect(await playground.drawing()).toContain("product (□, *)");
  expect(await playground.download("LaTeX")).toContain("\\begin{document}");
  expect(await playground.download("SVG")).toMatch(/^<svg[^]*abstraction/);
  expect(JSON.parse(await playground.download("Certificate"))).toMatchObject({ verdict: "derivable" });
});

test("a click on a constant takes in the parameters that it needs", async ({ playground, page }) => {
  await playground.open({ spec: 'Spec(name: "mine", extends: "li")', program: "decl first = fst Int Int;" });
  await expect(playground.verdict).toHaveText("accepted under mine");
  await page.mouse.click(...(await playground.after("= f")));
  await expect(page.locator(".derived")).toHaveText("fst Int Int");
  expect(await playground.drawing()).toContain("⊢ fst Int Int : Pair Int Int → Int");
});

test("an underivable term has a reason, and no certificate", async ({ playground }) => {
  await playground.open({ judgment: "twice A" });
  await expect(playground.answer).toContainText("mismatch");
  await expect(playground.answer.getByRole("button")).toHaveText(["LaTeX", "SVG"]);
});

test("two terms are equal under a hypothesis, and different without it", async ({ playground }) => {
  await playground.open({ tab: "explain" });
  await expect(playground.answer.locator("pre.accepted")).toContainText(/^equal[^]*hypothesis 1/);
  expect(await playground.drawing()).toMatch(/cluster_0[^]*Endo A/);
  expect(await playground.download("E-graph")).toContain("<svg");
  expect(JSON.parse(await playground.download("Certificate"))).toMatchObject({ verdict: "equal" });
  await playground.field("given").fill("");
  await expect(playground.answer.locator("pre.rejected")).toContainText(/^different/);
  expect(await playground.drawing()).toContain("Different under mine");
});

test("a rejected definition is not called different from its value", async ({ playground, page }) => {
  const [spec, program] = [
    'Spec(name: "mine", extends: "stlc")',
    "assume A : *; decl i : A → A = (λa:*. λx:a. x) A;",
  ];
  await playground.open({
    spec,
    program,
    tab: "explain",
    left: "i",
    right: "λx:A. x",
    given: "",
    judgment: "i",
  });
  await expect(playground.answer).toHaveText("this needs a spec and a program that are accepted");
  await page.getByRole("tab", { name: "Derive" }).click();
  await expect(playground.answer).toContainText("has no rule (□, *)");
});

test("patterns and Datalog goals are answered", async ({ playground, page }) => {
  await playground.open({ tab: "query", pattern: "id ?a : _" });
  await expect(playground.answer.locator("td:last-child")).toHaveText(["?a = A"]);
  await playground.field("pattern").fill("id B : _");
  await expect(playground.answer).toHaveText("No answer.");
  await page.getByRole("tab", { name: "Datalog" }).click();
  await expect(playground.answer.locator("td")).toContainText(["id", "same"]);
  await playground.field("goals").fill("absent(?d)");
  await expect(playground.answer.locator("pre")).toContainText(/^error: .*absent/);
});

test("an evaluation is stepped through", async ({ playground, page }) => {
  await playground.open({ tab: "evaluate", term: "(λx:A → A. x) (λy:A. y)" });
  await expect(page.locator(".position")).toHaveText("step 0 of 1");
  await page.getByRole("button", { name: "Next" }).click();
  await expect(page.locator(".term.now")).toHaveText("λy:A. y");
  await expect(playground.answer).toContainText(/↓ beta[^]*normal form/);
  await page.getByRole("button", { name: "Back" }).click();
  await expect(page.locator(".position")).toHaveText("step 0 of 1");
});

test("an endless evaluation is cut short, and the next one runs", async ({ playground, page }) => {
  const program = "decl rec up (n : Int) : Int = up (intAdd n 1);";
  await playground.open({
    spec: 'Spec(name: "slow", extends: "henk")',
    program,
    tab: "evaluate",
    term: "up 0",
  });
  await page.getByRole("button", { name: "End" }).click();
  await expect(playground.answer).toContainText("Only the first 1000 steps");
  await playground.field("term").fill("intAdd 1 2");
  await expect(page.locator(".position")).toHaveText("step 0 of 1");
});

test("switching a rule off shows what falls, and why", async ({ playground, page }) => {
  await playground.open({ tab: "cube" });
  const fallen = playground.answer.locator("li.falls");
  await expect(page.locator("#corner-coc")).toHaveAttribute("aria-pressed", "true");
  await expect(page.locator("#corner-stlc")).toContainText("3 of 8");
  await expect(fallen).toHaveCount(0);
  await page.getByLabel("polymorphism").uncheck();
  await expect(playground.verdict).toHaveText("rejected under weak-p-omega");
  await expect(fallen).toHaveText([/^idfalls.*has no rule \(□, \*\)/, /^samefallsit rests on id$/]);
  await expect(page.getByLabel("polymorphism")).toBeFocused();
  await page.locator("#corner-fomega").click();
  await expect(fallen).toHaveText([/^Goodfalls.*has no rule \(\*, □\)/, /^keepfallsit rests on Good$/]);
  await page.getByLabel("dependent types").check();
  await expect(playground.verdict).toHaveText("accepted under coc");
});
