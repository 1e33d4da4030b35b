import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, indentOnInput } from "@codemirror/language";
import { lintKeymap } from "@codemirror/lint";
import { highlightSelectionMatches, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import {
  drawSelection,
  EditorView,
  highlightActiveLineGutter,
  highlightSpecialChars,
  type KeyBinding,
  keymap,
  lineNumbers,
  placeholder,
  tooltips,
} from "@codemirror/view";
import type { Report } from "sparql-advisor";
import { sparqlAdvisor } from "sparql-advisor/codemirror";
import { advisor } from "../state/advisor.js";
import { type Analysis, analysisError, freshAnalysis, optionsFor } from "../state/analysis.js";
import { notifyError } from "../state/notices.js";
import { activeTab } from "../state/tabs.js";
import { messageOf } from "../ui/format.js";
import { measuredMargin } from "./margin.js";
import { spotlightField } from "./spotlight.js";

/** The underlines and the panels share one analysis, which waits for the tab's statistics. */
const sharedAdvisor: typeof advisor = Object.create(advisor, {
  analyze: { value: async (): Promise<Report> => withShortRanges(await freshAnalysis()) },
});

/** A finding about a whole block is underlined on its first line only, or a query would be all underlines. */
function withShortRanges({ query, report }: Analysis): Report {
  const findings = report.findings.map((finding) => {
    const { start, end } = finding.range;
    const lineEnd = query.indexOf("\n", start);
    return lineEnd > start && lineEnd < end ? { ...finding, range: { start, end: lineEnd } } : finding;
  });
  return { ...report, findings };
}

export function editorExtensions(keys: KeyBinding[]): Extension {
  return [
    // Tab is left to move the focus, unless a completion is showing.
    keymap.of([
      ...keys,
      { key: "Tab", run: acceptCompletion },
      ...closeBracketsKeymap,
      ...defaultKeymap,
      ...searchKeymap,
      ...historyKeymap,
      ...lintKeymap,
    ]),
    sparqlAdvisor({
      advisor: sharedAdvisor,
      options: () => optionsFor(activeTab.peek()),
      declarePrefixes: true,
      // The findings panel already shows why an analysis failed.
      onError: (error) => messageOf(error) === analysisError.peek() || notifyError(error),
    }),
    history(),
    measuredMargin,
    lineNumbers(),
    highlightActiveLineGutter(),
    highlightSpecialChars(),
    highlightSelectionMatches(),
    drawSelection(),
    indentOnInput(),
    bracketMatching(),
    closeBrackets(),
    spotlightField,
    tooltips({ position: "fixed" }),
    placeholder("SELECT * WHERE { ?s ?p ?o } LIMIT 10"),
    EditorState.allowMultipleSelections.of(true),
    EditorView.contentAttributes.of({ "aria-label": "Query", tabindex: "0" }),
  ];
}
