import type { JSX } from "preact";
import { canUndo, formatQuery, replaceQuery, undoEdit } from "../editor/editor.js";
import { runQuery } from "../results/ResultsPanel.js";
import { adviceKey, analysis, freshAnalysis } from "../state/analysis.js";
import { isBusy } from "../state/jobs.js";
import { notify, notifyError } from "../state/notices.js";
import { activeTab } from "../state/tabs.js";
import { compareQueries } from "../timing/ComparePanel.js";
import { tuneQuery } from "../timing/TunePanel.js";
import { formatCount } from "../ui/format.js";
import { Icon, IconButton } from "../ui/Icon.js";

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
      <button class="primary" title="Ctrl+Enter" {...starts(runQuery)}>
        <Icon name="play" /> Run
      </button>
      <button title="Times the query against its rewrite" {...starts(compareQueries)}>
        Compare
      </button>
      <button title="Searches for the fastest form with the same answers" {...starts(tuneQuery)}>
        <Icon name="gauge" /> Tune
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
