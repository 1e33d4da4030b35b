// The release's names and types, against the current build.
import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";
import ts from "typescript";
import { folderWith, root } from "../package/support.js";
import { assertKeeps, ENTRIES, FIXTURES, jsonFixture, observeInterface } from "./support.js";

/** What programs hand in. Every other type is a result. */
const INPUT = /(Options|Request|Config)$|^(Endpoint|Control|Fetch|Source|Dump|Engine|SourceAddress)$/;
/** Results that programs also store or build, and hand back. */
const ROUND_TRIP = /^(HarvestState|AskAnswer|Row)$/;
/** These are given results or an advisor, which may gain members, so `usage.ts` checks them by calling them. */
const CHECKED_BY_USE =
  /^(ENGINES|groupFindings|describeSafety|applyRewrite|sparqlAdvisor|encodeText|EndpointError|SparqlAdvisorElement)$/;
const HAS_METHODS = /^(Advisor|WorkerAdvisor)$/;

const RELEASED = join(FIXTURES, "types");
const CURRENT = join(root, "dist");
const USAGE = join(root, "tests/released/usage.ts");
const OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  types: [],
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.NodeNext,
};

const declarations = (folder) => Object.values(ENTRIES).map((module) => join(folder, `${module}.d.ts`));
const both = ts.createProgram([...declarations(RELEASED), ...declarations(CURRENT)], OPTIONS);
const checker = both.getTypeChecker();

function exportsOf(folder, module) {
  const symbols = checker.getExportsOfModule(
    checker.getSymbolAtLocation(both.getSourceFile(join(folder, `${module}.d.ts`))),
  );
  return new Map(
    symbols.map((symbol) => [
      symbol.name,
      symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol,
    ]),
  );
}

function errorsIn(file, options = {}) {
  return ts
    .getPreEmitDiagnostics(ts.createProgram([file], { ...OPTIONS, ...options }))
    .map(({ file: source, start, messageText }) => {
      const line = source?.text.split("\n")[source.getLineAndCharacterOfPosition(start).line];
      return `${line}\n${ts.flattenDiagnosticMessageText(messageText, "\n")}`;
    });
}

/** Assignability misses a lost optional member, which a program may well read or set. */
function* lostMembers(released, current, path, seen) {
  const variants = (type) =>
    (type.isUnion() ? type.types : [type]).flatMap((part) =>
      checker.isArrayType(part) ? variants(checker.getTypeArguments(part)[0]) : [part],
    );
  const isOurs = (member) =>
    member.declarations?.some((node) => node.getSourceFile().fileName.startsWith(RELEASED)) &&
    !member.name.startsWith("#");
  if (seen.includes(released)) return;
  for (const member of variants(released)
    .flatMap((type) => type.getProperties())
    .filter(isOurs)) {
    const kept = current.flatMap(variants).flatMap((type) => type.getProperty(member.name) ?? []);
    if (kept.length === 0) yield `${path}.${member.name}`;
    else
      yield* lostMembers(
        checker.getTypeOfSymbol(member),
        kept.map((symbol) => checker.getTypeOfSymbol(symbol)),
        `${path}.${member.name}`,
        [...seen, released],
      );
  }
}

/** Statements that compile only if the current export can stand for the released one. */
function* assignments(name, symbol) {
  const fits = (from, to) => `(value: ${from}): ${to} => value;`;
  if (symbol.flags & ts.SymbolFlags.Value && !CHECKED_BY_USE.test(name))
    yield fits(`typeof Current.${name}`, `typeof Released.${name}`);
  if (!(symbol.flags & ts.SymbolFlags.Type)) return;
  const [released, current] = ["Released", "Current"].map((side) => {
    if (name === "AdvisorConfig") return `Omit<${side}.${name}, "advisor">`;
    // Private members would make two classes differ for that alone.
    return symbol.flags & ts.SymbolFlags.Class ? `Pick<${side}.${name}, keyof ${side}.${name}>` : `${side}.${name}`;
  });
  if (INPUT.test(name) || ROUND_TRIP.test(name)) yield fits(released, current);
  if (!INPUT.test(name)) yield fits(current, released);
  if (!HAS_METHODS.test(name)) return;
  // TypeScript lets a method's parameters narrow unnoticed.
  for (const { name: method } of checker.getDeclaredTypeOfSymbol(symbol).getProperties()) {
    yield `(now: ${current}, ...given: Parameters<${released}["${method}"]>) => now.${method}(...given);`;
  }
}

test("every released export, method, engine, rule, command, flag and theme property is still there", async () => {
  assertKeeps(await observeInterface(root), jsonFixture("interface.json"));
});

for (const [entry, module] of Object.entries(ENTRIES)) {
  const [released, current] = [exportsOf(RELEASED, module), exportsOf(CURRENT, module)];

  test(`"${entry}" has every released type, with all its members`, () => {
    assert.ok(released.size > 0);
    const lost = [...released].flatMap(([name, symbol]) => {
      if (!current.has(name)) return [name];
      return [
        ...lostMembers(
          checker.getDeclaredTypeOfSymbol(symbol),
          [checker.getDeclaredTypeOfSymbol(current.get(name))],
          name,
          [],
        ),
      ];
    });
    assert.deepEqual(lost, []);
  });

  test(`"${entry}" takes the released inputs and gives the released results`, () => {
    const imports = Object.entries({ Released: RELEASED, Current: CURRENT }).map(
      ([side, folder]) => `import type * as ${side} from ${JSON.stringify(join(folder, `${module}.js`))};`,
    );
    const folder = folderWith({
      "check.mts": [...imports, ...[...released].flatMap(([name, symbol]) => [...assignments(name, symbol)])].join(
        "\n",
      ),
    });
    assert.deepEqual(errorsIn(join(folder, "check.mts")), []);
  });
}

test("a program that compiles against the released types compiles against the current ones", () => {
  const paths = Object.fromEntries(
    Object.entries(ENTRIES).map(([entry, module]) => [
      `sparql-advisor${entry.slice(1)}`,
      [join(RELEASED, `${module}.d.ts`)],
    ]),
  );
  assert.deepEqual(errorsIn(USAGE, { paths }), []);
  assert.deepEqual(errorsIn(USAGE), []);
});
