// One self-contained report on a query, fit to attach to a bug report.
import type { Diagnosis } from "../generated.js";
import { compose, type WriteUpContext } from "./compose.js";
import { toHtml } from "./html.js";
import { toMarkdown } from "./markdown.js";
import type { TuningResult } from "./tuning.js";

export type { WriteUpContext };
export { type BottleneckWords, describeBottleneck, type ListedStep, listSteps, STEP_LEGEND } from "./diagnosis.js";
export { type CandidateWords, describeCandidate, describeTuning, rankCandidates, type TuningWords } from "./tuning.js";

/** A whole HTML document. `query` is the text that was explained or tuned. */
export function writeUpAsHtml(
  query: string,
  diagnosis: Diagnosis | undefined,
  tuning?: TuningResult,
  context: WriteUpContext = {},
): string {
  return toHtml(compose(query, diagnosis, tuning, context));
}

/** The same report as `writeUpAsHtml` gives, in GitHub's Markdown. */
export function writeUpAsMarkdown(
  query: string,
  diagnosis: Diagnosis | undefined,
  tuning?: TuningResult,
  context: WriteUpContext = {},
): string {
  return toMarkdown(compose(query, diagnosis, tuning, context));
}
