import type { JSX } from "preact";
import { type FindingGroup, groupFindings, type Report } from "sparql-advisor";
import { analyseAgain, lineAt, reveal, spotlight } from "../editor/editor.js";
import { analysis, analysisError, hasOnlyForeignCounts } from "../state/analysis.js";
import { showSide } from "../state/layout.js";
import { isForeignToSample, SAMPLE_ID } from "../state/sample.js";
import { isOfOtherGraphs, sourcesFor } from "../state/statistics.js";
import { activeTab } from "../state/tabs.js";
import { tabState } from "../state/tabState.js";
import { formatCount, formatEstimate } from "../ui/format.js";
import { Icon } from "../ui/Icon.js";
import { Callout, Empty, Prose } from "../ui/parts.js";
import { RewriteView } from "./RewriteView.js";
import { Refutations, VerifyAll } from "./verify.js";

const MOST_SHOWN = 100;

/** Its key outlives edits elsewhere in the text. */
type Group = FindingGroup & { key: string };

/** `key` is null when the user has closed them all. */
const [expanded, expand] = tabState<{ key?: string | null }>({});

function withKeys(groups: FindingGroup[]): Group[] {
  const seen = new Map<string, number>();
  return groups.map((group) => {
    const { rule } = group.finding;
    seen.set(rule, (seen.get(rule) ?? 0) + 1);
    return { ...group, key: `${rule} ${seen.get(rule)}` };
  });
}

/** The finding to show open. A whole plan is hard to read, so it gives way to the rewrite that Compare measures. */
function leading(groups: Group[], { applied }: Report): Group | undefined {
  const [first] = groups;
  return first?.finding.rule === "plan"
    ? (groups.find(({ finding }) => finding.rule === applied[0]?.rule) ?? first)
    : first;
}

export function FindingsPanel(): JSX.Element {
  if (analysisError.value) {
    return (
      <div class="stack padded">
        <Callout tone="error">{analysisError.value}</Callout>
        <div class="row">
          <button onClick={analyseAgain}>Analyse again</button>
        </div>
      </div>
    );
  }
  if (!activeTab.value.query.trim()) {
    return (
      <Empty title="No query yet">
        <p>Findings appear as you type. Your query stays in this browser until you run it.</p>
      </Empty>
    );
  }
  // The analysis of an empty text is an error, which must not flash up after a paste.
  if (!analysis.value?.query.trim()) return <p class="padded muted">Analysing…</p>;

  const { query, report } = analysis.value;
  const groups = withKeys(groupFindings(report.findings));
  const { key } = expanded.value;
  const open = key === null ? undefined : (groups.find((group) => group.key === key) ?? leading(groups, report));
  const hasStatistics = activeTab.value.statistics.length > 0;
  const isOffSample = activeTab.value.statistics.includes(SAMPLE_ID) && isForeignToSample(query);
  return (
    <>
      {groups.length === 0 ? (
        <Empty title="No findings">
          <p>
            Nothing in the text looks wrong. If it is slow, <b>Explain and tune</b> measures where the time goes.
          </p>
        </Empty>
      ) : (
        <ul class="plain-list findings" aria-label="Findings">
          {groups.slice(0, MOST_SHOWN).map((group) => (
            <FindingView key={group.key} group={group} query={query} open={group === open} />
          ))}
        </ul>
      )}
      <div class="stack padded remarks">
        {groups.length > MOST_SHOWN && <p>And {formatCount(groups.length - MOST_SHOWN, "more finding")}.</p>}
        <Refutations />
        {isOffSample && (
          <Callout tone="info">
            This query is not about the sample, so the sample's statistics are set aside. Choose your own data under
            “Run on”.
          </Callout>
        )}
        {hasOnlyForeignCounts(activeTab.value) && (
          <Callout tone="info">
            This tab's statistics were counted on other endpoints, so they prove nothing about this one.
          </Callout>
        )}
        {activeTab.value.statistics.some((id) => isOfOtherGraphs(id, activeTab.value)) && (
          <Callout tone="info">
            A harvest is set aside, since it counted other graphs than the endpoint's settings name.
          </Callout>
        )}
        {sourcesFor(activeTab.value).length > 0 && report.estimatedRows !== undefined && (
          <p>Estimated rows before DISTINCT, grouping and LIMIT: {formatEstimate(report.estimatedRows)}</p>
        )}
        {report.notes.map((note) => (
          <p>
            <Prose text={note} />
          </p>
        ))}
        <div class="row">
          {!hasStatistics && <button onClick={() => showSide("Statistics")}>Add statistics</button>}
          {!report.findings.some(({ rule, severity }) => rule === "syntax" && severity === "error") && <VerifyAll />}
        </div>
      </div>
    </>
  );
}

function FindingView({ group, query, open }: { group: Group; query: string; open: boolean }): JSX.Element {
  const { finding } = group;
  // A plan's explanation ends with its steps, which its rewrite lists.
  const explanation = finding.explanation.replace(finding.rewrite?.steps?.join(" ") ?? "", "");
  return (
    <li class={open ? "open" : undefined}>
      <button
        class="bare finding"
        aria-expanded={open}
        onMouseEnter={() => spotlight(finding.range)}
        onMouseLeave={() => spotlight(undefined)}
        onClick={() => {
          expand({ key: open ? null : group.key });
          if (!open) reveal(finding.range);
        }}
      >
        <Icon name={finding.severity} label={finding.severity} />
        <span class="grow">
          <span class="message">
            <Prose text={finding.message} />
          </span>
          <small>
            {" "}
            {finding.rule} · line {lineAt(finding.range.start)}
          </small>
        </span>
        <Icon name={open ? "down" : "right"} />
      </button>
      {open && (
        <div class="stack">
          {explanation && (
            <p>
              <Prose text={explanation} />
            </p>
          )}
          {group.rewrites.map((rewrite) => (
            <RewriteView rewrite={rewrite} query={query} explanation={finding.explanation} />
          ))}
        </div>
      )}
    </li>
  );
}
