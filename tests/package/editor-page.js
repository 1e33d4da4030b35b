// A CodeMirror 6 editor for the browser tests: plain, or with the extension and statistics.
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { EditorView, keymap } from "@codemirror/view";
import { refreshAdvice, sparqlAdvisor } from "sparql-advisor/codemirror";
import { createWorkerAdvisor } from "sparql-advisor/worker";

globalThis.openEditor = (doc, { withAdvisor }) => {
  const extensions = [
    history(),
    keymap.of([...defaultKeymap, ...historyKeymap]),
    EditorView.contentAttributes.of({ "aria-label": "Query" }),
  ];
  if (withAdvisor) {
    const advisor = createWorkerAdvisor();
    const onReport = (report, query) => Object.assign(globalThis, { report, reported: query });
    extensions.push(sparqlAdvisor({ advisor, onReport, onError: (error) => (globalThis.failure = error.message) }));
    globalThis.load = async (statistics) => {
      await (await advisor).loadStatistics(statistics);
      globalThis.reported = undefined;
      refreshAdvice(globalThis.view);
    };
  }
  globalThis.view = new EditorView({ doc, extensions, parent: document.querySelector("#query") });
};
