// Generated from the Rust types by crates/wasm/tests/typescript.rs. Do not edit.

export type Agreement = {
  verdict: Verdict;
  /** A sentence that says why. */
  reason: string;
  /** A few rows that one side has more often than the other, as text. */
  onlyInFirst: Array<string>;
  onlyInSecond: Array<string>;
};

export type AnalyzeOptions = {
  /** The store that will run the query. With none, `optimized` holds only what is expected to hurt on no store. */
  engine?: Engine;
  /** `standard` makes vendor syntax an error. */
  dialect?: Dialect;
  /** Rules to turn off. */
  disable?: Array<string>;
  /** Rules whose `changes-results` rewrites `optimized` shall apply too. */
  apply?: Array<string>;
  /** Whose statistics to use, when those of several endpoints are loaded. */
  endpoint?: string;
  /** Whether the store's default graph is the union of its named graphs, if you know. */
  unionDefaultGraph?: boolean;
  /**
   * The `default-graph-uri` values that the query is sent with. Only statistics harvested with the same prove
   * anything.
   */
  defaultGraphs?: Array<string>;
  /** The `named-graph-uri` values that it is sent with. */
  namedGraphs?: Array<string>;
  /** A template's variables, without `?`. Rewrites then hold for every value of them. */
  parameters?: Array<string>;
  /** What the program or the shape that holds the query supplies to it. */
  host?: Host;
  /** `check` queries that the endpoint answered with true: their rewrites are proven. */
  confirmed?: Array<string>;
  /** `check` queries that the endpoint answered with false: their rewrites are not offered. */
  refuted?: Array<string>;
  /** Also offer, unproven, the rewrites that only their `check` can prove. */
  speculate?: boolean;
  /** Prefixes that the program which sends the query declares for it, with their namespaces. */
  prefixes?: { [key in string]: string };
};

/** A graph comes as rows of `subject`, `predicate` and `object`. */
export type Answer = {
  form: Form;
  variables: Array<string>;
  rows: (Term | undefined)[][];
  boolean?: boolean;
  /** All the rows sent, which may be more than were kept. */
  rowCount: number;
  bytes: number;
  ms: number;
  warnings: Array<string>;
};

export type AppliedRewrite = {
  rule: RuleName;
  variant: Variant;
  title: string;
  evidence: Array<string>;
  cautions?: Array<string>;
};

export type AskAnswer = { source: string; query: string; matches: boolean };

export type Bottleneck = {
  /** The narrowest part to blame. */
  range: Range;
  cause: BottleneckCause;
  /** The cause and its evidence, in a few sentences. Query text stands between backticks. */
  message: string;
  basis: BottleneckBasis;
  /** What could be given up for speed, a sentence each. These change the answer, or need work on the store. */
  tradeoffs: Array<string>;
};

export type BottleneckBasis = "measured" | "inferred";

export type BottleneckCause =
  | "scan"
  | "join"
  | "order"
  | "per-row"
  | "path"
  | "sort"
  | "grouping"
  | "planning"
  | "output"
  | "service"
  | "none"
  | "unknown";

/** Either `class` or `query` gives the core. */
export type BuildRequest = {
  /** The IRI of the class whose instances are wanted. */
  class?: string;
  /** The IRIs of the wanted properties. */
  properties?: Array<string>;
  /** In place of `class`: the core patterns, as a query. */
  query?: string;
  /** Wanted triple patterns, in SPARQL syntax. */
  patterns?: Array<string>;
  /** The named graph to match in. */
  graph?: string;
  limit?: number;
};

export type BuiltQuery = {
  /** It has the fewest OPTIONALs that lose no core resource. */
  query: string;
  /** Why each wanted pattern is required or optional. */
  evidence: Array<string>;
  /** ASK queries that are true when the evidence holds. */
  checks: Array<string>;
};

/** One `SERVICE` clause of the federated query. */
export type Call = {
  source: string;
  patterns: Array<string>;
  /** What the clause asks of the source, as a query of its own. */
  query: string;
};

