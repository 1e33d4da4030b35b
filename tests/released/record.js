// Saves the fixtures from a built checkout of a release: node tests/released/record.js CHECKOUT
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";
import { passOn, mock } from "../endpoint/mocks.js";
import { books, folderWith, outcomeOf } from "../package/support.js";
import { CORS } from "../page/support.js";
import { startStore } from "../support/stores.js";
import { usePage } from "./record-page.js";
import {
  ENTRIES,
  fixture,
  FIXTURES,
  importFrom,
  observeInterface,
  observeStatistics,
  RECORDED_URL,
  sourcesOfOneBook,
} from "./support.js";

const checkout = resolve(process.argv[2]);
const cli = join(checkout, "dist/cli/main.js");
const data = books(60);
const [prefix, ...lines] = data.trimEnd().split("\n");
const half = (parity) => [prefix, ...lines.filter((_, index) => index % 2 === parity)].join("\n");
const graphs = `${prefix}\n:shelf {\n${lines.slice(0, 40).join("\n")}\n}\n:cellar {\n${lines.slice(40).join("\n")}\n}\n`;
const cwd = folderWith({ "books.ttl": data, "graphs.trig": graphs, "even.ttl": half(0), "odd.ttl": half(1) });

const endings = [];
const scope = { after: (end) => endings.push(end) };
const store = await startStore("oxigraph", { data, format: "ttl" });
scope.after(store.stop);
/** While set, the count of one property hangs, and this is called. */
let onHang;
const { url } = await mock(scope, async (response, request) => {
  if (onHang && request.query?.includes("example.org/note")) return onHang();
  const { status, type, body } = await passOn(store, request);
  response.writeHead(status, { ...CORS, "Content-Type": type }).end(body);
});

/** Resolves once a harvest that `start` begins is stuck part of the way. */
async function untilStuck(start) {
  await Promise.all([new Promise((stuck) => (onHang = stuck)), start()]);
  onHang = undefined;
}

function save(name, content) {
  const text = typeof content === "string" ? content : `${JSON.stringify(content, null, 1)}\n`;
  const asLinkField = (address) => new URLSearchParams({ endpoint: address }).toString();
  mkdirSync(dirname(join(FIXTURES, name)), { recursive: true });
  const withoutScheme = (address) => address.replace("http://", "");
  writeFileSync(
    join(FIXTURES, name),
    text
      .replaceAll(withoutScheme(url), withoutScheme(RECORDED_URL))
      .replaceAll(asLinkField(url), asLinkField(RECORDED_URL)),
  );
}

async function saveStatistics() {
  const commands = {
    "dump.ttl": "books.ttl",
    "named-graphs.ttl": "graphs.trig --union-default-graph",
    "endpoint.ttl": "even.ttl --endpoint https://even.example/sparql --no-fingerprints",
    "fingerprints-even.ttl": "even.ttl --endpoint https://even.example/sparql",
    "fingerprints-odd.ttl": "odd.ttl --endpoint https://odd.example/sparql",
    "harvest.ttl": `--endpoint ${url}`,
  };
  const advisor = await (await importFrom(checkout, "index")).createAdvisor();
  const observed = {};
  for (const [name, line] of Object.entries(commands)) {
    const { status, stdout, stderr } = await outcomeOf(process.execPath, [cli, "stats", ...line.split(" ")], { cwd });
    assert.equal(status, 0, stderr);
    save(`statistics/${name}`, stdout);
    observed[name] = await observeStatistics(advisor, fixture(`statistics/${name}`));
  }
  save("statistics.json", observed);
  const halves = ["even", "odd"].map((name) => fixture(`statistics/fingerprints-${name}.ttl`));
  assert.deepEqual(await sourcesOfOneBook(advisor, halves), ["https://odd.example/sparql"]);
}

async function saveInterruptedHarvest() {
  let child;
  await untilStuck(
    () =>
      (child = spawn(process.execPath, [cli, "stats", "--endpoint", url, "-o", "partial.ttl"], {
        cwd,
        stdio: "ignore",
      })),
  );
  child.kill("SIGINT");
  await once(child, "exit");
  for (const name of ["partial.ttl", "partial.ttl.resume.json"])
    save(`resume/${name}`, readFileSync(join(cwd, name), "utf8"));
}

function saveTypes() {
  const dist = join(checkout, "dist");
  const program = ts.createProgram(
    Object.values(ENTRIES).map((entry) => join(dist, `${entry}.d.ts`)),
    { module: ts.ModuleKind.NodeNext, types: [] },
  );
  for (const { fileName, text } of program.getSourceFiles())
    if (fileName.startsWith(dist)) save(join("types", relative(dist, fileName)), text);
}

/** The manual is the only list of them. */
function widgetAttributes() {
  const [, table] = /## Attributes\n(.*?)\n## /s.exec(readFileSync(join(checkout, "docs/widget.md"), "utf8"));
  return [...table.matchAll(/^\| (`.*?) \|/gm)].flatMap(([, cell]) => cell.match(/[\w-]+/g));
}

try {
  rmSync(FIXTURES, { recursive: true, force: true });
  save("books.ttl", data);
  await saveStatistics();
  await saveInterruptedHarvest();
  saveTypes();
  save("interface.json", await observeInterface(checkout));
  save("widget-attributes.json", widgetAttributes());
  const { storage, links } = await usePage(scope, { checkout, url, untilStuck });
  save("browser.json", storage);
  save("links.json", links);
} finally {
  for (const end of endings.reverse()) await end();
}
