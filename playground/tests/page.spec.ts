import { expect, fragment, test } from "./playground";

test("the state survives a reload", async ({ playground, page }) => {
  await playground.open();
  await playground.replace("Spec", 'Spec(name: "kept", extends: "henk")');
  await playground.replace("Program", "decl double = λn:Int. intAdd n n;");
  await page.getByRole("tab", { name: "Evaluate" }).click();
  await playground.field("term").fill("double 21");
  await playground.answer.getByRole("button", { name: "End" }).click();
  await page.getByRole("button", { name: "Copy link" }).click();
  await expect(page.locator("#notice")).toContainText("link");
  await page.reload();
  await expect(playground.verdict).toHaveText("accepted under kept");
  await expect(page.locator(".term.now")).toHaveText("42");

  const earlier = page.url();
  await playground.replace("Program", "show 7;");
  await expect(page).not.toHaveURL(earlier);
  await page.reload();
  await expect(playground.messages).toHaveText("7 : Int");
});

test("text from a link stays text", async ({ playground, page }) => {
  const markup = "</text></pre><b id='markup'>&amp;</b>";
  const string = `"${markup}"`;
  const spec = `Spec(name: ${string}, extends: "henk")`;
  const program = `decl text = ${string}; show text;`;
  const fields = {
    spec,
    program,
    judgment: string,
    left: string,
    right: '""',
    given: "",
    term: string,
    pattern: "_ : _",
  };
  await playground.open({
    ...fields,
    rules: `said(${string}).`,
    goals: "said(?x)",
    tab: markup,
    step: markup,
  });
  await expect(playground.verdict).toHaveText(`accepted under ${markup}`);
  await expect(playground.messages).toContainText(markup);
  for (const name of ["Derive", "Explain", "Query", "Datalog", "Evaluate"]) {
    await page.getByRole("tab", { name }).click();
    await expect(playground.answer).toContainText(markup);
    if (name === "Derive" || name === "Explain") expect(await playground.drawing()).not.toContain("<b ");
    await expect(page.locator("#markup")).toHaveCount(0);
  }
  await playground.replace("Program", `decl wrong : Int = ${string}; assert ${string} == "";`);
  await expect(playground.messages.locator(".problem").last()).toContainText(markup);
  await expect(page.locator("#markup")).toHaveCount(0);
});

test("a damaged link is reported", async ({ playground, page }) => {
  const good = fragment({ program: "assume A : *;" });
  const huge = fragment({ program: " ".repeat(5 << 20) });
  for (const damaged of ["#what", good.slice(0, -6), fragment({ program: 7 }), fragment(null), huge]) {
    await page.goto("about:blank");
    await page.goto(playground.url + damaged);
    await expect(page.locator("#notice")).toContainText("damaged");
    await expect(playground.verdict).toHaveText("accepted under mine");
  }
});

test("an engine that cannot be fetched is reported", async ({ playground, page }) => {
  await page.route("**/sortal.wasm", (route) => route.fulfill({ status: 404 }));
  await playground.open();
  await expect(playground.verdict).toHaveText("unknown");
  await expect(playground.messages).toContainText("could not be loaded");
});

test("the keyboard is enough", async ({ playground, page }) => {
  await playground.open({ program: "assume A : *; decl f = λx:A. x;", tab: "query" });
  await expect(page.locator("#systems")).toBeEnabled();
  const press = async (...keys: string[]) => {
    for (const key of keys) await page.keyboard.press(key);
  };
  await press("Tab", "Tab", "Tab", "Tab", "Tab");
  await expect(playground.pane("Program")).toBeFocused();
  await press(
    "End",
    "ArrowLeft",
    "Shift+ArrowLeft",
    "Shift+ArrowLeft",
    "Shift+ArrowLeft",
    "ControlOrMeta+Enter",
  );
  await expect(playground.field("judgment")).toHaveValue("λx:A. x : A → A");
  await press("Tab");
  await expect(page.getByRole("tab", { name: "Derive" })).toBeFocused();
  await press("ArrowLeft");
  await expect(page.locator("#corner-stlc")).toBeVisible();
  await press("Tab", "Enter");
  await expect(playground.verdict).toHaveText("accepted under stlc");
});

test("nothing is wider than a phone", async ({ playground, page }) => {
  await page.setViewportSize({ width: 360, height: 740 });
  await playground.open();
  for (const tab of await page.getByRole("tab").all()) {
    await tab.click();
    await expect(playground.answer).not.toContainText("Drawing");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
});

test("the colours follow the system's", async ({ playground, page }) => {
  await playground.open();
  const editor = page.locator("#program .cm-editor");
  await expect(editor).toHaveCSS("background-color", "rgb(255, 255, 255)");
  await page.emulateMedia({ colorScheme: "dark" });
  await expect(editor).toHaveCSS("background-color", "rgb(28, 32, 39)");
  await expect(editor).toHaveCSS("color", "rgb(226, 230, 236)");
});

test("the whole site is under 3 MB gzipped", ({ site }) => {
  expect([...site.files.keys()]).toContain("sortal.wasm");
  expect([...site.files.values()].reduce((sum, body) => sum + body.length, 0)).toBeLessThan(3_000_000);
});
