// What an analysis takes and gives. Offsets count UTF-16 code units, as JavaScript strings and editors do.

export const ENGINES = [
  "oxigraph",
  "jena",
  "rdf4j",
  "virtuoso",
  "blazegraph",
  "wikidata",
  "qlever",
  "graphdb",
] as const;
export type Engine = (typeof ENGINES)[number];

export interface AnalyzeOptions {
  /** The store that will run the query. With none, `optimized` holds only what is expected to hurt on no store. */
  engine?: Engine;
  /** `standard` makes vendor syntax an error. */
  dialect?: "vendor" | "standard";
  /** Rules to turn off. */
  disable?: string[];
  /** Rules whose `changes-results` rewrites `optimized` shall apply too. */
  apply?: string[];
  /** Whose statistics to use, when those of several endpoints are loaded. */
  endpoint?: string;
  /** Whether the store's default graph is the union of its named graphs, if you know. */
  unionDefaultGraph?: boolean;
  /** The `default-graph-uri` values that the query is sent with. Only statistics harvested with the same prove anything. */
  defaultGraphs?: string[];
  /** The `named-graph-uri` values that it is sent with. */
  namedGraphs?: string[];
  /** A template's variables, without `?`. Rewrites then hold for every value of them. */
  parameters?: string[];
  /** `check` queries that the endpoint answered with true: their rewrites are proven. */
  confirmed?: string[];
  /** `check` queries that the endpoint answered with false: their rewrites are not offered. */
  refuted?: string[];
  /** Also offer, unproven, the rewrites that only their `check` can prove. */
  speculate?: boolean;
}

export interface Report {
  /** Errors first, then by expected gain on the chosen engine. */
  findings: Finding[];
  /** The query after every proven rewrite that is expected to help on the engine. */
  optimized: string;
  /** The rewrites that led to `optimized`, in order. */
  applied: AppliedRewrite[];
  /** Estimated rows at each pattern, in the order of the text. */
  estimates: RowEstimate[];
  /** Estimated rows of the whole pattern, before DISTINCT, grouping and LIMIT. */
  estimatedRows?: number;
  /** Remarks on the analysis itself, such as what statistics would add. */
  notes: string[];
}

export type Severity = "error" | "warning" | "info";
export type Safety = "always" | "on-this-data" | "changes-results";

export interface Finding {
  /** `syntax` for anything that makes the query invalid. */
  rule: string;
  severity: Severity;
  message: string;
  explanation: string;
  range: Range;
  rewrite?: Rewrite;
  /** True if this only offers another rewrite for the finding before it. */
  alternative: boolean;
}

export interface Range {
  start: number;
  end: number;
}

export interface Edit extends Range {
  text: string;
}

export interface Rewrite {
  /** What it does, as the label of a button. */
  title: string;
  /** Which of its rule's rewrites this is. */
  variant: string;
  safety: Safety;
  /** True for `always`, and for `on-this-data` with exact or confirmed facts unless the store is unreliable on it. */
  proven: boolean;
  /** The facts that it rests on or, for `changes-results`, how the results change. */
  evidence: string[];
  /** Where a store departs from the standard so that its answers may differ all the same. */
  cautions?: string[];
  /** An ASK query that is true exactly when the facts hold. */
  check?: string;
  /** A SELECT query that gives one case against the facts, if there is one. */
  counterExample?: string;
  /** A plan's steps, in words. */
  steps?: string[];
  /** The expected effect on run time: an estimate, never a measurement. `mixed` means that it depends on the store. */
  expectation: "helps" | "neutral" | "hurts" | "mixed";
  /** In order, without overlap, against the original text. */
  edits: Edit[];
  /** The whole query with this rewrite alone. */
  query: string;
}

export interface AppliedRewrite {
  rule: string;
  variant: string;
  title: string;
  evidence: string[];
  cautions?: string[];
}

export interface RowEstimate {
  range: Range;
  /** Rows of this pattern alone. */
  rows: number;
  /** Rows once it is joined with what stands before it in its group. */
  joinedRows: number;
  /** Whether the rows multiply here far beyond what came before. */
  blowUp: boolean;
  basis: "shape" | "counts" | "characteristic-sets";
}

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

export interface Rule {
  name: string;
  /** One line on what it finds. */
  summary: string;
}
