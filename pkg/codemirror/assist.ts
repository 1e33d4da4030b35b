// Completion, hover and indentation.
import {
  type Completion as Option,
  type CompletionContext,
  type CompletionResult,
  pickedCompletion,
} from "@codemirror/autocomplete";
import { getIndentUnit, indentService } from "@codemirror/language";
import type { Text } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import type { Completion, Completions } from "../assist.js";
import { element, prose } from "../dom.js";
import { toChanges } from "../edits.js";
import { ask } from "./config.js";

/** CodeMirror's names for its icons. */
const ICONS: Partial<Record<Completion["kind"], string>> = {
  prefix: "namespace",
  value: "constant",
  graph: "namespace",
};

export async function complete(context: CompletionContext): Promise<CompletionResult | null> {
  const { state, pos } = context;
  // After a space or a bracket, Enter must give a new line.
  if (!context.explicit && !context.matchBefore(/[\p{L}\p{N}_?$:<#/-]/u)) return null;
  const answer = await ask(state, (advisor, query, options) => advisor.complete(query, pos, options)).catch(
    () => undefined,
  );
  if (!answer || answer.items.length === 0) return null;
  const options = answer.items.map((item) => toOption(item, answer, state.doc));
  return { from: answer.range.start, to: Math.max(pos, answer.range.end), options, filter: false };
}

function toOption({ label, kind, detail, insert, edits }: Completion, { range }: Completions, doc: Text): Option {
  return {
    label,
    detail,
    type: ICONS[kind] ?? kind,
    apply(view, option, from, to) {
      // Typing in the word since the answer has moved what comes after it.
      const shift = (offset: number): number =>
        offset > range.start ? offset + view.state.doc.length - doc.length : offset;
      // Typing the prefix may have added its line meanwhile.
      const isNew = (line: string): boolean =>
        view.state.doc.toString().includes(line) && !doc.toString().includes(line);
      const missing = edits.filter((edit) => !isNew(edit.text));
      const others = missing.map((edit) => ({ ...edit, start: shift(edit.start), end: shift(edit.end) }));
      const changes = view.state.changes([...toChanges(others), { from, to, insert }]);
      view.dispatch({
        changes,
        selection: { anchor: changes.mapPos(to, 1) },
        annotations: pickedCompletion.of(option),
        scrollIntoView: true,
        userEvent: "input.complete",
      });
    },
  };
}

export const hover = hoverTooltip(
  async ({ state }, position) => {
    const answer = await ask(state, (advisor, query, options) => advisor.hover(query, position, options)).catch(
      () => undefined,
    );
    if (!answer) return null;
    const lines = answer.lines.map((line) => element("p", {}, ...prose(line)));
    const dom = element("div", { class: "cm-sparql-hover" }, element("strong", {}, answer.title), ...lines);
    return { pos: answer.range.start, end: answer.range.end, create: () => ({ dom }) };
  },
  { hideOnChange: true },
);

/** As the line above, one step deeper after an opening bracket and one less before a closing one. */
export const indentation = indentService.of((context, position) => {
  const line = context.lineAt(position, 1);
  let above = context.lineAt(position, -1);
  while ((above.from === line.from || above.text.trim() === "") && above.from > 0)
    above = context.lineAt(above.from - 1, -1);
  if (above.from === line.from) return 0;
  const steps = Number(/[{([]\s*$/.test(above.text)) - Number(/^\s*[})\]]/.test(context.textAfterPos(position)));
  return Math.max(0, context.lineIndent(above.from, -1) + steps * getIndentUnit(context.state));
});
