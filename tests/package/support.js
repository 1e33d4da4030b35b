// A small dataset, queries with known faults, and ways to run the built package as users do.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { dirname, extname, join } from "node:path";
import { root } from "../../scripts/shell.js";

export { root };
export const CLI = join(root, "dist/cli/main.js");

/** Every book has one title and an author; every other one has a note. */
export function books(count = 200) {
  const lines = Array.from(
    { length: count },
    (_, n) =>
      `:book${n} a :Book ; :title "Title ${n}" ; :author :person${n % 20} ${n % 2 ? `; :note "Note ${n}" ` : ""}.\n`,
  );
  return `@prefix : <http://example.org/> .\n${lines.join("")}`;
}

/** With the statistics of `books`, its OPTIONAL is proven redundant. */
export const OPTIONAL_QUERY = `PREFIX : <http://example.org/>
SELECT ?book ?title WHERE {
  ?book a :Book .
  OPTIONAL { ?book :title ?title } # café
}
`;

/** With the statistics of `books`, `optimized` puts the IRI into the pattern. */
export const SLOW_QUERY = `PREFIX : <http://example.org/>
SELECT ?book ?title WHERE {
  ?book :author ?author ;
        :title ?title . # café
  FILTER (STR(?author) = "http://example.org/person7")
}
`;

export const BROKEN_QUERY = "SELECT ?x WHERE { ?x foo:bar ?y }\n";

export const findingOf = (report, rule) => report.findings.find((finding) => finding.rule === rule);
export const provesOptional = (report) => findingOf(report, "redundant-optional")?.rewrite?.proven === true;

/** A folder outside the checkout with these files, removed when the process ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "sparql-advisor-test-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  process.setMaxListeners(process.getMaxListeners() + 1);
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** Runs a program to its end, whatever its exit status. */
export function outcomeOf(command, args, { input = "", ...options } = {}) {
  return new Promise((resolve) => {
    const settings = { maxBuffer: 2 ** 29, timeout: 300_000, env: { ...process.env, FORCE_COLOR: "0" }, ...options };
    const child = execFile(command, args, settings, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
    child.stdin.on("error", () => "it need not read its input").end(input);
  });
}

export const cli = (args, options) => outcomeOf(process.execPath, [CLI, ...args], options);

const MEDIA_TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".wasm": "application/wasm",
};

/**
 * Serves a folder on loopback. `routes` gives other paths a body, or a function of the request and the response.
 * `requests` lists the paths asked for.
 */
export async function serveFolder(folder, { routes = {}, headers = {} } = {}) {
  const requests = [];
  const server = createServer((request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    requests.push(pathname);
    const route = routes[pathname];
    if (typeof route === "function") return route(request, response);
    const path = join(folder, pathname);
    const body = route ?? (statSync(path, { throwIfNoEntry: false })?.isFile() ? readFileSync(path) : undefined);
    response.writeHead(body === undefined ? 404 : 200, {
      "Content-Type": MEDIA_TYPES[extname(path)] ?? "text/plain",
      ...headers,
    });
    response.end(body);
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const stop = () => server.close().closeAllConnections();
  return { url: `http://127.0.0.1:${server.address().port}`, requests, stop };
}

/** Builds a script and its imports from the checkout with Vite, into a folder whose entry is main.js. */
export async function bundle(entry) {
  const { build } = await import("vite");
  const outDir = folderWith();
  const rollupOptions = { input: entry, output: { entryFileNames: "main.js" } };
  await build({
    configFile: false,
    root,
    base: "./",
    logLevel: "error",
    build: { outDir, minify: false, rollupOptions },
  });
  return outDir;
}
