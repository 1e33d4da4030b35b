// The project file, and what commits and code scanning need: the hooks and the whole of the SARIF.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, test } from "node:test";
import { createAdvisor } from "sparql-advisor";
import { lineHashes } from "../../dist/cli/line-hash.js";
import { readProject } from "../../dist/cli/project/file.js";
import { ruleHelp } from "../../dist/cli/rule-help.js";
import { skipWithout, systemTool } from "../../scripts/debian.js";
import { books, BROKEN_QUERY, CLI, cli, folderWith, outcomeOf, root, SLOW_QUERY } from "./support.js";

const advisor = await createAdvisor();
const BARE_QUERY = SLOW_QUERY.replace(/^PREFIX.*\n/, "");
const settings = { version: 1, engine: "jena", stats: ["data/books.ttl"], prefixes: { "": "http://example.org/" } };
const cwd = folderWith({
  ".git/HEAD": "",
  "sparql-advisor.json": `\ufeff// The whole project.\r\n${JSON.stringify(settings)}`,
  "data/books.ttl": books(),
  "data/other.ttl": "<urn:s> <urn:p> 1 .",
  "a/b/bare.rq": BARE_QUERY,
  "own/sparql-advisor.json": '{ "version": 1 }',
  "own/bare.rq": BARE_QUERY,
});

async function rulesByFile(args, options) {
  const { stdout, stderr } = await cli(["check", ...args, "--format", "json"], { cwd, ...options });
  assert.ok(stdout, stderr);
  return JSON.parse(stdout).map(({ findings }) => [...new Set(findings.map(({ rule }) => rule))]);
}

describe("the project file", () => {
  test("each file gets the nearest one, wherever the command runs", async () => {
    assert.deepEqual(await rulesByFile([cwd], { cwd: folderWith() }), [["constant-filter"], ["syntax"]]);
    assert.deepEqual(await rulesByFile([], { cwd: join(cwd, "a"), input: BARE_QUERY }), [["constant-filter"]]);
  });

  test("fix uses its prefixes, and declares none", async () => {
    const { stdout } = await cli(["fix", "a/b/bare.rq"], { cwd });
    assert.equal(stdout, BARE_QUERY.replace(":author ?author", ":author :person7").replace(/ +FILTER.*\n/, ""));
  });

  test("other commands read it too", async () => {
    assert.equal((await cli(["page", join(cwd, "a/b/bare.rq"), "--item", "book"])).status, 0);
    const log = join(folderWith({ log: JSON.stringify({ query: BARE_QUERY }) }), "log");
    const { stdout } = await cli(["workload", log, "--format", "json"], { cwd });
    assert.equal(JSON.parse(stdout).shapes[0].findings[0].rule, "constant-filter");
  });

  test("flags override it", async () => {
    assert.deepEqual(await rulesByFile(["a", "--disable", "constant-filter"]), [[]]);
    assert.deepEqual(await rulesByFile(["a", "--no-project"]), [["syntax"]]);
    assert.deepEqual(await rulesByFile(["own", "--project", "sparql-advisor.json"]), [["constant-filter"]]);
    for (const flags of [
      ["--stats", "data/other.ttl"],
      ["--prefix", "=urn:other:"],
    ]) {
      assert.ok((await rulesByFile(["a", ...flags]))[0].includes("unknown-term"), flags[0]);
    }
  });

  test("each mistake in it is named with its place", async () => {
    const path = join(folderWith(), "sparql-advisor.json");
    for (const [text, message] of [
      ["", /:1:1: this is not JSON/],
      ['{\n "version": 1\n "engine": "jena" }', /:3:2: this is not JSON: comma expected/],
      ["[]", /:1:1: the file must be an object/],
      ["{}", /it needs "version": 1/],
      ['{ "new": 1, "version": 2 }', /:1:24: .* only version 1/],
      ['{ "version": 1, "disabled": [] }', /:1:17: “disabled” is not a setting; did you mean “disable”\?/],
      ['{ "version": 1, "disable": ["plan", "pln"] }', /:1:37: “pln” is not a rule; did you mean “plan”\?/],
      ['{ "version": 1, "engine": 3 }', /expected an engine, as a string/],
      ['{ "version": 1, "version": 1 }', /“version” is given twice/],
      ['{ "version": 1, "stats": ["gone.ttl"] }', /:1:27: there is no file .*gone\.ttl/],
      ['{ "version": 1, "prefixes": { "ex:": "urn:a" } }', /“ex:” is not a prefix/],
      ['{ "version": 1, "prefixes": { "ex": "urn:a> {" } }', /must be a whole IRI/],
    ]) {
      writeFileSync(path, text);
      await assert.rejects(readProject(path, ["plan"]), message);
    }
    const { status, stderr } = await cli(["check", "a", "--project", path], { cwd });
    assert.deepEqual([status, stderr.startsWith(`error: ${path}:1:`)], [2, true]);
  });
});

