import type { ComponentChildren, JSX } from "preact";
import type { Agreement, Timing } from "sparql-advisor";
import { replaceQuery } from "../editor/editor.js";
import { activeTab, openTab } from "../state/tabs.js";
import { downloadJson } from "../ui/download.js";
import { formatTime } from "../ui/format.js";
import { Icon } from "../ui/Icon.js";
import { useOrigin } from "../ui/OutcomeView.js";
import { Badge, Prose } from "../ui/parts.js";

const VERDICTS = {
  same: ["good", "Same answers"],
  different: ["error", "Different answers"],
  undecided: ["warning", "Answers not compared"],
} as const;

export function AgreementBadge({ agreement }: { agreement: Agreement | undefined }): JSX.Element | null {
  if (!agreement) return null;
  const [tone, label] = VERDICTS[agreement.verdict];
  return (
    <span title={agreement.reason}>
      <Badge tone={tone}>{label}</Badge>
    </span>
  );
}

/** The outcome of a measurement, with what can be done about it. */
export function Verdict(props: {
  headline: string;
  good: boolean;
  summary: string;
  agreement?: Agreement;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <div class="verdict">
      <div role="status">
        <div class="row">
          <h2 class={props.good ? "good" : undefined}>{props.headline}</h2>
          <AgreementBadge agreement={props.agreement} />
        </div>
        <p class="muted">
          <Prose text={props.summary} />
        </p>
      </div>
      <div class="row">{props.children}</div>
    </div>
  );
}

export function ExportButton({ name, report }: { name: string; report: { version: number } }): JSX.Element {
  return (
    <button onClick={() => downloadJson(name, report)}>
      <Icon name="download" /> Export report
    </button>
  );
}

/** Takes a formulation into the editor or, from a result that was made for something else, into a tab of its own. */
export function UseButton({
  query,
  primary = false,
  children,
}: {
  query: string;
  primary?: boolean;
  children: ComponentChildren;
}): JSX.Element {
  const { tab, isCurrent } = useOrigin();
  if (!isCurrent) return <button onClick={() => openTab({ ...tab, query })}>Open in a tab</button>;
  const shown = activeTab.value.query;
  return (
    <>
      {shown === query && <Badge>In the editor</Badge>}
      <button
        class={primary ? "primary" : undefined}
        disabled={shown === query}
        onClick={() => replaceQuery(shown, query)}
      >
        {children}
      </button>
    </>
  );
}

/** A formulation that never finished has only a lower bound. */
export function medianText({ medianMs, runs }: Timing): string {
  if (typeof medianMs === "number") return formatTime(medianMs);
  const stopped = runs.filter((run) => run.outcome !== "failed");
  return stopped.length > 0 ? `over ${formatTime(Math.max(...stopped.map((run) => run.ms)))}` : "–";
}
