// A program written against the released types. It is compiled, and never run.
import type { EditorView } from "@codemirror/view";
import {
  createAdvisor,
  decodeText,
  describeSafety,
  encodeText,
  EndpointError,
  type Engine,
  ENGINES,
  type FailureKind,
  groupFindings,
} from "sparql-advisor";
import { applyRewrite, sparqlAdvisor } from "sparql-advisor/codemirror";
import { SparqlAdvisorElement } from "sparql-advisor/widget";
import { createWorkerAdvisor } from "sparql-advisor/worker";

export async function applyFirst(view: EditorView, query: string): Promise<string | undefined> {
  const engine: Engine = ENGINES[0];
  const [group] = groupFindings((await createAdvisor()).analyze(query, { engine }).findings);
  const rewrite = group?.rewrites[0];
  return rewrite && applyRewrite(view, rewrite, query) ? describeSafety(rewrite) : undefined;
}

export const extensions = [
  sparqlAdvisor({
    advisor: createWorkerAdvisor(),
    options: () => ({ disable: ["plan"] }),
    onReport: ({ optimized }, query) => optimized === query,
  }),
  sparqlAdvisor({ advisor: await createAdvisor(), delay: 0 }),
];

export function encodeAgain(bytes: Uint8Array): Uint8Array {
  const decoded = decodeText(bytes);
  return encodeText({ ...decoded, text: decoded.text.trim() });
}

export function kindOf(error: unknown): FailureKind {
  return (error instanceof EndpointError ? error : new EndpointError({ kind: "timeout", message: "Too slow." })).kind;
}

export function attach(editor: EditorView | HTMLTextAreaElement): boolean {
  const widget = document.createElement("sparql-advisor");
  widget.editor = editor;
  widget.check();
  return widget instanceof SparqlAdvisorElement;
}
