// Imports between the modules of a crate run one way. Cargo sees to that between crates.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { test } from "node:test";
import { root } from "./support.js";

/** The first name of each path in `a::b`, or in `{a::b, c}`. */
const firstNames = (paths) =>
  paths
    .replace(/::\{[^{}]*\}/g, "")
    .replace(/[{}]/g, "")
    .split(",")
    .flatMap((path) => /\w+/.exec(path) ?? []);

/** For each top-level module of a crate, those that its code names. */
function importsOf(crate) {
  const folder = join(root, "crates", crate, "src");
  // A file's unit tests may use anything.
  const code = (file) =>
    readFileSync(join(folder, file), "utf8")
      .replace(/#\[cfg\(test\)\]\nmod \w+ \{[^]*/, "")
      .replace(/\/\/.*/g, "");
  const files = readdirSync(folder, { recursive: true }).filter(
    (file) => file.endsWith(".rs") && !/(tests|testing)\.rs$/.test(file),
  );
  const moduleOf = (file) => file.split(sep)[0].replace(".rs", "");
  const owners = new Map(files.map((file) => [moduleOf(file), moduleOf(file)]));
  for (const [, module, names] of code("lib.rs").matchAll(/use (\w+)::([^;]+);/g)) {
    for (const name of firstNames(names)) if (!owners.has(name)) owners.set(name, module);
  }
  const imports = new Map([...owners.values()].map((module) => [module, new Set()]));
  for (const file of files.filter((name) => name !== "lib.rs")) {
    for (const [, paths] of code(file).matchAll(/\bcrate::(\{[^;]+\}|\w+)/g)) {
      for (const name of firstNames(paths)) if (owners.has(name)) imports.get(moduleOf(file)).add(owners.get(name));
    }
  }
  return imports;
}

function findCycle(imports, path) {
  for (const next of path.length ? imports.get(path.at(-1)) : imports.keys()) {
    if (next === path.at(-1)) continue;
    const cycle = path.includes(next) ? [...path.slice(path.indexOf(next)), next] : findCycle(imports, [...path, next]);
    if (cycle) return cycle;
  }
}

test("a cycle is found", () => {
  assert.deepEqual(
    findCycle(
      new Map([
        ["a", ["b"]],
        ["b", ["c"]],
        ["c", ["b"]],
      ]),
      [],
    ),
    ["b", "c", "b"],
  );
  assert.ok(importsOf("query").get("print").has("model"));
});

for (const crate of readdirSync(join(root, "crates"))) {
  test(`the modules of ${crate} import one way`, () =>
    assert.equal(findCycle(importsOf(crate), [])?.join(" → "), undefined));
}
