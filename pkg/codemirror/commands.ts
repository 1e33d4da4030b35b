import type { Command, EditorView } from "@codemirror/view";
import { differingPart, toChanges } from "../edits.js";
import type { Rewrite } from "../report.js";
import { ask, reportError } from "./config.js";

/**
 * Applies a rewrite as one step of the history, if the editor still holds the `query` that it was made for.
 * Gives whether it did.
 */
export function applyRewrite(view: EditorView, rewrite: Rewrite, query: string): boolean {
  if (view.state.readOnly || view.state.doc.toString() !== query) return false;
  view.dispatch({ changes: toChanges(rewrite.edits), userEvent: "rewrite" });
  return true;
}

/** Applies every proven rewrite that is expected to help. */
export const applyProven: Command = (view) => {
  const optimized = () =>
    ask(view.state, async (advisor, query, options) => (await advisor.analyze(query, options)).optimized);
  return replaceText(view, optimized, "rewrite");
};

export const formatQuery: Command = (view) =>
  replaceText(view, () => ask(view.state, (advisor, query) => advisor.format(query)), "format");

function replaceText(view: EditorView, compute: () => Promise<string>, userEvent: "rewrite" | "format"): boolean {
  const { doc, readOnly } = view.state;
  if (readOnly) return false;
  compute().then(
    (text) => {
      const query = doc.toString();
      // What the user has typed meanwhile counts for more.
      if (view.state.doc !== doc || text === query) return;
      const cursor = view.state.selection.main.head;
      const selection = userEvent === "format" ? { anchor: sameToken(query.slice(0, cursor), text) } : undefined;
      view.dispatch({ changes: toChanges([differingPart(query, text)]), selection, userEvent });
    },
    (error: unknown) => reportError(view, error),
  );
  return true;
}

/** The offset in formatted text that has as many visible characters before it as `before` has. */
function sameToken(before: string, formatted: string): number {
  let remaining = before.replace(/\s/g, "").length;
  let offset = 0;
  for (; remaining > 0 && offset < formatted.length; offset++) if (/\S/.test(formatted.charAt(offset))) remaining--;
  return offset;
}
