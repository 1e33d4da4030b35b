import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { applyEdits } from "../../dist/edits.js";
import { cli, folderWith } from "../package/support.js";

const PYTHON = `def titles(kind):\r
    return f"""\r
        PREFIX : <http://example.org/>\r
        SELECT ?title WHERE {{\r
            ?book a {kind} ; :author ?author ; :title ?title . # café 😀\r
            FILTER(?author = :person7)\r
        }}\r
    """\r
\r
OTHER = "ASK { ?s ?p ?o }"\r
`;
const FIXED = PYTHON.replace(":author ?author", ":author :person7").replace(/ +FILTER.*\r\n/, "");
const FILES = {
  "tree/books.py": PYTHON,
  "tree/plain.rq": "ASK { ?s ?p ?o }",
  "tree/none.js": "export const sql = 'SELECT * FROM t';",
  "tree/broken.ipynb": "{ SELECT ?s",
  "tree/venv/pyvenv.cfg": "",
  "tree/venv/lib.py": 'q = "ASK { ?s ?p }"',
  "query.md": "# All of it\nSELECT * { ?s ?p }",
};
const cwd = folderWith(FILES);
const run = (line, folder = cwd) => cli(line.split(" "), { cwd: folder });

describe("queries in other files, on the command line", { concurrency: 2 }, () => {
  test("the text report shows the host's lines", async () => {
    const { status, stdout } = await run("check tree/books.py");
    assert.equal(status, 0);
    assert.match(stdout, /^tree\/books\.py:6:20: warning\[constant-filter\]/m);
    assert.match(stdout, /^ +\+ +\?book a \{kind\} ; :author :person7/m);
    assert.match(stdout, /1 warning in 2 queries of 1 file/);
  });

  test("JSON has one report a query, with the file's offsets", async () => {
    const [first, second, ...rest] = JSON.parse((await run("check tree/books.py --format json")).stdout);
    const [{ range, rewrite }] = first.findings;
    assert.equal(PYTHON.slice(range.start, range.end), "?author = :person7");
    assert.equal(applyEdits(PYTHON, rewrite.edits), FIXED);
    assert.match(first.optimized, /WHERE \{\n +\?book a \{kind\}/);
    assert.deepEqual([PYTHON.slice(second.range.start, second.range.end), rest], ['"ASK { ?s ?p ?o }"', []]);
  });

  test("SARIF points into the file", async () => {
    const [result] = JSON.parse((await run("check tree/books.py --format sarif")).stdout).runs[0].results;
    const { startLine, startColumn } = result.locations[0].physicalLocation.region;
    assert.deepEqual([startLine, startColumn], [6, 20]);
    assert.equal(result.fixes[0].artifactChanges[0].replacements[0].deletedRegion.startLine, 5);
  });

  test("a folder is searched only with --embedded", async () => {
    const files = ({ stdout }) => [...new Set(JSON.parse(stdout).map(({ file }) => file))];
    assert.deepEqual(files(await run("check tree --format json")), ["tree/plain.rq"]);
    const searched = await run("check tree --embedded --format json");
    assert.deepEqual([searched.status, files(searched)], [0, ["tree/books.py", "tree/plain.rq"]]);
    assert.match(searched.stderr, /broken\.ipynb is passed over: it is not a notebook/);
  });

  test("a named file is a query if it starts as one, and may hold none", async () => {
    assert.match((await run("check query.md")).stdout, /^query\.md:2:18: error\[syntax\]/);
    const none = await run("check tree/none.js");
    assert.deepEqual([none.status, none.stdout], [0, "No queries were found.\n"]);
    assert.equal((await run("check tree/broken.ipynb")).status, 2);
  });

  test("fix --write changes the query and nothing else, once", async () => {
    const folder = folderWith(FILES);
    const { status, stderr } = await run("fix tree --embedded --write", folder);
    assert.equal(status, 0);
    assert.match(stderr, /^tree\/books\.py:2: Put the constant in the pattern/m);
    assert.equal(readFileSync(join(folder, "tree/books.py"), "utf8"), FIXED);
    assert.equal((await run("fix tree --embedded --check", folder)).status, 0);
  });

  test("fix says why it leaves a query alone", async () => {
    const source = 'q = ("SELECT ?s { ?s <urn:p> ?o "  # the author\n     "FILTER(?o=<urn:a>)"\n     "}")\n';
    const { stdout, stderr } = await run("fix a.py", folderWith({ "a.py": source }));
    assert.equal(stdout, source);
    assert.match(stderr, /^a\.py:1: note: the query is left as it is, because it would drop a comment/);
  });
});
