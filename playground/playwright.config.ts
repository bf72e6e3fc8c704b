import { defineConfig } from "@playwright/test";
import { launchOptions } from "./tests/site.js";

export default defineConfig({
  testDir: "tests",
  workers: 2,
  fullyParallel: true,
  reporter: "list",
  forbidOnly: true,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  use: { launchOptions: launchOptions(), viewport: { width: 1200, height: 860 } },
});
