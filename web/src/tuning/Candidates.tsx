import { useSignal } from "@preact/signals";
import type { JSX } from "preact";
import { type Candidate, describeCandidate, rankCandidates, type Tuning } from "sparql-advisor";
import { UseButton } from "../timing/parts.js";
import { RunsPlot } from "../timing/RunsPlot.js";
import { Diff } from "../ui/Diff.js";
import { Badge, Bullets, Prose, type Tone, Warnings } from "../ui/parts.js";

const SHOWN_AT_FIRST = 6;
const TONES: Partial<Record<Candidate["status"], Tone>> = {
  best: "good",
  faster: "good",
  different: "error",
  failed: "error",
};

/** Every formulation that was tried, with its runs. */
export function Candidates({ tuning }: { tuning: Tuning }): JSX.Element {
  const { original, candidates } = tuning;
  const showsAll = useSignal(false);
  const ranked = rankCandidates(tuning).slice(0, showsAll.value ? undefined : SHOWN_AT_FIRST);
  const series = [original, ...ranked]
    .filter((candidate) => candidate.runs.length > 0)
    .map((candidate) => ({
      ...candidate,
      centreMs: candidate.medianMs,
      tone: candidate.status === "best" ? ("best" as const) : undefined,
    }));
  return (
    <div class="stack part">
      <h3>{ranked.length > 0 ? "What was tried" : "The runs"}</h3>
      <RunsPlot centre="median" series={series} />
      {ranked.length > 0 && (
        <ul class="plain-list candidates" aria-label="Candidates">
          {ranked.map((candidate) => (
            <CandidateView candidate={candidate} original={original.query} />
          ))}
        </ul>
      )}
      {candidates.length > SHOWN_AT_FIRST && (
        <div class="row">
          <button aria-expanded={showsAll.value} onClick={() => (showsAll.value = !showsAll.value)}>
            {showsAll.value ? "Show only the fastest" : `Show all ${candidates.length}`}
          </button>
        </div>
      )}
    </div>
  );
}

function CandidateView({ candidate, original }: { candidate: Candidate; original: string }): JSX.Element {
  const { outcome, time } = describeCandidate(candidate);
  return (
    <li>
      <details>
        <summary>
          <span>
            <Prose text={candidate.label} />
          </span>
          <span class="number">{time}</span>
          <span class="row">
            <Badge tone={TONES[candidate.status]}>{outcome.charAt(0).toUpperCase() + outcome.slice(1)}</Badge>
            {candidate.usesVendorSyntax && <Badge>Store's own syntax</Badge>}
          </span>
        </summary>
        <div class="stack">
          <Bullets items={candidate.steps} />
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