export type Candidate = {
  /** What was changed, a sentence for each rewrite. */
  steps: Array<string>;
  /** What made the original slow, if this is faster. */
  cause?: string;
  /** Whether it adds syntax that only this store has. */
  usesVendorSyntax: boolean;
  /** The rules applied. */
  rules: Array<RuleName>;
  /** False when it rests on facts about this data. */
  holdsOnAnyData: boolean;
  /** Against the original. One that was cut off before the original's time is `no-gain`. */
  status: Status;
  /** Whether it was stopped for being far behind the leader, so that its time is a lower bound. */
  isCutOff: boolean;
  /** Its answer against the original's. */
  agreement?: Agreement;
  label: string;
  query: string;
  runs: Array<Run>;
  /** Of the finished runs after the warm-up, or the warm-up if it is alone; null if no run finished. */
  medianMs: number | null;
  rowCount?: number;
  failure?: Failure;
};

export type Characteristics = {
  basicGraphPatterns: number;
  triplePatterns: number;
  /** Distinct subjects, predicates and objects, summed over the basic graph patterns. */
  vertices: number;
  /** Those that stand in two or more triple patterns of one basic graph pattern. */
  joinVertices: number;
  joinVertexRatio: number;
  meanJoinVertexDegree: number;
  clauses: Array<string>;
};

export type Check = {
  rule: RuleName;
  message: string;
  /** The rewrite's ASK query. */
  check: string;
  /** What was sent in its place, where the endpoint gives an undeclared prefix a namespace of its own. */
  sent?: string;
  verdict: CheckVerdict;
  ms: number;
  counterExample?: Table;
  /** Why the verdict is `unknown`. */
  failure?: Failure;
};

export type CheckVerdict = "confirmed" | "refuted" | "unknown";

export type CompareRequest = {
  endpoint: Endpoint;
  /** Where the second query runs, if not there too. Numbers are then compared by their value. */
  secondEndpoint?: Endpoint;
  first: string;
  second: string;
  /** Timed rounds after the warm-up. Default: 5. A store that caches its answers gets none. */
  rounds?: number;
  /** No round starts that would end after this. Default: 2 minutes. */
  budgetMs?: number;
};

export type Comparison = {
  first: Timing;
  second: Timing;
  agreement: Agreement;
  /** First median ÷ second median; absent unless both finished. */
  speedup?: number;
  /** Absent when the difference is within the noise. */
  faster?: Side;
  /** The outcome in a sentence. */
  summary: string;
  warnings: Array<string>;
  /** Set when the rounds ended early; what was measured until then stands. */
  stopped?: Failure;
};

export type Completion = {
  label: string;
  kind: CompletionKind;
  insert: string;
  detail: string;
  /** Changes elsewhere that the item needs, such as its PREFIX line. */
  edits: Array<Edit>;
};

export type CompletionKind = "keyword" | "function" | "prefix" | "variable" | "class" | "property" | "value" | "graph";

export type Completions = {
  /** The text that an item replaces. */
  range: Range;
  /** Already filtered by what is typed, and ranked. */
  items: Array<Completion>;
};

/** A bearer token, or else a user and a password. */
export type Credentials = { user: string; password: string } | { token: string };

/** Statistics for display. A count that is unknown is absent, and every list has its largest first. */
export type DatasetSummary = {
  name: string;
  endpoint?: string;
  engine?: string;
  /** First, without a name, the graph that a query without FROM sees. */
  graphs: Array<GraphSummary>;
};

export type DetailsForm = "select" | "construct";

export type Diagnosis = {
  /** One step, for the whole query. Its children are its parts, in the order in which they were put together. */
  steps: Array<Step>;
  bottleneck: Bottleneck;
  /** The store's own account, if it gives one. */
  storePlan?: Array<Operator>;
};

export type Dialect = "vendor" | "standard";

/** Replaces a range of the text. */
export type Edit = { start: number; end: number; text: string };

/** Has no `Debug` and no `Serialize`, so that the credentials cannot end up in a log or a report. */
export type Endpoint = {
  /** An absolute http or https URL; in a browser also one relative to the page. */
  url: string;
  /** By default a form POST, which no HTTP cache answers, and GET if that is refused or a redirect loses it. */
  method?: Method;
  /** The protocol's `default-graph-uri` and `named-graph-uri` parameters. */
  defaultGraphs?: Array<string>;
  namedGraphs?: Array<string>;
  /** Sent in the Authorization header only. No result or message holds it. */
  auth?: Credentials;
  /**
   * Further request headers, such as an API key. No result or message holds their values, and with any of them no
   * redirect is followed.
   */
  headers?: Record<string, string>;
  /** An e-mail address or a URL for the User-Agent, which public endpoints ask for. A browser sends its own User-Agent. */
  contact?: string;
  /** For one request, body included. Default: 60 seconds. */
  timeoutMs?: number;
  /** For one response. Default: 1 GiB. */
  maxResponseBytes?: number;
};

