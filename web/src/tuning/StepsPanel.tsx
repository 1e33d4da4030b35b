import type { JSX } from "preact";
import { describeTuning, type Diagnosis, listSteps, STEP_LEGEND } from "sparql-advisor";
import { Empty, Prose } from "../ui/parts.js";
import { StepTree } from "./StepTree.js";
import { diagnosisOf, type Tuned, tuneTask } from "./tune.js";

/** The measured steps of the query that was tuned and, beside them, of the winner. */
export function StepsPanel(): JSX.Element {
  const outcome = tuneTask.current.value;
  const before = outcome && diagnosisOf(outcome);
  if (!before) {
    const isRunning = outcome && !outcome.result && !outcome.error;
    return (
      <Empty title={isRunning ? "Measuring…" : "Nothing measured for this query"}>
        <p>
          <b>Explain and tune</b> counts the rows and takes the time of each step. They show here, and in the margin of
          the query.
        </p>
      </Empty>
    );
  }
  const tuned = outcome.result && describeTuning(outcome.result.tuning).hasWinner ? outcome.result : undefined;
  // One scale for both sides, or the gain would not show.
  const fullMs = Math.max(1, longestMs(before), longestMs(tuned?.after?.diagnosis));
  return (
    <>
      <div class="columns padded trees">
        <StepTree
          key={before}
          title={tuned ? "Before" : "This query"}
          query={outcome.tab.query}
          diagnosis={before}
          isBlaming
          fullMs={fullMs}
        />
        {tuned && <After tuned={tuned} fullMs={fullMs} />}
      </div>
      <div class="bar footer">
        <small>{STEP_LEGEND}</small>
      </div>
    </>
  );
}

function After({ tuned: { tuning, after }, fullMs }: { tuned: Tuned; fullMs: number }): JSX.Element {
  if (after?.diagnosis)
    return (
      <StepTree title="After" query={tuning.best.query} diagnosis={after.diagnosis} isBlaming={false} fullMs={fullMs} />
    );
  return (
    <p class="muted">
      <Prose
        text={after ? `The faster query's steps were not measured. ${after.failure}` : "Measuring the faster query…"}
      />
    </p>
  );
}

function longestMs(diagnosis: Diagnosis | undefined): number {
  return (diagnosis ? listSteps(diagnosis) : []).reduce((longest, { ms = 0 }) => Math.max(longest, ms), 0);
}
