// Completion, hover, formatting and renaming.
import * as lsp from "vscode-languageserver";
import type { Completion } from "../../assist.js";
import { applyEdits, differingPart } from "../../edits.js";
import type { Edit, Range } from "../../report.js";
import { messageOf } from "../../runtime/platform.js";
import type { Query, Snapshot } from "./snapshot.js";

const KINDS: Record<Completion["kind"], lsp.CompletionItemKind> = {
  keyword: lsp.CompletionItemKind.Keyword,
  function: lsp.CompletionItemKind.Function,
  prefix: lsp.CompletionItemKind.Module,
  variable: lsp.CompletionItemKind.Variable,
  class: lsp.CompletionItemKind.Class,
  property: lsp.CompletionItemKind.Property,
  value: lsp.CompletionItemKind.Value,
  graph: lsp.CompletionItemKind.Folder,
};
/** What every host language writes as it is. */
const NEEDS_NO_ESCAPE = /^[\w ?:<>/#.()-]*$/;

export function completion(snapshot: Snapshot, position: lsp.Position): lsp.CompletionList | null {
  const place = snapshot.at(position);
  if (!place) return null;
  const { query, offset } = place;
  const { range, items } = snapshot.advisor.complete(query.text, offset, query.options);
  const cursor = snapshot.offsets({ start: position, end: position });
  const replaced = range.start === range.end ? cursor : query.toHost(range);
  const typed = snapshot.text.slice(replaced.start, cursor.start);
  const completions = items.flatMap((item, index): lsp.CompletionItem[] => {
    const newText = spelledInHost(snapshot, query, { ...range, text: item.insert }, replaced);
    const others = item.edits.length > 0 ? query.edit(item.edits) : { edits: [] };
    if (newText === undefined || "reason" in others) return [];
    // The items are filtered and ranked already, also by labels that the editor would not match with what is typed.
    const order = { filterText: typed || item.label, sortText: String(index).padStart(4, "0") };
    const edits = {
      textEdit: { range: snapshot.range(replaced), newText },
      additionalTextEdits: snapshot.textEdits(others.edits),
    };
    return [{ label: item.label, kind: KINDS[item.kind], detail: item.detail, ...order, ...edits }];
  });
  return { isIncomplete: true, items: completions };
}

/** What to write in the document at `replaced`, for an edit of the query there. */
function spelledInHost(snapshot: Snapshot, query: Query, edit: Edit, replaced: Range): string | undefined {
  if (!query.isEmbedded || NEEDS_NO_ESCAPE.test(edit.text)) return edit.text;
  const result = query.edit([edit]);
  if ("reason" in result) return undefined;
  const changed = applyEdits(snapshot.text, result.edits);
  const [before, after] = [snapshot.text.slice(0, replaced.start), snapshot.text.slice(replaced.end)];
  if (!changed.startsWith(before) || !changed.endsWith(after)) return undefined;
  return changed.slice(before.length, changed.length - after.length);
}

export function hover(snapshot: Snapshot, position: lsp.Position): lsp.Hover | null {
  const place = snapshot.at(position);
  const found = place && snapshot.advisor.hover(place.query.text, place.offset, place.query.options);
  if (!found) return null;
  // Labels come from the data, so they are never read as Markdown.
  const contents = { kind: lsp.MarkupKind.PlainText, value: [found.title, ...found.lines].join("\n") };
  return { contents, range: snapshot.range(place.query.toHost(found.range)) };
}

/** A query that a program has on one line stays there, unless a selection asks for it. */
export function formatting(snapshot: Snapshot, range?: lsp.Range): lsp.TextEdit[] {
  const selected = range && snapshot.offsets(range);
  const isWanted = (query: Query): boolean =>
    selected
      ? query.range.start <= selected.end && selected.start <= query.range.end
      : !query.isEmbedded || query.text.trim().includes("\n");
  return snapshot.textEdits(snapshot.queries.filter(isWanted).flatMap((query) => layoutEdits(snapshot, query)));
}

/** None for a query with a syntax error, or one that its host cannot hold in that layout. */
export function layoutEdits({ advisor }: Snapshot, query: Query): Edit[] {
  let text: string;
  try {
    text = advisor.format(query.text);
  } catch {
    return [];
  }
  if (query.isEmbedded) text = withMarginsOf(query.text, text);
  const result = query.edit(text === query.text ? [] : [differingPart(query.text, text)]);
  return "edits" in result ? result.edits : [];
}

/** Keeps the space at both ends of a string, and the indentation of its lines. */
function withMarginsOf(original: string, formatted: string): string {
  const lead = original.slice(0, original.length - original.trimStart().length);
  const tail = original.slice(original.trimEnd().length);
  const later = original
    .trim()
    .split("\n")
    .slice(1)
    .filter((line) => line.trim() !== "");
  const indents = later.map((line) => line.slice(0, line.length - line.trimStart().length));
  if (lead.includes("\n")) indents.push(lead.slice(lead.lastIndexOf("\n") + 1));
  const [indent = ""] = indents.sort((a, b) => a.length - b.length);
  // Within a long string, indentation would be data.
  const body = /"""|'''/.test(formatted) ? formatted.trim() : formatted.trim().replace(/\n(?=.)/g, `\n${indent}`);
  return lead + body + tail;
}

export function occurrences(snapshot: Snapshot, position: lsp.Position): lsp.Range[] {
  const place = snapshot.at(position);
  if (!place) return [];
  const ranges = snapshot.advisor.occurrences(place.query.text, place.offset, place.query.options);
  return ranges.map((range) => snapshot.range(place.query.toHost(range)));
}

/** The variable at the position, without its `?`. */
export function nameToRename(
  snapshot: Snapshot,
  position: lsp.Position,
): { range: lsp.Range; placeholder: string } | null {
  const place = snapshot.at(position);
  if (!place) return null;
  const { query, offset } = place;
  const own = snapshot.advisor
    .occurrences(query.text, offset, query.options)
    .find((it) => it.start <= offset && offset <= it.end);
  if (!own) return null;
  const name = { start: own.start + 1, end: own.end };
  // An editor refuses a range that the cursor is not in.
  const range = snapshot.range(query.toHost(offset === own.start ? own : name));
  return { range, placeholder: query.text.slice(name.start, name.end) };
}

export function rename(snapshot: Snapshot, position: lsp.Position, name: string): lsp.WorkspaceEdit | null {
  const place = snapshot.at(position);
  if (!place) return null;
  const { query, offset } = place;
  try {
    const result = query.edit(snapshot.advisor.rename(query.text, offset, name.trim(), query.options));
    if ("reason" in result) throw new Error(`The variable cannot be renamed, because ${result.reason}.`);
    return snapshot.workspaceEdit(result.edits);
  } catch (error) {
    throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, messageOf(error));
  }
}