/** A store that advice can be made for. */
export type Engine =
  "oxigraph" | "jena" | "rdf4j" | "virtuoso" | "blazegraph" | "wikidata" | "qlever" | "graphdb" | "rdflib";

export type EntailmentReport = { rules: Array<RuleSupport>; summary: string; stopped?: Failure };

export type EntailmentRequest = {
  endpoint: Endpoint;
  /** Default: 2 minutes. */
  budgetMs?: number;
};

/** What an estimate rests on, from the weakest to the best. */
export type EstimateBasis = "shape" | "counts" | "characteristic-sets";

/** What a rewrite is expected to do to the run time on the chosen engine. An estimate, never a measurement. */
export type Expectation = "helps" | "neutral" | "hurts" | "mixed";

export type ExplainRequest = {
  endpoint: Endpoint;
  query: string;
  /** Without `engine`, the one detected is used. */
  options?: AnalyzeOptions;
  /** The query itself gets a third of it. Default: three times as long as the query takes, and at least 30 seconds. */
  budgetMs?: number;
  /** From an earlier result on this endpoint. An advisor passes on its own. */
  learned?: Learned;
};

export type Explanation = {
  /** The version of this format. */
  version: 1;
  engine?: Engine;
  warnings: Array<string>;
  requests: number;
  elapsedMs: number;
  /** Set when it was cancelled or refused; what was measured until then stands. */
  stopped?: Failure;
  learned: Learned;
  /** One step, for the whole query. Its children are its parts, in the order in which they were put together. */
  steps: Array<Step>;
  bottleneck: Bottleneck;
  /** The store's own account, if it gives one. */
  storePlan?: Array<Operator>;
};

export type Failure = {
  kind: FailureKind;
  /** What happened and what to do. It may quote the server, so show it as text. */
  message: string;
  status?: number;
};

export type FailureKind =
  | "invalid-request"
  | "not-a-query"
  | "unreachable"
  | "cors"
  | "mixed-content"
  | "unauthorized"
  | "forbidden"
  | "throttled"
  | "timeout"
  | "cancelled"
  | "query-error"
  | "server-error"
  | "not-sparql"
  | "truncated"
  | "too-large"
  | "budget";

export type Federation = {
  /** The query with SERVICE clauses. Absent when refused. */
  query?: string;
  refusal?: Refusal;
  patterns: Array<PatternSources>;
  /** One for each SERVICE clause, with what it asks as a query of its own. */
  calls: Array<Call>;
  /** What `probeFederation` would ask, to rule out more sources. */
  asks: Array<SourceAsk>;
  assumptions: Array<string>;
  characteristics: Characteristics;
};

export type FederationOptions = {
  /** The store that will run the federated query. */
  engine?: Engine;
  /** Write `SERVICE SILENT`, so that a source that is down gives a partial answer and no error. */
  silent?: boolean;
  /** No triple is held by two sources, so duplicates need not be removed. */
  disjoint?: boolean;
  /** Sets of equivalent classes or properties, as full IRIs. */
  mappings?: Array<Array<string>>;
  /** URLs to write in place of those in the statistics. */
  addresses?: Array<SourceAddress>;
  /** The `answers` of earlier probes, of any query. They are not asked again. */
  answers?: Array<AskAnswer>;
};

export type FederationReport = {
  plan: Federation;
  sources: Array<SourceStatus>;
  provenance: Array<Provenance>;
  /** Those passed in and the new ones. */
  answers: Array<AskAnswer>;
  asksSent: number;
  /** The SELECT queries that `bind` sent. */
  lookupsSent: number;
  /** The sources that the query needs and that failed. Unless this is empty, it cannot give a whole answer. */
  failed: Array<string>;
  summary: string;
};

export type FederationRequest = {
  query: string;
  options?: FederationOptions;
  /** Other URLs that serve a source's data. The fastest that answers is written into the query. */
  mirrors?: Array<SourceAddress>;
  /** Each is sent to exactly its URL, and is never written into the query. */
  credentials?: Array<Login>;
  /** Whether to test every source with an empty ASK. Default: true. */
  availability?: boolean;
  /**
   * Whether to look up the join values of selective patterns, and write them as VALUES into the large ones. The
   * query is often far faster, but holds only until the data changes. Default: false.
   */
  bind?: boolean;
  /** Whether to run each SERVICE clause at its source, and count its rows. Default: false. */
  provenance?: boolean;
  /** For one request. Default: 30 seconds. */
  timeoutMs?: number;
};

