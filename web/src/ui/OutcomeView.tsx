import type { ComponentChildren, JSX } from "preact";
import { job, type Outcome } from "../state/jobs.js";
import { RunsPlot, type Series } from "../timing/RunsPlot.js";
import { Callout, Prose } from "./parts.js";

/** A task's progress with its runs so far, its failure, or its result. */
export function OutcomeView<Result>({ outcome, children }: { outcome: Outcome<Result>; children: (result: Result) => ComponentChildren }): JSX.Element {
  if (outcome.result !== undefined) return <>{children(outcome.result)}</>;
  const series = new Map<string, Series>();
  for (const { label, ...run } of outcome.runs) series.set(label, { label, runs: [...(series.get(label)?.runs ?? []), run] });
  return (
    <div class="stack padded">
      {outcome.error ? (
        <Callout tone={outcome.error.cancelled ? "info" : "error"}>
          <Prose text={outcome.error.message} />
        </Callout>
      ) : (
        <p class="muted">{job.value?.message}</p>
      )}
      <RunsPlot series={[...series.values()]} />
    </div>
  );
}
