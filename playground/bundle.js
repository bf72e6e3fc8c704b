// Writes `dist` from the sources and the compiled binding.

import { copyFile, readdir, readFile, rm, writeFile } from "node:fs/promises";
import { build } from "esbuild";

await rm("dist", { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["src/main.ts", "src/worker.ts", "src/style.css", "src/index.html"],
  loader: { ".html": "copy" },
  outdir: "dist",
  format: "esm",
  target: "es2022",
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
});
await copyFile("binding/target/wasm32-unknown-unknown/release/sortal_playground.wasm", "dist/sortal.wasm");

// Minifying drops the notices that the packages ask to be kept.
const packages = Object.keys(metafile.inputs).flatMap(
  (path) => /^node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [],
);
const notices = [
  `Sortal\n\n${await readFile("../LICENSE-MIT", "utf8")}`,
  "Graphviz, inside @viz-js/viz, is under the Eclipse Public License. Its source is at https://graphviz.org.",
];
for (const folder of new Set(packages)) {
  const file = (await readdir(folder)).find((name) => /^licen[cs]e/i.test(name));
  const text = file ? await readFile(`${folder}/${file}`, "utf8") : "See its package.";
  notices.push(`${folder.replace("node_modules/", "")}\n\n${text}`);
}
await writeFile("dist/licences.txt", notices.join("\n\n----\n\n"));