export type FileContents = {
  /** Exact statistics can prove a rewrite. */
  datasets: Array<LoadedDataset>;
  /** How many classes and properties have axioms, and how many classes have SHACL shapes. */
  schema: LoadedSchema;
  /** What was skipped or doubtful. */
  warnings: Array<string>;
};

export type Finding = {
  /** `syntax` for anything that makes the query invalid. */
  rule: RuleName;
  severity: Severity;
  message: string;
  explanation: string;
  range: Range;
  rewrite?: Rewrite;
  /** True if this only offers another rewrite for the finding before it. */
  alternative: boolean;
};

/** What a query's answer is made of. */
export type Form = "select" | "ask" | "graph";

export type Formulation = {
  label: string;
  query: string;
  /** One for each instance tried; `round` counts the instances from 1. Each is a first run for its values. */
  runs: Array<Run>;
  /** Over the runs that finished; absent if none did. */
  times?: Times;
  /** Against the first formulation, over all instances. */
  agreement?: Agreement;
  failure?: Failure;
};

export type GraphSummary = {
  name?: string;
  exact: boolean;
  triples?: number;
  /** Largest first, like every list here. */
  classes: Array<TermSummary>;
  properties: Array<TermSummary>;
};

export type Harvest = {
  /** VoID Turtle, for `loadStatistics` or a file. */
  statistics: string;
  source: HarvestSource;
  /** False when counts are missing; they are left unknown. */
  complete: boolean;
  /** Whether the counts can prove rewrites. */
  exact: boolean;
  engine?: Engine;
  unionDefaultGraph?: boolean;
  summary: string;
  warnings: Array<string>;
  requests: number;
  /** Present unless complete. */
  resume?: HarvestState;
  stopped?: Failure;
};

export type HarvestRequest = {
  endpoint: Endpoint;
  /** The quick form: count only the classes and properties of this query. */
  query?: string;
  /** Whether to take the VoID that the endpoint publishes, if any, instead of counting. Default: true. */
  published?: boolean;
  /**
   * Whether to fetch all subjects, up to 250,000, and keep a hash of each, by which `federate` plans better.
   * Default: false.
   */
  fingerprints?: boolean;
  /** Defaults: 2,000 requests and 10 minutes. */
  maxRequests?: number;
  budgetMs?: number;
  /** From an earlier harvest of this endpoint: what it learnt is not asked again. */
  resume?: HarvestState;
};

/** Where the counts come from. */
export type HarvestSource = "published" | "counted";

/** Opaque, and safe to store as JSON. */
export type HarvestState = { version: number };

export type Highlight = { start: number; end: number; class: TokenClass };

export type Host = {
  /** Prefixes, without the colon, and their namespaces. */
  prefixes?: Array<[string, string]>;
  /** Whether it may declare any other prefix too. A name with such a prefix is an IRI of which nothing is known. */
  hasOtherPrefixes?: boolean;
  /** The variables, without `?`, that it may bind before the query runs. */
  bound?: Array<string>;
  /** Whether it may bind any variable. */
  bindsAny?: boolean;
  /** Whether it may add to the end of the text, as with GROUP BY or LIMIT. */
  isContinued?: boolean;
  /** Whether SHACL's limits on syntax apply, and `$PATH` stands for a path. */
  isShacl?: boolean;
};

export type Hover = {
  range: Range;
  /** The variable, or the IRI in full. */
  title: string;
  /** Plain text. */
  lines: Array<string>;
};

export type LabelledQuery = { label: string; query: string };

export type LabelledRun = { label: string; round: number; ms: number; outcome: Outcome };

export type LearnRequest = {
  endpoint: Endpoint;
  query: string;
  options?: AnalyzeOptions;
  /** The most values of the first variable to draw. Half are learned from, and half measure. Default: 1,000. */
  sampleSize?: number;
  /** The largest share of results that a suggestion may lose or add. Default: 0.08. */
  maxLoss?: number;
  /** Default: 2 minutes. */
  budgetMs?: number;
};

/** Counts for one endpoint. They guide estimates and prove nothing, so old ones do no harm. */
export type Learned = {
  version: 1;
  /** The endpoint, and the graphs that its requests name. */
  source: string;
  /** By the query that was sent, the oldest first. */
  tallies: Array<[string, Array<[string, number]>]>;
};

