import { type Diagnostic, forceLinting, linter } from "@codemirror/lint";
import { type Extension, StateEffect } from "@codemirror/state";
import type { EditorView } from "@codemirror/view";
import { element, prose } from "../dom.js";
import { describeSafety, type FindingGroup, groupFindings } from "../report.js";
import { applyRewrite } from "./commands.js";
import { ask, configFacet, reportError } from "./config.js";

const refresh = StateEffect.define<null>();
/** Views whose advice has been refreshed, and how often. An analysis from before the last time is out of date. */
const refreshes = new WeakMap<EditorView, number>();

/** Analyses again at once. Call it when the statistics or the options have changed. */
export function refreshAdvice(view: EditorView): void {
  refreshes.set(view, (refreshes.get(view) ?? 0) + 1);
  view.dispatch({ effects: refresh.of(null) });
  forceLinting(view);
}

export function findings(delay: number): Extension {
  return linter(diagnose, {
    delay,
    needsRefresh: ({ transactions }) =>
      transactions.some(({ effects }) => effects.some((effect) => effect.is(refresh))),
  });
}

async function diagnose(view: EditorView): Promise<Diagnostic[]> {
  const { state } = view;
  const query = state.doc.toString();
  const round = refreshes.get(view);
  try {
    const report = await ask(state, (advisor, _, options) => advisor.analyze(query, options));
    if (view.state.doc !== state.doc) return [];
    if (refreshes.get(view) === round) state.facet(configFacet)?.onReport?.(report, query);
    // An empty editor is no mistake.
    return query.trim() === "" ? [] : groupFindings(report.findings).map((group) => toDiagnostic(group, query, round));
  } catch (error) {
    if (view.state.doc === state.doc) reportError(view, error);
    return [];
  }
}

function toDiagnostic({ finding, rewrites }: FindingGroup, query: string, round: number | undefined): Diagnostic {
  const { range, severity, rule, message, explanation } = finding;
  return {
    from: range.start,
    to: range.end,
    severity,
    source: rule,
    message,
    renderMessage: () =>
      element(
        "div",
        { class: "cm-sparql-finding" },
        element("strong", {}, ...prose(message)),
        !!explanation && element("p", {}, ...prose(explanation)),
      ),
    actions: rewrites.map((rewrite) => ({
      name: rewrite.proven ? rewrite.title : `${rewrite.title} (${describeSafety(rewrite)})`,
      apply(view) {
        // A proof from before a refresh may be about other data.
        if (refreshes.get(view) !== round || !applyRewrite(view, rewrite, query)) refreshAdvice(view);
        view.focus();
      },
    })),
  };
}
