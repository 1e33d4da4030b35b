import type { JSX } from "preact";
import { describeBottleneck, type Diagnosis } from "sparql-advisor";
import { linkTo } from "../editor/link.js";
import { showEditor } from "../state/layout.js";
import { activeTab } from "../state/tabs.js";
import { Badge, keepVariablesWhole, Prose } from "../ui/parts.js";

const LONGEST_EXCERPT = 240;

/** Where the time of `query` goes. */
export function Cause({ query, diagnosis: { bottleneck } }: { query: string; diagnosis: Diagnosis }): JSX.Element {
  const { title, place, basis } = describeBottleneck(query, bottleneck);
  const excerpt = place && (
    <>
      <small>{place.lines}</small>
      <code>{keepVariablesWhole(shorten(query.slice(place.range.start, place.range.end)))}</code>
    </>
  );
  const link = place && query === activeTab.value.query && linkTo(place.range);
  return (
    <div class="stack part" role="group" aria-label="Cause">
      <div class="row">
        <h3>{place ? `Cause: ${title.charAt(0).toLowerCase()}${title.slice(1)}` : title}</h3>
        {place && (
          <span title={basis}>
            <Badge tone={bottleneck.basis === "measured" ? "good" : "plain"}>
              {bottleneck.basis === "measured" ? "Measured" : "Inferred"}
            </Badge>
          </span>
        )}
      </div>
      {link ? (
        <button
          class="bare culprit"
          {...link}
          onClick={() => {
            link.onClick();
            showEditor();
          }}
        >
          {excerpt}
        </button>
      ) : (
        excerpt && <div class="culprit">{excerpt}</div>
      )}
      <p>
        <Prose text={bottleneck.message} />
      </p>
    </div>
  );
}

function shorten(text: string): string {
  const line = text.replace(/\s+/g, " ");
  return line.length > LONGEST_EXCERPT ? `${line.slice(0, LONGEST_EXCERPT)}…` : line;
}