export type Lessons = {
  /** Proven ones first, then by `alpha`. */
  suggestions: Array<Suggestion>;
  sampled: number;
  summary: string;
  warnings: Array<string>;
  stopped?: Failure;
};

export type LoadedDataset = {
  endpoint?: string;
  engine?: string;
  /** Of the largest graph, or of their union. */
  triples?: number;
  exact: boolean;
};

export type LoadedSchema = { classes: number; properties: number; shapes: number };

export type Login = { url: string; auth: Credentials };

export type Method = "GET" | "POST";

export type NodeKind =
  | "query"
  | "subquery"
  | "triple"
  | "filter"
  | "optional"
  | "minus"
  | "union"
  | "branch"
  | "group"
  | "graph"
  | "service"
  | "lateral"
  | "bind"
  | "values"
  | "exists"
  | "other";

/** One operator of the plan that the store reports. They come parents first, or in the order of a pipeline. */
export type Operator = {
  /** In the store's own words, so show it as text. */
  description: string;
  depth: number;
  /** The rows that it gave. */
  rows?: number;
  /** Its own time, where the store's figure can be trusted. */
  ms?: number;
};

export type Outcome = "ok" | "cut-off" | "timeout" | "failed";

export type Outline = {
  /** `select`, `construct`, `ask` or `describe`. */
  form?: QueryForm;
  prefixes: Array<OutlinePrefix>;
  /** Every variable, without its `?`, in order of first appearance. */
  variables: Array<string>;
  /** The result columns of a SELECT, `*` spelled out. */
  columns: Array<string>;
  tree?: OutlineNode;
};

export type OutlineNode = {
  kind: NodeKind;
  /** One short line of plain text. */
  label: string;
  range: Range;
  /** Estimated rows of this pattern alone, and once joined with what stands before it. */
  rows?: number;
  /** Estimated rows once it is joined with what stands before it. */
  joinedRows?: number;
  blowUp: boolean;
  triple?: TripleParts;
  children: Array<OutlineNode>;
};

export type OutlinePrefix = { name: string; namespace: string };

export type Page = {
  /** Selects the page's distinct items, in order. */
  itemsQuery: string;
  /** Counts the items of all pages. */
  countQuery: string;
  /** The original query for the items in `rows`. */
  detailsQuery?: string;
  /** N-Triples. */
  list?: string;
  /** The last of `rows` if the page is full: the `after` of the next page. */
  next?: { [key in string]: ResultTerm };
  notes: Array<string>;
};

export type PageRequest = {
  /** The variable whose values are the items, without `?`. */
  item: string;
  /** Items on a page. Default: 25. */
  size?: number;
  /** Items to skip. */
  offset?: number;
  /** Page by sort keys instead of OFFSET. */
  keyset?: boolean;
  /** With `keyset`: the `next` of the page before. */
  after?: { [key in string]: ResultTerm };
  /** The answer to `itemsQuery`. With it, the result has `detailsQuery`. */
  rows?: Array<{ [key in string]: ResultTerm }>;
  /** The form of the details query; by default that of the query. */
  details?: DetailsForm;
  /** The page's IRI, to get its items as an RDF list. */
  list?: string;
};

export type PatternSources = {
  pattern: string;
  range: Range;
  sources: Array<string>;
  /** How many sources the statistics allow for the pattern alone, before ASKs and joins rule out more. */
  candidates: number;
};

export type PortRemark = {
  message: string;
  explanation: string;
  /** In the original. */
  range: Range;
};

/** A query for another store. */
export type PortResult = {
  /** The ported query or, if there are `problems`, the original as it was. */
  query: string;
  /** Whether all of it was carried over. */
  ported: boolean;
  /** What has no equivalent on the target, and any syntax error. */
  problems: Array<PortRemark>;
  /** What was translated. */
  changes: Array<PortRemark>;
  /** Where the answers may differ all the same. */
  cautions: Array<PortRemark>;
  /** The target's advice on speed that was applied afterwards. */
  applied: Array<AppliedRewrite>;
};

export type Probe = { url: string; latencyMs?: number; failure?: Failure };

export type Progress = {
  /** A sentence for a status line. */
  message: string;
  /** From 0 to 1, where it can be told. */
  fraction?: number;
  /** The run that has just ended, in compare, tune and template. */
  run?: LabelledRun;
  /** Where the original's time goes, as soon as Tune knows. */
  diagnosis?: Diagnosis;
};

export type Provenance = { source: string; patterns: Array<string>; rows?: number; ms: number; failure?: Failure };

