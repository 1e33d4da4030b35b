// The advisor against the reference rewrites in the corpus's cases/speedups.jsonl, on WikiPathways.
import { createAdvisor } from "sparql-advisor";
import { digest } from "../support/cache.js";
import { dumpPath, readCases } from "../support/corpus.js";
import { loadProfile } from "../support/profiles.js";
import { safeRewrites } from "../support/rewrites.js";
import { figure, geometricMean, publish, STORE_NAMES, table, times } from "./figures.js";
import { Ledger } from "./ledger.js";
import { Bench, chosenEngines } from "./timing.js";

/** A rewrite is as good as the reference if it takes no more than this times its time, plus this many milliseconds. */
const TOLERANCE = { factor: 1.25, ms: 3 };

const ledger = new Ledger("speedups");
const dump = dumpPath("wikipathways");
const advisor = await createAdvisor();
await loadProfile(advisor, dump);
const cases = readCases("speedups");
const referenceGain = (pair, engine) => pair.ms[engine][0] / pair.ms[engine][1];
const [real, constructed] = [[], []];

for (const engine of ["oxigraph", "jena", "virtuoso"]) {
  const bench = new Bench(engine, { dump, timeoutSeconds: 20 });
  let warmUp;
  const race = async (queries) => {
    const key = `${engine} ${digest(...queries)}`;
    if (!chosenEngines.includes(engine)) return ledger.entries.get(key);
    return ledger.get(key, async () => {
      await (warmUp ??= bench.warmUp(cases.map((pair) => pair.after)));
      return bench.race(queries, { rounds: 5, budgetMs: 6000 });
    });
  };
  for (const pair of cases) {
    if (pair.kind === "real") {
      const { optimized } = advisor.analyze(pair.before, { engine });
      const timings = await race([...new Set([pair.before, pair.after, optimized])]);
      if (!timings) continue;
      const [before, reference, ours = optimized === pair.before ? before : reference] = timings;
      real.push({ engine, id: pair.id, ms: before.ms, reference: before.ms / reference.ms, ours: before.ms / ours.ms });
    } else if (
      referenceGain(pair, engine) >= 2 &&
      Object.keys(pair.ms).every((other) => referenceGain(pair, other) <= referenceGain(pair, engine))
    ) {
      const offered = safeRewrites(advisor, pair.before, { engine });
      const timings = await race([pair.before, pair.after, ...offered.map(({ query }) => query)]);
      if (!timings) continue;
      const [before, reference, ...ours] = timings;
      const finished = offered
        .map(({ rule }, index) => ({ rule, ...ours[index] }))
        .filter(({ outcome }) => outcome === "ok");
      const best = finished.sort((a, b) => a.ms - b.ms)[0] ?? { rule: "none", ms: before.ms };
      const isAsGood = best.ms <= TOLERANCE.factor * reference.ms + TOLERANCE.ms;
      constructed.push([
        pair.id,
        STORE_NAMES[engine],
        figure(before.ms),
        figure(reference.ms),
        figure(best.ms),
        `\`${best.rule}\``,
        isAsGood ? "yes" : "no",
      ]);
    }
  }
  await bench.stop();
}

const engines = [...new Set(real.map(({ engine }) => engine))];
const cell = (results) =>
  `${times(geometricMean(results.map(({ ours }) => ours)))} (${times(geometricMean(results.map(({ reference }) => reference)))})`;
const row = (label, results) => [
  label,
  ...engines.map((engine) => cell(results.filter((result) => result.engine === engine))),
];
const ids = [...new Set(real.map(({ id }) => id))];
const rows = ids.map((id) =>
  row(
    id,
    real.filter((result) => result.id === id),
  ),
);
publish(
  "speedups.md",
  "real",
  table([["Query", ...engines.map((engine) => STORE_NAMES[engine])], ...rows, row("**Geometric mean**", real)]),
);
publish(
  "speedups.md",
  "constructed",
  table([["Pair", "Store", "Before, ms", "Reference, ms", "Best offered, ms", "From", "As good"], ...constructed]),
);
