// What `learn` saves on a generated university, counted by a link traversal of the whole data.
import { createAdvisor } from "sparql-advisor";
import { compareTraversals, traverse } from "../learn/traverse.js";
import { asTurtle, generateUniversity, QUERIES } from "../learn/university.js";
import { startStore } from "../support/stores.js";
import { publish, table } from "./figures.js";

const DEPARTMENTS = 20;
const PAPER = ["69% / 6%", "71% / 0%", "77% / 8%", "59% / 0%"];

const percent = (/** @type {number} */ share) => `${(share * 100).toFixed(share > 0 && share < 0.1 ? 1 : 0)}%`;

const triples = generateUniversity(DEPARTMENTS);
const advisor = await createAdvisor();
const store = await startStore("oxigraph", { data: asTurtle(triples), format: "ttl" });
try {
  const rows = [
    ["Query", "Suggestion", "Visits before", "α", "β", "Added", "α, distinct", "Sampled α / β", "Paper's α / β"],
  ];
  for (const [index, { name, query }] of QUERIES.entries()) {
    const { suggestions } = await advisor.learn({ endpoint: { url: store.url }, query });
    // Chosen by the sample's estimate, as a user would have to.
    const [best] = suggestions.toSorted((a, b) => b.alpha - a.alpha);
    const before = traverse(triples, query);
    const { alpha, beta, added, distinctAlpha } = compareTraversals(before, traverse(triples, best?.query ?? query));
    const [title, sampled] = best
      ? [best.title + (best.proven ? " (proven)" : ""), `${percent(best.alpha)} / ${percent(best.beta)}`]
      : ["None", "–"];
    rows.push([
      name,
      title,
      before.visits.toLocaleString("en"),
      ...[alpha, beta, added, distinctAlpha].map(percent),
      sampled,
      PAPER[index],
    ]);
  }
  publish("pruning.md", "pruning", `${table(rows)}\n\nThe data has ${triples.length.toLocaleString("en")} triples.`);
} finally {
  await store.stop();
}
