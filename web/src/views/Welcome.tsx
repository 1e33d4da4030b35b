import type { JSX } from "preact";
import { EXAMPLES } from "../../sample/examples.js";
import { focusEditor, pasteQuery } from "../editor/editor.js";
import { openExample } from "../state/examples.js";
import { notify } from "../state/notices.js";
import { activeTab, tabs } from "../state/tabs.js";

async function paste(): Promise<void> {
  focusEditor();
  let text = "";
  try {
    text = await navigator.clipboard.readText();
  } catch {
    // The browser or the user said no, and pasting by hand still works.
  }
  if (activeTab.peek().query !== "") return;
  if (text.trim()) pasteQuery(text);
  else notify("Copy your query, and paste it into the editor.");
}

/** Lies over the editor until there is a query. */
export function Welcome(): JSX.Element | null {
  if (tabs.value.some(({ query }) => query !== "")) return null;
  return (
    <div class="welcome">
      <h2>Find out why a SPARQL query is slow, and get a faster one with the same answers.</h2>
      <div class="row">
        <button class="primary" onClick={() => void paste()}>
          Paste your query
        </button>
        <button onClick={() => EXAMPLES[0] && openExample(EXAMPLES[0])}>Try an example</button>
      </div>
      <p class="muted">All you need is the query and its endpoint's URL.</p>
    </div>
  );
}
