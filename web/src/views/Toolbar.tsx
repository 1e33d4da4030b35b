import type { JSX } from "preact";
import { canUndo, formatQuery, replaceQuery, undoEdit } from "../editor/editor.js";
import { runQuery } from "../results/ResultsPanel.js";
import { adviceKey, analysis, freshAnalysis } from "../state/analysis.js";
import { isBusy } from "../state/jobs.js";
import { notify, notifyError } from "../state/notices.js";
import { activeTab, ENDPOINT } from "../state/tabs.js";
import { compareQueries } from "../timing/ComparePanel.js";
import { tuneQuery } from "../tuning/tune.js";
import { formatCount } from "../ui/format.js";
import { Icon, IconButton } from "../ui/Icon.js";
import { focusEndpointUrl } from "./TargetBar.js";

/** The main button. Where the URL is missing, it asks for that. */
export function explainAndTune(): void {
  const { query, target, endpoint } = activeTab.peek();
  if (query.trim() === "") return;
  if (target !== ENDPOINT || endpoint.url !== "") return tuneQuery();
  focusEndpointUrl();
  notify("Enter the URL of the endpoint that runs this query, or choose a well-known one.");
}

async function applyAllProven(): Promise<void> {
  const { query, key, report } = await freshAnalysis();
  if (key !== adviceKey.peek() || report.optimized === query || !replaceQuery(query, report.optimized)) return;
  notify(
    `Applied ${formatCount(report.applied.length, "rewrite")}: ${report.applied.map(({ title }) => title).join("; ")}.`,
  );
}

export function Toolbar(): JSX.Element {
  const isEmpty = !/\S/.test(activeTab.value.query);
  const proven = analysis.value?.report.applied.length ?? 0;
  // These keep the focus while their job runs, which a disabled button would lose.
  const starts = (start: () => void): JSX.IntrinsicElements["button"] => ({
    disabled: isEmpty,
    "aria-disabled": isBusy.value || undefined,
    onClick: () => isBusy.value || start(),
  });
  return (
    <div class="bar toolbar">
      <button
        class="primary"
        title="Finds the cause, and the fastest form with the same answers (Ctrl+Shift+Enter)"
        {...starts(explainAndTune)}
      >
        <Icon name="gauge" /> Explain and tune
      </button>
      <button title="Shows the answer (Ctrl+Enter)" {...starts(runQuery)}>
        <Icon name="play" /> Run
      </button>
      <button title="Times the query against its rewrite" {...starts(compareQueries)}>
        Compare
      </button>
      <span class="grow" />
      <div class="tools">
        <button class="quiet" disabled={proven === 0} onClick={() => void applyAllProven().catch(notifyError)}>
          <Icon name="check" /> Apply all proven {proven > 0 && <span class="count">{proven}</span>}
        </button>
        <button class="quiet" title="Shift+Alt+F" disabled={isEmpty} onClick={formatQuery}>
          Format
        </button>
        <IconButton icon="undo" label="Undo" disabled={!canUndo.value} onClick={undoEdit} />
      </div>
    </div>
  );
}
