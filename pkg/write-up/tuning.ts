// Tune's result in words, the same on the page, in the widget and in a report.
import type { Candidate, Tuning } from "../generated.js";
import { counted, duration } from "../words.js";

/** What Tune found. The counts that it keeps for the next query are not needed. */
export type TuningResult = Omit<Tuning, "learned">;

const STATUSES: Record<Candidate["status"], string> = {
  original: "original",
  best: "fastest",
  faster: "faster",
  "no-gain": "no gain",
  slower: "slower",
  different: "different answers",
  failed: "failed",
  "not-run": "not run",
};

export interface CandidateWords {
  /** How it fared. */
  outcome: string;
  /** Its median or, if no run finished, how long it was given. */
  time: string;
}

export function describeCandidate({ status, isCutOff, runs, medianMs }: Candidate): CandidateWords {
  const unfinished = runs.filter(({ outcome }) => outcome === "cut-off" || outcome === "timeout");
  const waited = unfinished.length > 0 ? duration(Math.max(...unfinished.map(({ ms }) => ms))) : undefined;
  const time = medianMs === null ? (waited ? `over ${waited}` : "–") : duration(medianMs);
  if (isCutOff && waited && (status === "no-gain" || status === "slower"))
    return { outcome: `stopped after ${waited}, behind the leader`, time };
  const isOutOfTime = status === "failed" && runs.at(-1)?.outcome === "timeout";
  return { outcome: isOutOfTime ? "did not finish" : STATUSES[status], time };
}

/** The winner first, then by time. */
export function rankCandidates({ candidates }: TuningResult): Candidate[] {
  const rank = ({ status, medianMs }: Candidate): number => (status === "best" ? -1 : (medianMs ?? Number.MAX_VALUE));
  return candidates.toSorted((a, b) => rank(a) - rank(b));
}

export interface TuningWords {
  headline: string;
  hasWinner: boolean;
  /** Why the winner can be trusted, a sentence each. Query text stands between backticks. */
  proof: string[];
}

export function describeTuning(tuning: TuningResult): TuningWords {
  const { original, best, speedup, stopped } = tuning;
  if (best.query === original.query)
    return { headline: stopped ? "Stopped early" : "No faster form found", hasWinner: false, proof: [] };
  const headline = speedup ? `${speedup.toFixed(speedup < 10 ? 1 : 0)}× faster` : "A form that finishes";
  const safety = best.holdsOnAnyData
    ? "The change keeps the answers on any data."
    : "The change rests on facts about this data, so tune again if its shape changes.";
  const proof = [`It takes ${timing(best)}. The original ${originalTiming(original)}.`, best.agreement?.reason, safety];
  return { headline, hasWinner: true, proof: proof.filter((sentence) => sentence !== undefined) };
}

function timing(candidate: Candidate): string {
  const runs = candidate.runs.filter(({ round, outcome }) => round > 0 && outcome === "ok").length;
  return `${describeCandidate(candidate).time} (${runs > 1 ? `the median of ${counted(runs, "run")}` : "one run"})`;
}

function originalTiming(original: Candidate): string {
  if (original.medianMs !== null) return `takes ${timing(original)}`;
  const longestMs = Math.max(0, ...original.runs.map(({ ms }) => ms));
  return `gave no whole answer in ${duration(longestMs)}`;
}