/** The keyword that a query starts with. */
export type QueryForm = "select" | "construct" | "ask" | "describe";

/** Offsets count UTF-16 code units, as JavaScript strings and editors do. */
export type Range = { start: number; end: number };

/** Why the query cannot be federated with the right answers. */
export type Refusal = { message: string; range: Range };

export type Report = {
  /** Errors first, then by expected gain on the chosen engine. */
  findings: Array<Finding>;
  /** The query after every proven rewrite that is expected to help on the engine. */
  optimized: string;
  /** The rewrites that led to `optimized`, in order. */
  applied: Array<AppliedRewrite>;
  /** Estimated rows at each pattern, in the order of the text. */
  estimates: Array<RowEstimate>;
  /** Estimated rows of the whole pattern, before DISTINCT, grouping and LIMIT. */
  estimatedRows?: number;
  /** Remarks on the analysis itself, such as what statistics would add. */
  notes: Array<string>;
};

export type ResultTerm = {
  /** `uri`, `literal` or `bnode`; Virtuoso also says `typed-literal`. */
  type: string;
  /** Empty for a triple term. */
  value: unknown;
  datatype?: string;
  "xml:lang"?: string;
  "its:dir"?: string;
};

export type Rewrite = {
  /** What it does, as the label of a button. */
  title: string;
  /** Which of its rule's rewrites this is. */
  variant: Variant;
  safety: Safety;
  /** True for `always`, and for `on-this-data` with exact or confirmed facts unless the store is unreliable on it. */
  proven: boolean;
  /** The facts that it rests on or, for `changes-results`, how the results change. */
  evidence: Array<string>;
  /** Where a store departs from the standard so that its answers may differ all the same. */
  cautions?: Array<string>;
  /** An ASK query that is true exactly when the facts hold. */
  check?: string;
  /** A SELECT query that gives one case against the facts, if there is one. */
  counterExample?: string;
  /** A plan's steps, in words. */
  steps?: Array<string>;
  /** The expected effect on run time: an estimate, never a measurement. `mixed` means that it depends on the store. */
  expectation: Expectation;
  /** In order, without overlap, against the original text. */
  edits: Array<Edit>;
  /** The whole query with this rewrite alone. */
  query: string;
};

export type RowEstimate = {
  range: Range;
  /** Rows of this pattern alone. */
  rows: number;
  /** Rows once it is joined with what stands before it in its group. */
  joinedRows: number;
  /** Whether the rows multiply here far beyond what came before. */
  blowUp: boolean;
  basis: EstimateBasis;
};

export type Rule = {
  name: RuleName;
  /** One line on what it finds. */
  summary: string;
};

/** `syntax` is for anything that makes a query invalid, and `vendor-syntax` for what only some stores accept. */
export type RuleName =
  | "alternative-iris"
  | "anchor-in-exists"
  | "cartesian-rows"
  | "class-restriction"
  | "constant-filter"
  | "construct-optionals"
  | "contradiction"
  | "costly-closure"
  | "disconnected-patterns"
  | "disjoint-join"
  | "early-grouping"
  | "early-limit"
  | "filter-as-join"
  | "filtered-optional"
  | "from-as-graph"
  | "hidden-constant"
  | "idle-labels"
  | "implied-pattern"
  | "inflated-aggregate"
  | "label-join"
  | "label-scan"
  | "large-answer"
  | "late-filter"
  | "late-pattern"
  | "late-search"
  | "late-values"
  | "leading-optional"
  | "literal-mismatch"
  | "localise-graph"
  | "missing-inference"
  | "needless-closure"
  | "needless-distinct"
  | "needless-order"
  | "negation-form"
  | "not-on-class"
  | "optional-as-negation"
  | "path-direction"
  | "path-end-values"
  | "plan"
  | "presence-join"
  | "range-hint"
  | "redundant-optional"
  | "regex-as-string-test"
  | "repeated-labels"
  | "sequence-path"
  | "service-filter"
  | "service-order"
  | "sitelink-by-text"
  | "split-aggregates"
  | "split-service"
  | "syntax"
  | "text-scan"
  | "unanchored-path"
  | "unbound-label"
  | "unbound-optional-key"
  | "unbound-variable"
  | "union-distribution"
  | "unknown-term"
  | "unordered-offset"
  | "unused-column"
  | "unused-optional"
  | "vendor-syntax"
  | "wikibase-model"
  | "wrong-service"
  | "year-as-range"
  | (string & {});

