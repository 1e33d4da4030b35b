// What an analysis takes and gives.
import type { AnalyzeOptions, Engine, Finding, Rewrite } from "./generated.js";

export type {
  AnalyzeOptions,
  AppliedRewrite,
  Edit,
  Engine,
  Finding,
  Host,
  Range,
  Report,
  Rewrite,
  RowEstimate,
  Rule,
  RuleName,
  Safety,
  Severity,
  Variant,
} from "./generated.js";

export interface FixOptions extends AnalyzeOptions {
  /** Lets `optimized` use the syntax that only `engine` has. */
  vendor?: boolean;
}

export const ENGINES = [
  "oxigraph",
  "jena",
  "rdf4j",
  "virtuoso",
  "blazegraph",
  "wikidata",
  "qlever",
  "graphdb",
  "rdflib",
] as const satisfies readonly Engine[];

/** A finding with every rewrite that is offered for it. */
export interface FindingGroup {
  finding: Finding;
  rewrites: Rewrite[];
}

/** Puts each `alternative` finding's rewrite under the finding that it belongs to. */
export function groupFindings(findings: readonly Finding[]): FindingGroup[] {
  const groups: FindingGroup[] = [];
  for (const finding of findings) {
    if (!finding.alternative || groups.length === 0) groups.push({ finding, rewrites: [] });
    if (finding.rewrite) groups.at(-1)?.rewrites.push(finding.rewrite);
  }
  return groups;
}

/** What a rewrite does to the answers, in a few words. */
export function describeSafety({ safety, proven }: Rewrite): string {
  if (safety === "changes-results") return "changes the results";
  if (safety === "always") return "same answers on any data";
  return proven ? "same answers on this data" : "not yet proven on this data";
}
