import assert from "node:assert/strict";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { describe, test } from "node:test";
import { gzipSync } from "node:zlib";
import { startStore } from "../support/stores.js";
import { books, BROKEN_QUERY, cli, findingOf, folderWith, OPTIONAL_QUERY, root, SLOW_QUERY } from "./support.js";

const cwd = folderWith({
  "books.ttl.gz": gzipSync(books()),
  "optional.rq": OPTIONAL_QUERY,
  "slow.rq": SLOW_QUERY,
  "broken.rq": BROKEN_QUERY,
  "tree/a b#.rq": SLOW_QUERY,
  "tree/deep/b.SPARQL": BROKEN_QUERY,
  "tree/notes.txt": "not a query",
  "tree/node_modules/c.rq": BROKEN_QUERY,
  "empty/notes.txt": "",
});
const run = (line, options) => cli(typeof line === "string" ? line.split(" ") : line, { cwd, ...options });
const counted = await run("stats books.ttl.gz -o void.ttl");
const stats = join(cwd, "void.ttl");
const fixed = (await run("fix slow.rq --stats void.ttl")).stdout;

describe("the command line", { concurrency: 2 }, () => {
  test("stats writes VoID, and does not overwrite a dump", async () => {
    assert.equal(counted.stderr, "Read 700 triples and wrote void.ttl.\n");
    assert.match(readFileSync(stats, "utf8"), /void:triples 700/);
    const refused = await run("stats books.ttl.gz -o ./books.ttl.gz");
    assert.deepEqual([refused.status, readFileSync(join(cwd, "books.ttl.gz"))], [2, gzipSync(books())]);
  });

  test("check underlines the range and shows a diff", async () => {
    const { status, stdout } = await run("check optional.rq --stats void.ttl");
    assert.equal(status, 0);
    assert.match(stdout, /^optional\.rq:4:3: \w+\[redundant-optional\]/m);
    assert.match(stdout, /^ {2}4 \| {3}OPTIONAL .*\n {4}\| {3}\^{8}/m);
    assert.match(stdout, /same answers on this data/);
    assert.match(stdout, /^ +- +OPTIONAL \{ \?book :title.*\n +\+ .*:title \?title/m);
  });

  test("the underline allows for tabs and wide characters", async () => {
    const { stdout } = await run("check", { input: 'ASK {\t?s ?p "漢😀" ; foo:bar 1 }' });
    assert.equal(stdout.split("\n")[2], `    | ${" ".repeat(24)}^^^^^^^`);
  });

  test("check takes folders and standard input, and ends with 1 for an error", async () => {
    const { status, stdout } = await run("check tree - --format json", { input: "ASK {}" });
    const reports = JSON.parse(stdout);
    assert.equal(status, 1);
    assert.deepEqual(
      reports.map(({ file }) => file),
      [join("tree", "a b#.rq"), join("tree", "deep", "b.SPARQL"), "<stdin>"],
    );
    assert.equal(reports[1].findings[0].rule, "syntax");
  });

  test("a missing file gives status 2, and the others are still checked", async () => {
    const { status, stdout, stderr } = await run("check missing.rq broken.rq empty");
    assert.equal(status, 2);
    assert.match(stderr, /cannot read missing\.rq: no such file/);
    assert.match(stderr, /no \.rq or \.sparql file in empty/);
    assert.match(stdout, /broken\.rq:1:22: error\[syntax\]/);
  });

  for (const [line, message] of [
    ["chek slow.rq", /“chek” is not a command/],
    ["check slow.rq --engine mysql", /--engine is one of oxigraph/],
    ["check slow.rq --stat void.ttl", /--stat is not an option/],
    ["check slow.rq --stats", /--stats needs a FILE/],
    ["check slow.rq --stats nowhere.ttl", /cannot read nowhere\.ttl/],
    ["check slow.rq --disable nothing", /nothing/],
    ["fix tree", /several files need --write/],
    ["fix slow.rq --vendor", /--vendor needs --engine/],
    ["fix slow.rq --vendor --engine jena --dialect standard", /exclude each other/],
    ["fix - --write", /--write needs a file/],
    ["page slow.rq", /give --item/],
  ]) {
    test(`“${line}” cannot run`, async () => {
      const { status, stdout, stderr } = await run(line);
      assert.deepEqual([status, stdout], [2, ""]);
      assert.match(stderr, message);
    });
  }

  test("every command has its own help, and the manual names each of its options", async () => {
    const manual = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
    const text = manual.map((name) => readFileSync(join(root, "docs", name), "utf8")).join("");
    const names = [...(await run("--help")).stdout.matchAll(/^ {2}([a-z]+) /gm)].map(([, name]) => name);
    for (const name of ["check", "fix", "stats", "compare", "tune", "learn", "federate", "page", "serve", "format"])
      assert.ok(names.includes(name), name);
    for (const name of names) {
      const { status, stdout } = await run(`${name} --help`);
      assert.equal(status, 0);
      assert.match(stdout, new RegExp(`^Usage: sparql-advisor ${name} `, "m"));
      for (const [option] of stdout.matchAll(/--[a-z-]+/g))
        assert.ok(text.includes(option), `${name} ${option} is not in docs/`);
    }
  });

  test("federate names the line of what it refuses, whatever the line ends", async () => {
    const folder = folderWith({ "from.rq": "SELECT *\rFROM <urn:g>\r{ ?s ?p ?o }" });
    await run("stats books.ttl.gz --endpoint http://127.0.0.1/sparql -o served.ttl");
    const { status, stderr } = await run(["federate", join(folder, "from.rq"), "--stats", "served.ttl"]);
    assert.equal(status, 1);
    assert.match(stderr, /from\.rq:2: FROM/);
  });

  test("SARIF follows the schema, and its fix gives the rewrite", async () => {
    // The schema is in JSON Schema's draft 4, which the Ajv of its own package reads.
    const require = createRequire(createRequire(import.meta.url).resolve("@microsoft/jest-sarif"));
    const ajv = new (require("ajv"))({ schemaId: "auto" }).addMetaSchema(
      require("ajv/lib/refs/json-schema-draft-04.json"),
    );
    const validate = ajv.compile(require("./schemas/sarif-2.1.0-rtm.5.json"));
    const log = JSON.parse((await run("check optional.rq tree --stats void.ttl --format sarif")).stdout);
    assert.ok(validate(log), JSON.stringify(validate.errors));
    assert.equal(validate({ ...log, version: "1" }), false);
    const { results } = log.runs[0];
    assert.ok(
      results.some(({ locations }) => locations[0].physicalLocation.artifactLocation.uri === "tree/a%20b%23.rq"),
    );
    const offset = (line, column) =>
      OPTIONAL_QUERY.split(/(?<=\n)/)
        .slice(0, line - 1)
        .join("").length +
      column -
      1;
    const { replacements } = results.find(({ ruleId }) => ruleId === "redundant-optional").fixes[0].artifactChanges[0];
    const edited = replacements.reduceRight(
      (text, { deletedRegion: at, insertedContent }) =>
        text.slice(0, offset(at.startLine, at.startColumn)) +
        insertedContent.text +
        text.slice(offset(at.endLine, at.endColumn)),
      OPTIONAL_QUERY,
    );
    const [report] = JSON.parse((await run("check optional.rq --stats void.ttl --format json")).stdout);
    assert.equal(edited, findingOf(report, "redundant-optional").rewrite.query);
  });

  test("fix prints the optimized query, a diff, or only a status", async () => {
    assert.match(fixed, /:person7[^]*# café/);
    assert.doesNotMatch(fixed, /STR/);
    assert.match(
      (await run("fix slow.rq --stats void.ttl --diff")).stdout,
      /^--- slow\.rq\n\+\+\+ slow\.rq\n@@[^]*^- {2}FILTER/m,
    );
    assert.equal((await run("fix slow.rq --stats void.ttl --check")).status, 1);
    assert.equal((await run("fix - --stats void.ttl --check", { input: fixed })).status, 0);
    assert.equal(readFileSync(join(cwd, "slow.rq"), "utf8"), SLOW_QUERY);
  });

  test("fix and format give a broken query back as it is, with status 1", async () => {
    for (const command of ["fix", "format"]) {
      const { status, stdout, stderr } = await run(command, { input: "select * { ?s ?p" });
      assert.deepEqual([status, stdout], [1, "select * { ?s ?p"]);
      assert.match(stderr, /<stdin>:1:\d+: error\[syntax\]/);
    }
  });

  const savers = {
    "UTF-8 with a byte-order mark": (text) => Buffer.from(`\ufeff${text}`),
    CRLF: (text) => Buffer.from(text.replaceAll("\n", "\r\n")),
    "UTF-16LE with CRLF": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
    "UTF-16BE": (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
    "Windows-1252": (text) => Buffer.from(text, "latin1"),
  };
  for (const [form, save] of Object.entries(savers)) {
    test(`fix --write keeps ${form}`, async () => {
      const path = join(folderWith({ "query.rq": save(SLOW_QUERY) }), "query.rq");
      assert.equal((await run(["fix", path, "--stats", stats, "--write"])).status, 0);
      assert.deepEqual(readFileSync(path), save(fixed));
    });
  }

  test("--write replaces the file in one step, behind its link and with its mode", async () => {
    const folder = folderWith({ "query.rq": "ask{}" });
    const [path, link] = [join(folder, "query.rq"), join(folder, "link.rq")];
    symlinkSync(path, link);
    chmodSync(path, 0o640);
    const before = statSync(path);
    await run(["format", link, "--write"]);
    assert.match(readFileSync(path, "utf8"), /^ASK \{/);
    assert.notEqual(statSync(path).ino, before.ino);
    assert.deepEqual([statSync(path).mode, lstatSync(link).isSymbolicLink()], [before.mode, true]);
    assert.deepEqual(readdirSync(folder), ["link.rq", "query.rq"]);
  });

  test("control characters in a query or a file name are shown, not sent", async () => {
    const name = "a\x1b[2J.rq";
    const query = 'SELECT * { ?s foo:p "\x1b]0;title\x07\x9b\u202e" \x1b }';
    const folder = folderWith({ [name]: query });
    for (const format of ["text", "json", "sarif"]) {
      const { stdout, stderr } = await run(["check", name, "b\x1b.rq", "--format", format], { cwd: folder });
      assert.doesNotMatch(stdout + stderr, /[^\P{Cc}\n]|\u202e/u);
      if (format === "json") assert.equal(JSON.parse(stdout)[0].optimized, query);
      if (format === "text") assert.match(stdout, /\\u001b\]0;title\\u0007/);
    }
  });

  test("page walks through a view on a real store", async (t) => {
    const store = await startStore("oxigraph", { data: books(), format: "trig" });
    t.after(() => store.stop());
    const args = ["page", "optional.rq", "--item", "book", "--size", "2", "--keyset", "--endpoint", store.url];
    const first = JSON.parse((await run([...args, "--format", "json"])).stdout);
    const second = await run([...args, "--after", JSON.stringify(first.next)]);
    assert.deepEqual(first.detailsQuery.match(/book\d+/g), ["book0", "book1"]);
    assert.deepEqual(second.stdout.match(/book\d+/g), ["book10", "book100"]);
  });
});
