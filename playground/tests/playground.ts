// The page as its tests drive it. Every test also fails on a script error, or a request to another site.

import { readFile } from "node:fs/promises";
import { deflateSync } from "node:zlib";
import { test as base, expect, type Page } from "@playwright/test";
import type { State } from "../src/state";
import { WELCOME } from "../src/welcome";
import { host } from "./site.js";

export { expect };

export function fragment(fields: unknown): string {
  return `#1.${deflateSync(JSON.stringify(fields)).toString("base64url")}`;
}

export class Playground {
  constructor(
    readonly page: Page,
    readonly url: string,
  ) {}

  get verdict() {
    return this.page.locator("#verdict");
  }

  get messages() {
    return this.page.locator("#messages");
  }

  /** The open tab's answer, once it is up to date. */
  get answer() {
    return this.page.locator('#answer[aria-busy="false"]');
  }

  pane(name: "Spec" | "Program") {
    return this.page.getByRole("textbox", { name, exact: true });
  }

  field(name: keyof State) {
    return this.page.locator(`[name=${name}]`);
  }

  /** The first example, with these changes. */
  async open(changes?: Partial<State>) {
    await this.page.goto(this.url + (changes ? fragment({ ...WELCOME, ...changes }) : ""));
  }

  async replace(name: "Spec" | "Program", text: string) {
    await this.pane(name).press("ControlOrMeta+a");
    await this.page.keyboard.insertText(text);
  }

  /** The middle of the character of the program that follows `before`. */
  async after(before: string): Promise<[number, number]> {
    return this.page
      .locator("#program .cm-line", { hasText: before })
      .first()
      .evaluate((line, before): [number, number] => {
        let offset = line.textContent.indexOf(before) + before.length;
        const texts = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
        let text = texts.nextNode() as Text;
        for (; offset >= text.length; text = texts.nextNode() as Text) offset -= text.length;
        const range = new Range();
        range.setStart(text, offset);
        range.setEnd(text, offset + 1);
        const { x, y, width, height } = range.getBoundingClientRect();
        return [x + width / 2, y + height / 2];
      }, before);
  }

  /** The source of the drawing in the answer, which the browser could decode. */
  async drawing(): Promise<string> {
    const image = this.answer.locator("img");
    await image.evaluate((element: HTMLImageElement) => element.decode());
    return decodeURIComponent((await image.getAttribute("src")) ?? "");
  }

  async download(name: string): Promise<string> {
    const started = this.page.waitForEvent("download");
    await this.answer.getByRole("button", { name, exact: true }).click();
    return readFile(await (await started).path(), "utf8");
  }
}

export const test = base.extend<{ playground: Playground }, { site: Awaited<ReturnType<typeof host>> }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads the pattern to learn what a fixture needs.
    async ({}, use) => {
      const site = await host();
      await use(site);
      site.close();
    },
    { scope: "worker" },
  ],
  playground: async ({ page, context, site }, use) => {
    const faults: string[] = [];
    context.on("request", (request) => {
      if (!request.url().startsWith(site.url) && !/^(data|blob):/.test(request.url()))
        faults.push(request.url());
    });
    page.on("pageerror", (error) => faults.push(error.message));
    // A request that the page's policy blocks shows only here.
    page.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) faults.push(message.text());
    });
    await use(new Playground(page, site.url));
    expect(faults).toEqual([]);
  },
});
