import type { JSX } from "preact";
import type { Candidate, Tuning } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { prepareRunner } from "../state/analysis.js";
import { ADVICE_ASPECTS } from "../state/basis.js";
import { showOutput } from "../state/layout.js";
import { preference } from "../state/preferences.js";
import { ENDPOINT } from "../state/tabs.js";
import { connect } from "../state/target.js";
import { Task } from "../state/task.js";
import { checkRecorder } from "../state/verdicts.js";
import { Diff } from "../ui/Diff.js";
import { formatRatio } from "../ui/format.js";
import { OutcomeView } from "../ui/OutcomeView.js";
import { Badge, Empty, Prose, Select, type Tone, Warnings } from "../ui/parts.js";
import { ExportButton, medianText, UseButton, Verdict } from "./parts.js";
import { RunsPlot } from "./RunsPlot.js";

const BUDGETS = [
  ["30", "30 seconds"],
  ["120", "2 minutes"],
  ["600", "10 minutes"],
] as const;
const STATUSES: Record<Candidate["status"], [Tone, string]> = {
  original: ["plain", "Original"],
  best: ["good", "Fastest"],
  faster: ["good", "Faster"],
  "no-gain": ["plain", "No gain"],
  slower: ["plain", "Slower"],
  different: ["error", "Different answers"],
  failed: ["error", "Failed"],
  "not-run": ["plain", "Not run"],
};

const budgetSeconds = preference<string>("tune-budget", "120");
const task = new Task<Tuning>({
  dependsOn: ["query", ...ADVICE_ASPECTS],
  formulations: ({ candidates }) => candidates.map(({ query }) => query),
});

export function tuneQuery(): void {
  showOutput("Tuning");
  void task.start("Tuning…", async (tab, job) => {
    const recordChecks = checkRecorder(tab);
    const [endpoint, control] = await connect(tab, job);
    const options = await prepareRunner(tab);
    // The built-in store's statistics are exact, and a probe that is cut off would cost it a reload.
    const verify = tab.target === ENDPOINT;
    const request = { endpoint, query: tab.query, options, verify, budgetMs: 1000 * Number(budgetSeconds.peek()) };
    const tuning = await runner.tune(request, control);
    recordChecks(tuning.checks);
    return tuning;
  });
}

export function TunePanel(): JSX.Element {
  const empty = (
    <Empty title="Find the fastest form">
      <p>
        Tune races the rewrites and their combinations on your store, and hands back the fastest one that gives the same
        answers.
      </p>
    </Empty>
  );
  return (
    <>
      <OutcomeView task={task} empty={empty}>
        {(tuning) => <TuningView tuning={tuning} />}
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

function TuningView({ tuning }: { tuning: Tuning }): JSX.Element {
  const { original, best, bestPortable, candidates, speedup, stopped } = tuning;
  const hasWinner = best.query !== original.query;
  const headline = hasWinner
    ? speedup
      ? `${formatRatio(speedup)} faster`
      : "A form that finishes"
    : stopped
      ? "Stopped early"
      : "No faster form found";
  const ranked = candidates.toSorted(
    (a, b) => Number(b.status === "best") - Number(a.status === "best") || (a.medianMs ?? 1e12) - (b.medianMs ?? 1e12),
  );
  const series = [original, ...ranked]
    .filter((candidate) => candidate.runs.length > 0)
    .map((candidate) => ({
      ...candidate,
      centreMs: candidate.medianMs,
      tone: candidate.query === best.query ? ("best" as const) : undefined,
    }));
  return (
    <div class="stack padded">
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
        <ExportButton name="tuning.json" report={tuning} />
      </Verdict>
      {best.cause && (
        <p>
          <strong>Why it was slow.</strong> <Prose text={best.cause} />
        </p>
      )}
      <Warnings messages={[...new Set([stopped?.message, original.failure?.message, ...tuning.warnings])]} />
      <RunsPlot centre="median" series={series} />
      <ul class="plain-list candidates" aria-label="Candidates">
        {ranked.map((candidate) => (
          <CandidateView candidate={candidate} original={original.query} />
        ))}
      </ul>
    </div>
  );
}

function CandidateView({ candidate, original }: { candidate: Candidate; original: string }): JSX.Element {
  const [tone, status] = STATUSES[candidate.status];
  return (
    <li>
      <details>
        <summary>
          <span class="grow truncated">
            <Prose text={candidate.label} />
          </span>
          {candidate.usesVendorSyntax && <Badge tone="plain">Store's own syntax</Badge>}
          <Badge tone={tone}>{status}</Badge>
          <span class="number">{medianText(candidate)}</span>
        </summary>
        <div class="stack">
          <ul>
            {candidate.steps.map((step) => (
              <li>
                <Prose text={step} />
              </li>
            ))}
          </ul>
          <Diff before={original} after={candidate.query} />
          <Warnings messages={[candidate.failure?.message]} />
          <div class="row">
            {candidate.status !== "different" && <UseButton query={candidate.query}>Use this</UseButton>}
            <small>
              {candidate.agreement?.reason} {!candidate.holdsOnAnyData && "It rests on facts about this data."}
            </small>
          </div>
        </div>
      </details>
    </li>
  );
}
