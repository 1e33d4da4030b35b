import { useSignal } from "@preact/signals";
import { type ComponentChildren, createContext, type JSX } from "preact";
import { useContext } from "preact/hooks";
import type { Diagnosis } from "sparql-advisor";
import type { Basis } from "../state/basis.js";
import { job } from "../state/jobs.js";
import type { Tab } from "../state/tabs.js";
import type { Outcome, Task } from "../state/task.js";
import { RunsPlot, type Series } from "../timing/RunsPlot.js";
import { Icon } from "./Icon.js";
import { Callout, Prose } from "./parts.js";

const DIFFERENCES: Record<keyof Basis, string> = {
  query: "an earlier text",
  target: "another target",
  engine: "another engine",
  statistics: "other statistics",
  settings: "other settings",
};
const LIST = new Intl.ListFormat("en-GB");

interface Origin {
  /** The tab as it was when the result was asked for. */
  tab: Tab;
  /** Whether the result still belongs to the active tab. If not, nothing in it may act on that tab. */
  isCurrent: boolean;
}

const OriginContext = createContext<Origin | undefined>(undefined);

/** For the parts of a result. */
export function useOrigin(): Origin {
  const origin = useContext(OriginContext);
  if (!origin) throw new Error("A result must be drawn inside an OutcomeView.");
  return origin;
}

interface Props<Result> {
  task: Task<Result>;
  /** Whether an outdated result stays in view under its mark. Else it shows only on request. */
  staysInView?: boolean;
  /** What shows while there is no result to look at. */
  empty?: ComponentChildren;
  /** Draws the diagnosis of a job that has no result yet. */
  early?: (diagnosis: Diagnosis, tab: Tab) => ComponentChildren;
  children: (result: Result, tab: Tab) => ComponentChildren;
}

/** A task's outcome for the active tab. One that was made for something else is marked, and cannot change the text. */
export function OutcomeView<Result>({ task, staysInView = false, empty, early, children }: Props<Result>): JSX.Element {
  const opened = useSignal<Basis | undefined>(undefined);
  const outcome = task.current.value ?? task.outdated.value;
  if (!outcome) return <>{empty}</>;
  const isCurrent = outcome === task.current.value;
  const isShown = isCurrent || staysInView || opened.value === outcome.basis;
  const isRunning = outcome.result === undefined && !outcome.error;
  return (
    <>
      {!isCurrent && (
        <div class="bar outdated" role="note">
          <Icon name="warning" />
          <p class="grow">
            {isRunning ? "The running job is" : "The last result is"} for{" "}
            {LIST.format(task.changesSince(outcome).map((aspect) => DIFFERENCES[aspect]))}.
          </p>
          {!staysInView && (
            <button aria-expanded={isShown} onClick={() => (opened.value = isShown ? undefined : outcome.basis)}>
              {isShown ? "Hide it" : "Show it"}
            </button>
          )}
        </div>
      )}
      {isShown ? (
        <OriginContext.Provider value={{ tab: outcome.tab, isCurrent }}>
          {outcome.result === undefined ? (
            <Unfinished outcome={outcome}>{outcome.diagnosis && early?.(outcome.diagnosis, outcome.tab)}</Unfinished>
          ) : (
            children(outcome.result, outcome.tab)
          )}
        </OriginContext.Provider>
      ) : (
        empty
      )}
    </>
  );
}

/** Progress or failure, with the runs so far. */
function Unfinished({
  outcome: { runs, error },
  children,
}: {
  outcome: Outcome<unknown>;
  children: ComponentChildren;
}): JSX.Element {
  const series = new Map<string, Series>();
  for (const { label, ...run } of runs) series.set(label, { label, runs: [...(series.get(label)?.runs ?? []), run] });
  return (
    <div class="stack padded">
      {error ? (
        <Callout tone={error.cancelled ? "info" : "error"}>
          <Prose text={error.message} />
        </Callout>
      ) : (
        <p class="muted truncated">
          <Prose text={job.value?.message ?? ""} />
        </p>
      )}
      {children}
      <RunsPlot series={[...series.values()]} />
    </div>
  );
}
