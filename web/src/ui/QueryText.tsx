import type { JSX } from "preact";
import { openTab } from "../state/tabs.js";
import { keepVariablesWhole } from "./parts.js";

/** A query that the advisor wrote, which can be taken into a tab of its own. */
export function QueryText({ title, query }: { title: string; query: string }): JSX.Element {
  return (
    <div class="stack" role="group" aria-label={title}>
      <div class="row">
        <h2 class="grow">{title}</h2>
        <button onClick={() => openTab({ name: title, query })}>Open in a tab</button>
      </div>
      <pre class="code">{keepVariablesWhole(query.trimEnd())}</pre>
    </div>
  );
}
