// Prints the download's size and the time to the first verdict. With a path, it saves a screenshot there.

import { chromium } from "@playwright/test";
import { host, launchOptions } from "./tests/site.js";

const RUNS = 7;
const site = await host();
for (const [name, body] of site.files)
  console.log(`${String(body.length).padStart(9)} bytes gzipped: ${name}`);

const times = [];
for (let run = 0; run < RUNS; run += 1) {
  // A new browser has no compiled code to reuse.
  const browser = await chromium.launch(launchOptions());
  const page = await browser.newPage({ viewport: { width: 1100, height: 720 } });
  await page.goto(site.url, { waitUntil: "commit" });
  const shown = await page.waitForFunction(
    () => document.querySelector("#verdict.accepted") && performance.now(),
  );
  times.push(Math.round((await shown.jsonValue()) ?? NaN));
  if (run === 0 && process.argv[2]) {
    await page.locator("#answer img").waitFor();
    await page.screenshot({ path: process.argv[2], fullPage: true });
  }
  await browser.close();
}
console.log(`milliseconds to the first verdict: ${times.sort((first, second) => first - second).join(", ")}`);
site.close();
