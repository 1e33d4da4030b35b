import type { JSX } from "preact";
import type { Run } from "sparql-advisor";
import { formatTime } from "../ui/format.js";
import { plainText, Prose } from "../ui/parts.js";

export interface Series {
  label: string;
  runs: Run[];
  /** The median or mean, drawn as a bar across the runs. */
  centreMs?: number | null;
  tone?: "best";
}

/** The browser's clock does not resolve less. */
const SHORTEST_MS = 0.1;

/** A dot for each run on a logarithmic axis, so that equal ratios are equal distances. */
export function RunsPlot({ series, centre }: { series: Series[]; centre?: string }): JSX.Element | null {
  const runs = series.flatMap((line) => line.runs);
  if (runs.length === 0) return null;
  const log = (ms: number): number => Math.log10(Math.max(ms, SHORTEST_MS));
  const low = Math.floor(Math.min(...runs.map((run) => log(run.ms))));
  const high = Math.max(low + 1, Math.ceil(Math.max(...runs.map((run) => log(run.ms)))));
  const at = (ms: number): string => `${(100 * (log(ms) - low)) / (high - low)}%`;
  const ticks = Array.from({ length: high - low + 1 }, (_, step) => 10 ** (low + step));
  const description = series
    .map((line) => `${plainText(line.label)}: ${line.runs.map((run) => formatTime(run.ms)).join(", ")}`)
    .join("; ");
  return (
    <figure class="plot">
      <div role="img" aria-label={`Plot of the runs. ${description}`}>
        {series.map((line) => (
          <div key={line.label} class={`series ${line.tone ?? ""}`}>
            <span title={plainText(line.label)}>
              <Prose text={line.label} />
            </span>
            <div class="track">
              {ticks.map((ms) => (
                <i class="gridline" style={{ left: at(ms) }} />
              ))}
              {line.runs.map((run) => (
                <i
                  class={`run ${kindOf(run)}`}
                  style={{ left: at(run.ms) }}
                  title={`${formatTime(run.ms)}, ${run.round ? run.outcome : "warm-up"}`}
                />
              ))}
              {typeof line.centreMs === "number" && <i class="centre" style={{ left: at(line.centreMs) }} />}
            </div>
          </div>
        ))}
        <div class="series axis">
          <span />
          <div class="track">
            {ticks.map((ms) => (
              <small style={{ left: at(ms) }}>{ms < 1000 ? `${ms} ms` : `${ms / 1000} s`}</small>
            ))}
          </div>
        </div>
      </div>
      <figcaption>
        <span>
          <i class="run" /> run
        </span>
        {runs.some((run) => kindOf(run) === "warm-up") && (
          <span>
            <i class="run warm-up" /> warm-up
          </span>
        )}
        {runs.some((run) => kindOf(run) === "unfinished") && (
          <span>
            <i class="run unfinished" /> not finished
          </span>
        )}
        {centre && (
          <span>
            <i class="centre" /> {centre}
          </span>
        )}
      </figcaption>
    </figure>
  );
}

function kindOf(run: Run): string {
  if (run.outcome !== "ok") return "unfinished";
  return run.round === 0 ? "warm-up" : "";
}