describe("SARIF for code scanning", () => {
  const sarif = async (path, folder) =>
    JSON.parse((await cli(["check", path, "--format", "sarif"], { cwd: folder })).stdout).runs[0];

  test("a path is relative to the repository, and a fingerprint outlasts lines above it", async () => {
    const { results, tool } = await sarif(join(cwd, "a/b/bare.rq"), join(cwd, "own"));
    const [{ locations, partialFingerprints, ruleIndex }] = results;
    assert.equal(locations[0].physicalLocation.artifactLocation.uri, "a/b/bare.rq");
    const { id, shortDescription, fullDescription, help } = tool.driver.rules[ruleIndex];
    assert.equal(id, "constant-filter");
    assert.ok(fullDescription.text.startsWith(shortDescription.text) && help.text.includes("Before:"));
    assert.match(help.markdown, /```sparql/);
    writeFileSync(join(cwd, "data/moved.rq"), `# More\r\n\r\n${BARE_QUERY.replaceAll("\n", "\r\n  ")}`);
    assert.deepEqual((await sarif("moved.rq", join(cwd, "data"))).results[0].partialFingerprints, partialFingerprints);
  });

  test("fingerprints are those that GitHub's action gives", () => {
    assert.equal(lineHashes("")(1), "c129715d7a2bc9a3:1");
    assert.equal(lineHashes(" a\nb\n  \t\tc\n d")(2), "54703d4cd895b18:1");
    assert.equal(lineHashes("Lorem ipsum dolor sit amet.\n".repeat(10))(3), "a7f2ff13bc495cf2:3");
  });

  test("every rule has its descriptions, within GitHub's limit, and help without dead links", () => {
    for (const name of [...advisor.rules().map((rule) => rule.name), "syntax", "vendor-syntax"]) {
      const { summary, description, markdown } = ruleHelp(name);
      assert.ok(summary.length > 20 && summary.endsWith(".") && description.length <= 1000, name);
      assert.doesNotMatch(markdown, /^# |\.(md|rs)\b[^ ]*\)/, name);
    }
  });
});

test("the hooks of this repository work in a real pre-commit", { skip: skipWithout("pre-commit") }, async () => {
  const preCommit = await systemTool("pre-commit", "pre-commit");
  const env = { ...process.env, PRE_COMMIT_HOME: folderWith(), npm_config_offline: "true" };
  const commit = async (folder) => {
    const script =
      "git init -q && git add . && git -c user.name=a -c user.email=a@example.org commit -qm a && git rev-parse HEAD";
    return (await outcomeOf("sh", ["-c", script], { cwd: folder })).stdout.trim();
  };
  const repo = folderWith({ ".pre-commit-hooks.yaml": readFileSync(join(root, ".pre-commit-hooks.yaml")) });
  const hooks = ["fix", "format", "check"].map((name) => ({ id: `sparql-advisor-${name}` }));
  const project = folderWith({
    ".pre-commit-config.yaml": JSON.stringify({ repos: [{ repo, rev: await commit(repo), hooks }] }),
    "package.json": "{}",
    "sparql-advisor.json": JSON.stringify(settings),
    "data/books.ttl": books(),
    "slow.rq": BARE_QUERY,
    "broken.rq": BROKEN_QUERY,
  });
  await commit(project);
  mkdirSync(join(project, "node_modules/.bin"), { recursive: true });
  symlinkSync(CLI, join(project, "node_modules/.bin/sparql-advisor"));
  const { status, stdout } = await outcomeOf(preCommit, ["run", "--all-files"], { cwd: project, env });
  assert.equal(status, 1);
  assert.match(stdout, /sparql-advisor check\.+Failed[^]*broken\.rq:3:6: error\[syntax\]/);
  assert.match(
    readFileSync(join(project, "slow.rq"), "utf8"),
    /^SELECT \?book \?title\nWHERE \{\n {2}\?book :author :person7 ;/,
  );
});
