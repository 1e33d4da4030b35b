// A query's report in the terms of its host.
import { applyEdits } from "../edits.js";
import { type Finding, groupFindings, type Report, type Rewrite } from "../report.js";
import { type EmbeddedQuery, inHostSpelling } from "./query.js";

/**
 * The report with its ranges and edits in the host's offsets. `optimized` and each rewrite's `query` stay SPARQL, with
 * the host's placeholders. A
 * rewrite that the host cannot hold is left out, with a note.
 */
export function reportInHost(report: Report, query: EmbeddedQuery, hostText: string): Report {
  const notes = new Set(report.notes);
  const words = (text: string): string => inHostSpelling(text, query);

  function inHost(rewrite: Rewrite): Rewrite[] {
    const result = query.rewrite(rewrite.query);
    if ("reason" in result) {
      notes.add(`“${words(rewrite.title)}” is not offered, because ${result.reason}.`);
      return [];
    }
    if (applyEdits(hostText, result.edits) === hostText) return [];
    const [evidence, steps] = [rewrite.evidence.map(words), rewrite.steps?.map(words)];
    const [title, text] = [words(rewrite.title), words(rewrite.query)];
    return [{ ...rewrite, title, query: text, evidence, ...(steps && { steps }), edits: result.edits }];
  }

  const findings = groupFindings(report.findings).flatMap(({ finding, rewrites }): Finding[] => {
    const { rule, severity, message, explanation, range } = finding;
    const lead = {
      rule,
      severity,
      message: words(message),
      explanation: words(explanation),
      range: query.toHost(range),
    };
    const [first, ...others] = rewrites.flatMap(inHost);
    return [
      { ...lead, ...(first && { rewrite: first }), alternative: false },
      ...others.map((rewrite) => ({ ...lead, severity: "info" as const, rewrite, alternative: true })),
    ];
  });
  const estimates = report.estimates.map((estimate) => ({ ...estimate, range: query.toHost(estimate.range) }));
  const whole = query.rewrite(report.optimized);
  if ("reason" in whole) notes.add(`The optimized query cannot be written into its file, because ${whole.reason}.`);
  const applied = "reason" in whole ? [] : report.applied.map((step) => ({ ...step, title: words(step.title) }));
  const optimized = words("reason" in whole ? query.text : report.optimized);
  return { ...report, findings, estimates, optimized, applied, notes: [...notes].map(words) };
}
