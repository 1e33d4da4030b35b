// The main button's job: explain the query, search for a faster one, and explain that too.
import { computed } from "@preact/signals";
import { type Candidate, describeTuning, type Diagnosis, type Tuning } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { prepareRunner } from "../state/analysis.js";
import { ADVICE_ASPECTS } from "../state/basis.js";
import { recallCounts, rememberCounts } from "../state/counts.js";
import { isBusy } from "../state/jobs.js";
import { outputPanel, showSide } from "../state/layout.js";
import { preference } from "../state/preferences.js";
import { activeTab, ENDPOINT } from "../state/tabs.js";
import { connect } from "../state/target.js";
import { type Outcome, Task } from "../state/task.js";
import { checkRecorder } from "../state/verdicts.js";
import { messageOf } from "../ui/format.js";

export interface Tuned {
  tuning: Tuning;
  date: Date;
  /** The winner's steps, or why there are none. Absent while they are being measured. */
  after?: { diagnosis?: Diagnosis; failure?: string };
}

/** Explaining the winner gets this many times its own time, within these bounds. */
const AFTER_BUDGET = { times: 6, leastMs: 4000, mostMs: 30_000 };

export const budgetSeconds = preference<string>("tune-budget", "120");
export const tuneTask = new Task<Tuned>({
  dependsOn: ["query", ...ADVICE_ASPECTS],
  formulations: ({ tuning }) => tuning.candidates.map(({ query }) => query),
});

export function tuneQuery(): void {
  if (isBusy.peek()) return;
  outputPanel.value = "Steps";
  showSide("Tuning");
  void tuneTask.start("Running the query…", async (tab, job, publish) => {
    const recordChecks = checkRecorder(tab);
    const [endpoint, control] = await connect(tab, job);
    const [options, learned] = await Promise.all([prepareRunner(tab), recallCounts(tab)]);
    // The built-in store's statistics are exact, so an ASK could prove nothing more.
    const verify = tab.target === ENDPOINT;
    const budgetMs = 1000 * Number(budgetSeconds.peek());
    const request = { endpoint, query: tab.query, options, verify, budgetMs, explain: true, learned };
    const tuning = await runner.tune(request, control);
    recordChecks(tuning.checks);
    await rememberCounts(tab, tuning.learned);

    const tuned = { tuning, date: new Date() };
    if (!describeTuning(tuning).hasWinner) return tuned;
    if (tuning.stopped) return { ...tuned, after: { failure: "The search was stopped." } };
    publish(tuned);
    job.onProgress({ message: "Measuring the steps of the faster query…" });
    const { best, engine } = tuning;
    const after = await runner
      .explain({ endpoint, query: best.query, options: { ...options, engine }, budgetMs: afterBudget(best) }, control)
      .then(
        (diagnosis) => ({ diagnosis }),
        (error: unknown) => ({ failure: messageOf(error) }),
      );
    return { ...tuned, after };
  });
}

function afterBudget({ medianMs }: Candidate): number {
  const { times, leastMs, mostMs } = AFTER_BUDGET;
  return Math.min(mostMs, Math.max(leastMs, times * (medianMs ?? 0)));
}

/** That of the text that was tuned. It is known well before the search ends. */
export function diagnosisOf({ result, diagnosis }: Outcome<Tuned>): Diagnosis | undefined {
  return result ? result.tuning.diagnosis : diagnosis;
}

/** What was measured of the very text that the editor holds. Nothing in the winner is blamed. */
export const measurements = computed(() => {
  const outcome = tuneTask.current.value;
  const { query } = activeTab.value;
  if (!outcome) return undefined;
  const isOriginal = query === outcome.tab.query;
  const isWinner = query === outcome.result?.tuning.best.query;
  const diagnosis = isOriginal ? diagnosisOf(outcome) : isWinner ? outcome.result?.after?.diagnosis : undefined;
  return diagnosis && { query, diagnosis, isBlaming: isOriginal };
});
