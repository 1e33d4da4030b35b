import type { JSX } from "preact";
import type { Rewrite } from "sparql-advisor";
import { applyEdits, focusEditor } from "../editor/editor.js";
import { isBusy } from "../state/jobs.js";
import { activeTab } from "../state/tabs.js";
import { checksFor } from "../state/verdicts.js";
import { compareQueries } from "../timing/ComparePanel.js";
import { Diff } from "../ui/Diff.js";
import { formatCount } from "../ui/format.js";
import { Badge, Callout, Prose } from "../ui/parts.js";
import { verify } from "./verify.js";

const EXPECTATIONS: Record<Rewrite["expectation"], string> = {
  helps: "Expected to help",
  neutral: "No gain expected",
  hurts: "Expected to be slower here",
  mixed: "Depends on the store",
};

/** `query` is the text that was analysed, which the editor may be a keystroke ahead of. */
export function RewriteView({
  rewrite,
  query,
  explanation,
}: {
  rewrite: Rewrite;
  query: string;
  explanation: string;
}): JSX.Element {
  const { check, steps } = rewrite;
  const evidence = rewrite.evidence.filter((fact) => !explanation.includes(fact));
  const isStale = activeTab.value.query !== query;
  const isForSpeed = rewrite.safety !== "changes-results" && rewrite.variant !== "fix";
  const verdict = checksFor(activeTab.value).find((known) => known.check === check)?.verdict;
  const apply = ({ detail: clicks }: MouseEvent): void => {
    if (!applyEdits(query, rewrite.edits)) return;
    // The button is about to go, and the focus with it. After a tap, focusing the text would raise a phone's keyboard.
    if (clicks === 0) focusEditor();
  };
  return (
    <div class="stack rewrite" role="group" aria-label={rewrite.title}>
      <div class="row">
        <h2>
          <Prose text={rewrite.title} />
        </h2>
        <Safety rewrite={rewrite} isVerified={verdict === "confirmed"} />
      </div>
      <Diff before={query} after={rewrite.query} />
      {steps && steps.length > 0 && (
        <details>
          <summary>{formatCount(steps.length, "step")}, with estimated rows</summary>
          <ol>
            {steps.map((step) => (
              <li>
                <Prose text={step} />
              </li>
            ))}
          </ol>
        </details>
      )}
      {evidence.length > 0 && (
        <ul class="muted" aria-label={rewrite.safety === "changes-results" ? "How the results change" : "Evidence"}>
          {evidence.map((fact) => (
            <li>
              <Prose text={fact} />
            </li>
          ))}
        </ul>
      )}
      {rewrite.cautions?.map((caution) => (
        <Callout tone="info">
          <Prose text={caution} />
        </Callout>
      ))}
      <div class="row">
        <button class={rewrite.proven ? "primary" : undefined} onClick={apply}>
          Apply
        </button>
        <button
          disabled={isBusy.value}
          onClick={() => isStale || compareQueries({ first: query, second: rewrite.query })}
        >
          Time it
        </button>
        {check && (
          <button
            disabled={isBusy.value}
            title={`Asks the store whether the facts hold:\n\n${check}`}
            onClick={() => isStale || verify([check])}
          >
            Verify
          </button>
        )}
        {isForSpeed && <small>{EXPECTATIONS[rewrite.expectation]}</small>}
      </div>
    </div>
  );
}

function Safety({ rewrite, isVerified }: { rewrite: Rewrite; isVerified: boolean }): JSX.Element {
  if (rewrite.safety === "changes-results") return <Badge tone="warning">Changes the results</Badge>;
  if (rewrite.safety === "always") return <Badge tone="good">Safe on any data</Badge>;
  if (!rewrite.proven) return <Badge tone="warning">Not proven yet</Badge>;
  return <Badge tone="good">{isVerified ? "Verified on this data" : "Proven on this data"}</Badge>;
}