export type RuleSupport = {
  rule: string;
  description: string;
  verdict: Support;
  counterExample?: Table;
  failure?: Failure;
};

/** Round 0 is the warm-up. */
export type Run = {
  round: number;
  /** A lower bound, unless the run finished. */
  ms: number;
  /** `cut-off`: stopped by us because it had already lost. `ms` is a lower bound unless `ok`. */
  outcome: Outcome;
};

export type RunRequest = {
  endpoint: Endpoint;
  query: string;
  /** Rows to keep; the rest are only counted. Default: 1,000,000. */
  maxRows?: number;
};

export type Safety = "always" | "on-this-data" | "changes-results";

export type Severity = "error" | "warning" | "info";

/** One of the two queries. */
export type Side = "first" | "second";

/** A source is named by the endpoint URL in its statistics. */
export type SourceAddress = { source: string; url: string };

export type SourceAsk = { source: string; query: string };

export type SourceStatus = {
  source: string;
  /** The address in use: the source's own, or its fastest mirror. */
  url: string;
  probes: Array<Probe>;
  failure?: Failure;
};

export type Status = "original" | "best" | "faster" | "no-gain" | "slower" | "different" | "failed" | "not-run";

/** One part of the query. `rows` and `ms` are measured, and are those of this part with all the steps before it. */
export type Step = {
  range: Range;
  /** The part on one line, cut short if long. It quotes the query, so show it as text. */
  label: string;
  rows?: number;
  /** Counting stopped at a cap, so there are at least `rows`. */
  isCapped: boolean;
  ms?: number;
  /** The run was stopped, so it takes at least `ms`. */
  isCutOff: boolean;
  /** How much longer it took than the steps before it. */
  ownMs?: number;
  /** Why it has no `rows`, as a sentence. */
  unmeasured?: string;
  /** The rows that the statistics led us to expect. */
  estimate: number;
  children: Array<Step>;
};

export type Suggestion = {
  kind: SuggestionKind;
  title: string;
  query: string;
  /** The estimated share of visits to resources that a link traversal no longer makes. */
  alpha: number;
  /** The estimated share of results that are lost. */
  beta: number;
  /** Results that the original does not have, as a share of its own. Only a shortcut can add any. */
  added: number;
  safety: Exclude<Safety, "always">;
  /** Whether the endpoint answered `check` with true. */
  proven: boolean;
  /** An ASK query that is true exactly when the answers stay the same. */
  check?: string;
};

/** A test of a resource's own links, a list of the values that lead on, or one link in place of a chain. */
export type SuggestionKind = "feature" | "values" | "shortcut";

export type Support = "supported" | "not-supported" | "no-data" | "unknown";

/** Rows have one cell for each variable, `undefined` where it is unbound. */
export type Table = { variables: Array<string>; rows: (Term | undefined)[][] };

export type TemplateReport = {
  version: 1;
  parameters: Array<string>;
  values: Array<Array<string>>;
  /** The template as given comes first. */
  formulations: Array<Formulation>;
  /** An index into `formulations`. */
  best: number;
  summary: string;
  warnings: Array<string>;
  stopped?: Failure;
};

export type TemplateRequest = {
  endpoint: Endpoint;
  query: string;
  /** The variables to replace by values, without `?`. */
  parameters: Array<string>;
  /** One row for each instance, one RDF term in SPARQL syntax for each parameter. Default: sampled from the endpoint. */
  values?: Array<Array<string>>;
  /** How many instances to sample. Default: 20. */
  sample?: number;
  /** The other formulations. Default: the advisor's rewrites that hold for every value. */
  formulations?: Array<LabelledQuery>;
  options?: AnalyzeOptions;
  /** Default: 5 minutes. */
  budgetMs?: number;
};

/** An RDF term as a store sent it, valid or not. It is written as in the SPARQL JSON results format. */
export type Term =
  | { type: "uri" | "bnode"; value: string }
  | { type: "literal"; value: string; datatype?: string; "xml:lang"?: string; "its:dir"?: string }
  | { type: "triple"; value: { subject: Term; predicate: Term; object: Term } };

/** A class or a property. */
export type TermSummary = {
  iri: string;
  label?: string;
  /** A class's instances, or a property's triples. */
  count?: number;
  /** Distinct ones. */
  subjects?: number;
  objects?: number;
  maxFanOut?: number;
  /** Of a class, the properties on its instances. */
  properties: Array<TermSummary>;
  objectClasses: Array<string>;
  datatypes: Array<string>;
  languages: Array<string>;
};

