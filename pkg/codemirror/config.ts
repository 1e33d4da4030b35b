import { type EditorState, Facet } from "@codemirror/state";
import { type EditorView, logException } from "@codemirror/view";
import type { Advisor } from "../advisor.js";
import type { AnalyzeOptions, Report } from "../report.js";
import type { WorkerAdvisor } from "../worker/index.js";

export type AnyAdvisor = Advisor | WorkerAdvisor;

export interface AdvisorConfig {
  /** From `createWorkerAdvisor`, which keeps typing smooth, or from `createAdvisor`. */
  advisor: AnyAdvisor | Promise<AnyAdvisor>;
  /** Read before each analysis. Call `refreshAdvice` when they or the statistics change. */
  options?: AnalyzeOptions | (() => AnalyzeOptions);
  /** Called with each report that is still about the editor's text. */
  onReport?: (report: Report, query: string) => void;
  /** Called when analysing or formatting fails, as for a query past a limit. Default: CodeMirror's exception log. */
  onError?: (error: unknown) => void;
  /** Milliseconds from the last keystroke to the analysis. Default: 150. */
  delay?: number;
  /** Whether typing a well-known prefix, such as `skos:`, adds its PREFIX line. Default: false. */
  declarePrefixes?: boolean;
}

export const configFacet = Facet.define<AdvisorConfig, AdvisorConfig | undefined>({ combine: (configs) => configs[0] });

/** Asks the advisor about the state's text. */
export async function ask<Answer>(
  state: EditorState,
  question: (advisor: AnyAdvisor, query: string, options: AnalyzeOptions | undefined) => Answer | Promise<Answer>,
): Promise<Answer> {
  const config = state.facet(configFacet);
  if (!config) throw new Error("This editor does not have the sparqlAdvisor extension.");
  const options = typeof config.options === "function" ? config.options() : config.options;
  return question(await config.advisor, state.doc.toString(), options);
}

export function reportError(view: EditorView, error: unknown): void {
  const onError = view.state.facet(configFacet)?.onError;
  if (onError) onError(error);
  else logException(view.state, error, "sparql-advisor");
}
