// Findings as diagnostics, and their rewrites as code actions.
import {
  type CodeAction,
  CodeActionKind,
  type Diagnostic,
  DiagnosticSeverity,
  type Range,
} from "vscode-languageserver";
import { differingPart } from "../../edits.js";
import { describeSafety, type Edit, type Finding, type FindingGroup, groupFindings } from "../../report.js";
import { messageOf } from "../../runtime/platform.js";
import { layoutEdits } from "./editing.js";
import type { Query, Snapshot } from "./snapshot.js";

const SOURCE = "sparql-advisor";
const FIX_ALL = `${CodeActionKind.SourceFixAll}.${SOURCE}`;
export const ACTION_KINDS = [CodeActionKind.QuickFix, CodeActionKind.RefactorRewrite, FIX_ALL];
const SEVERITIES = {
  error: DiagnosticSeverity.Error,
  warning: DiagnosticSeverity.Warning,
  info: DiagnosticSeverity.Information,
};

export function diagnostics(snapshot: Snapshot): Diagnostic[] {
  return snapshot.queries.flatMap((query) => {
    try {
      return groupsOf(query).map(({ finding }) => diagnosticOf(snapshot, finding));
    } catch (error) {
      const range = snapshot.range(query.toHost({ start: 0, end: 0 }));
      return {
        range,
        source: SOURCE,
        severity: DiagnosticSeverity.Warning,
        message: `Not analysed: ${messageOf(error)}`,
      };
    }
  });
}

/** A file that has just been created is not yet a mistake. */
function groupsOf(query: Query): FindingGroup[] {
  return query.text.trim() === "" ? [] : groupFindings(query.report().findings);
}

function diagnosticOf(snapshot: Snapshot, { range, rule, severity, message, explanation }: Finding): Diagnostic {
  const text = `${message}\n${explanation}`.trim();
  return { range: snapshot.range(range), source: SOURCE, code: rule, severity: SEVERITIES[severity], message: text };
}

/** `only` lists the kinds that the editor wants, or kinds above them. */
export function codeActions(snapshot: Snapshot, range: Range, only: string[] | undefined): CodeAction[] {
  const isWanted = (kind: string): boolean => only?.some((wanted) => `${kind}.`.startsWith(`${wanted}.`)) ?? true;
  const { start, end } = snapshot.offsets(range);
  const isTouched = (place: { start: number; end: number }): boolean => place.start <= end && start <= place.end;
  const touched = snapshot.queries.filter((query) => isTouched(query.range));
  const actions: CodeAction[] = [];
  const offer = (title: string, kind: string, edits: Edit[]): void => {
    if (edits.length > 0) actions.push({ title, kind, edit: snapshot.workspaceEdit(edits) });
  };
  if (isWanted(CodeActionKind.QuickFix)) {
    const found = touched.flatMap((query) =>
      orNone(() => groupsOf(query)).flatMap((group) => (isTouched(group.finding.range) ? { query, ...group } : [])),
    );
    actions.push(...found.flatMap((group) => quickFixes(snapshot, group)));
    for (const query of touched) {
      const rules = found.filter((it) => it.query === query).map(({ finding }) => finding.rule);
      for (const rule of new Set(rules.filter((name) => name !== "syntax"))) {
        offer(`Turn ${rule} off in this query`, CodeActionKind.QuickFix, disabling(query, rule));
      }
    }
  }
  if (isWanted(FIX_ALL)) {
    offer(
      "Apply all proven rewrites",
      FIX_ALL,
      snapshot.queries.flatMap((query) => orNone(() => optimizing(query))),
    );
  }
  if (isWanted(CodeActionKind.RefactorRewrite)) {
    const edits = touched.filter(({ isEmbedded }) => isEmbedded).flatMap((query) => layoutEdits(snapshot, query));
    offer("Format this query", CodeActionKind.RefactorRewrite, edits);
  }
  return actions;
}

/** An editor may apply a preferred fix without showing it, so only a proven one without cautions is. */
function quickFixes(snapshot: Snapshot, { finding, rewrites }: FindingGroup): CodeAction[] {
  return rewrites
    .filter(({ edits }) => edits.length > 0)
    .map((rewrite, index) => {
      const caution = rewrite.cautions?.length ? "; some stores may answer otherwise" : "";
      return {
        title: finding.rule === "syntax" ? rewrite.title : `${rewrite.title} (${describeSafety(rewrite)}${caution})`,
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnosticOf(snapshot, finding)],
        isPreferred: index === 0 && rewrite.proven && !caution,
        edit: snapshot.workspaceEdit(rewrite.edits),
      };
    });
}

function disabling(query: Query, rule: string): Edit[] {
  const start = query.text.length - query.text.trimStart().length;
  const indent = /[ \t]*$/.exec(query.text.slice(0, start))?.[0] ?? "";
  return editsOf(query, { start, end: start, text: `# sparql-advisor: disable ${rule}\n${indent}` });
}

function optimizing(query: Query): Edit[] {
  return query.optimized() === query.text ? [] : editsOf(query, differingPart(query.text, query.optimized()));
}

function editsOf(query: Query, edit: Edit): Edit[] {
  const result = query.edit([edit]);
  return "edits" in result ? result.edits : [];
}

/** A query that cannot be analysed has a diagnostic that says why. */
function orNone<Item>(list: () => Item[]): Item[] {
  try {
    return list();
  } catch {
    return [];
  }
}