export type Times = { meanMs: number; deviationMs: number; minMs: number; maxMs: number };

export type Timing = {
  label: string;
  query: string;
  runs: Array<Run>;
  /** Of the finished runs after the warm-up, or the warm-up if it is alone; null if no run finished. */
  medianMs: number | null;
  rowCount?: number;
  failure?: Failure;
};

export type TokenClass =
  | "keyword"
  | "function"
  | "variable"
  | "iri"
  | "prefixedName"
  | "blank"
  | "string"
  | "number"
  | "comment"
  | "operator"
  | "punctuation"
  | "invalid";

/** Equal text means the same node: each anonymous blank node has a number. */
export type TripleParts = { subject: string; predicate: string; object: string };

export type TuneRequest = {
  endpoint: Endpoint;
  query: string;
  /** Without `engine`, the one detected is used. With the `standard` dialect, no candidate has the store's own syntax. */
  options?: AnalyzeOptions;
  /** For the whole search. Default: 2 minutes. */
  budgetMs?: number;
  /** Whether to run ASK probes that may prove more rewrites. Default: true. */
  verify?: boolean;
  /** Whether to find where the time goes before the search. By default that is done only if little is gained. */
  explain?: boolean;
  /** From an earlier result on this endpoint. An advisor passes on its own. */
  learned?: Learned;
};

export type Tuning = {
  /** The version of this format. */
  version: 1;
  original: Candidate;
  /** The original, unless a candidate beat it by more than the noise. */
  best: Candidate;
  /** The same among those that add none of the store's own syntax. */
  bestPortable: Candidate;
  /** Every formulation but the original, the winner included. */
  candidates: Array<Candidate>;
  /** Original median ÷ best median; absent when the original did not finish. */
  speedup?: number;
  summary: string;
  engine?: Engine;
  checks: Array<Check>;
  warnings: Array<string>;
  requests: number;
  elapsedMs: number;
  /** Set when the search was cancelled or refused; what was measured until then stands. */
  stopped?: Failure;
  /** Where the original's time goes, if that was asked for or little was gained. */
  diagnosis?: Diagnosis;
  learned: Learned;
};

/** Which of its rule's rewrites something is. */
export type Variant =
  | "add-class"
  | "arm"
  | "chain"
  | "computed-key"
  | "copy"
  | "count"
  | "count-first"
  | "count-rows"
  | "distinct"
  | "drop"
  | "entailed"
  | "equality"
  | "exists"
  | "extreme"
  | "factor-union"
  | "filter-to-in"
  | "filter-to-or"
  | "filter-to-union"
  | "filter-to-values"
  | "first"
  | "fix"
  | "function"
  | "graph"
  | "group-concat"
  | "groups"
  | "inline"
  | "join-on-equality"
  | "key-filter"
  | "keys-first"
  | "labels"
  | "lift"
  | "limit"
  | "list-graphs"
  | "merge"
  | "minus"
  | "move"
  | "near-name"
  | "nest"
  | "not-exists"
  | "one-scan"
  | "order"
  | "path"
  | "pattern"
  | "plus"
  | "push"
  | "pushdown"
  | "range"
  | "rename"
  | "reorder"
  | "repeated-keys"
  | "required"
  | "restructure"
  | "retype"
  | "reverse"
  | "same-term"
  | "sample"
  | "semijoin"
  | "shared-variable"
  | "sort-key"
  | "spell-out-path"
  | "steer"
  | "subqueries"
  | "subquery"
  | "term"
  | "text"
  | "top-rows"
  | "union"
  | "union-to-in"
  | "union-to-or"
  | "union-to-union"
  | "union-to-values"
  | "unnest"
  | "use-link"
  | "value-lookup"
  | "values-to-in"
  | "values-to-or"
  | "values-to-union"
  | (string & {});

export type Verdict = "same" | "undecided" | "different";

export type Verification = {
  checks: Array<Check>;
  /** Pass these two to `analyze` as the options of the same names, with `speculate`. They include those passed in. */
  confirmed: Array<string>;
  refuted: Array<string>;
  stopped?: Failure;
};

export type VerifyRequest = {
  endpoint: Endpoint;
  query: string;
  options?: AnalyzeOptions;
  /** Only the rewrites with these `check` texts, proven or not. Default: all that are unproven. */
  checks?: Array<string>;
  /** Default: 1 minute. */
  budgetMs?: number;
};
