// A static host for `dist`, and a browser to visit it with.

import { existsSync } from "node:fs";
import { readdir, readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { gzipSync } from "node:zlib";

const TYPES = new Map([
  [".html", "text/html"],
  [".js", "text/javascript"],
  [".css", "text/css"],
]);
/** Not the root, as a published page seldom is. */
const FOLDER = "/sortal/";

/** Serves each file gzipped, on a free port of this machine. */
export async function host() {
  const dist = join(import.meta.dirname, "../dist");
  /** @type {Map<string, Buffer>} */
  const files = new Map();
  for (const name of await readdir(dist)) files.set(name, gzipSync(await readFile(join(dist, name))));
  const server = createServer((request, response) => {
    const name = request.url === FOLDER ? "index.html" : (request.url?.replace(FOLDER, "") ?? "");
    const body = files.get(name);
    const type = TYPES.get(extname(name)) ?? "application/octet-stream";
    if (body) response.writeHead(200, { "content-type": type, "content-encoding": "gzip" }).end(body);
    else response.writeHead(404).end();
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", () => resolve(null)));
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { url: `http://127.0.0.1:${String(port)}${FOLDER}`, files, close };
}

export function launchOptions() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  if (!executablePath) throw new Error("put `chromium` on PATH, or set CHROMIUM to a browser's path");
  return { executablePath, args: ["--disable-gpu", "--disable-quic"] };
}
