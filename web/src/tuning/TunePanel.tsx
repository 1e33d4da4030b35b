import type { JSX } from "preact";
import { describeTuning } from "sparql-advisor";
import type { Tab } from "../state/tabs.js";
import { UseButton, Verdict } from "../timing/parts.js";
import { copy } from "../ui/clipboard.js";
import { Diff } from "../ui/Diff.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Bullets, Empty, Prose, Select, Warnings } from "../ui/parts.js";
import { Candidates } from "./Candidates.js";
import { Cause } from "./Cause.js";
import { ExportMenu } from "./ExportMenu.js";
import { budgetSeconds, type Tuned, tuneTask } from "./tune.js";

const BUDGETS = [
  ["30", "30 seconds"],
  ["120", "2 minutes"],
  ["600", "10 minutes"],
] as const;
/** Below this gain, the user may still want to give something up. */
const AMPLE_SPEEDUP = 2;

export function TunePanel(): JSX.Element {
  const empty = (
    <Empty title="Find the cause, and a faster query">
      <p>
        <b>Explain and tune</b> times the parts of your query on your endpoint, races rewrites of it, and hands back the
        fastest that gives the same answers. It sends only read queries.
      </p>
    </Empty>
  );
  return (
    <>
      <OutcomeView
        task={tuneTask}
        empty={empty}
        early={(diagnosis, tab) => <Cause query={tab.query} diagnosis={diagnosis} />}
      >
        {(tuned, tab) => <TuningView tuned={tuned} tab={tab} />}
      </OutcomeView>
      <div class="bar footer">
        <label class="inline">
          Search for at most
          <Select
            value={budgetSeconds.value}
            choices={BUDGETS}
            onChange={(seconds) => (budgetSeconds.value = seconds)}
          />
        </label>
      </div>
    </>
  );
}

function TuningView({ tuned, tab }: { tuned: Tuned; tab: Tab }): JSX.Element {
  const { tuning } = tuned;
  const { original, best, bestPortable, diagnosis, stopped, speedup = Infinity } = tuning;
  const { headline, hasWinner, proof } = describeTuning(tuning);
  const tradeoffs = hasWinner && speedup >= AMPLE_SPEEDUP ? [] : (diagnosis?.bottleneck.tradeoffs ?? []);
  return (
    <div class="stack padded tuning">
      <Verdict
        headline={headline}
        good={hasWinner}
        summary={tuning.summary}
        agreement={hasWinner ? best.agreement : undefined}
      >
        {hasWinner && (
          <UseButton query={best.query} primary>
            Use the fastest
          </UseButton>
        )}
        {best.usesVendorSyntax && bestPortable.query !== original.query && (
          <UseButton query={bestPortable.query}>Use the fastest standard form</UseButton>
        )}
        {hasWinner && <button onClick={() => void copy(best.query, "Query")}>Copy it</button>}
        <ExportMenu tuned={tuned} tab={tab} />
      </Verdict>
      <Warnings messages={[...new Set([stopped?.message, ...tuning.warnings])]} />
      {diagnosis && <Cause query={original.query} diagnosis={diagnosis} />}
      {original.failure && original.failure.message !== stopped?.message && (
        // A store's words for a time-out add little to the cause.
        <details open={!diagnosis || !["timeout", "truncated"].includes(original.failure.kind)}>
          <summary>How the original ended</summary>
          <Warnings messages={[original.failure.message]} />
        </details>
      )}
      {hasWinner && (
        <>
          <div class="stack part" role="group" aria-label="The faster query">
            <h3>The faster query</h3>
            {best.cause && !diagnosis && (
              <p>
                <Prose text={best.cause} />
              </p>
            )}
            <Bullets items={best.steps} />
            <Diff before={original.query} after={best.query} />
          </div>
          <div class="stack part" role="group" aria-label="Proof">
            <h3>Proof</h3>
            <Bullets items={proof} />
          </div>
        </>
      )}
      {tradeoffs.length > 0 && (
        <div class="stack part" role="group" aria-label="Trade-offs">
          <h3>What you could give up for speed</h3>
          <Bullets items={tradeoffs} />
        </div>
      )}
      <Candidates key={tuning} tuning={tuning} />
    </div>
  );
}
