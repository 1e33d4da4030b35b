// One version of a document, with its queries. A query file is a document that is all one query.
import type * as lsp from "vscode-languageserver";
import { TextDocument } from "vscode-languageserver-textdocument";
import type { Advisor } from "../../advisor.js";
import {
  type EmbeddedQuery,
  findQueries,
  hostLanguageNamed,
  hostLanguageOf,
  reportInHost,
} from "../../embedded/index.js";
import { startsAsQuery } from "../../embedded/sniff.js";
import type { AnalyzeOptions, Edit, Range, Report } from "../../report.js";
import { withLineEndsOf } from "../files.js";
import type { FileSettings } from "../project/settings.js";

const QUERY_FILE = /\.(rq|ru|sparql)$/i;
/** The last three are what editors call a file that they do not know. */
const QUERY_LANGUAGES = ["sparql", "rq", "plaintext", "text", ""];

export interface Query extends Pick<EmbeddedQuery, "text" | "range" | "toHost" | "toQuery" | "edit"> {
  isEmbedded: boolean;
  options: AnalyzeOptions;
  /** With its ranges and edits in the document's offsets. */
  report(): Report;
  /** The query after its proven rewrites, as `edit` takes it. */
  optimized(): string;
}

export class Snapshot {
  readonly advisor: Advisor;
  readonly queries: Query[];
  readonly #document: TextDocument;

  private constructor(document: TextDocument, advisor: Advisor, queries: Query[]) {
    this.#document = document;
    this.advisor = advisor;
    this.queries = queries;
  }

  /** `document` must not change afterwards; see `frozen`. */
  static async of(document: TextDocument, settings: FileSettings): Promise<Snapshot> {
    const { uri, languageId } = document;
    const text = document.getText();
    const isQueryFile = QUERY_FILE.test(uri) || languageId.toLowerCase() === "sparql";
    const language = isQueryFile ? undefined : (hostLanguageNamed(languageId) ?? hostLanguageOf(uri));
    if (language && !startsAsQuery(text)) {
      // A host that is being typed often cannot be parsed, which its own tools will say.
      const found = await findQueries(text, language).catch(() => []);
      return new Snapshot(
        document,
        settings.advisor,
        found.map((query) => embedded(query, text, settings)),
      );
    }
    const isQuery = isQueryFile || language !== undefined || QUERY_LANGUAGES.includes(languageId);
    return new Snapshot(document, settings.advisor, isQuery ? [whole(text, settings)] : []);
  }

  get text(): string {
    return this.#document.getText();
  }

  /** The query at a position, and the position's offset in it. */
  at(position: lsp.Position): { query: Query; offset: number } | undefined {
    const inDocument = this.#document.offsetAt(position);
    for (const query of this.queries) {
      const offset = query.toQuery(inDocument);
      if (offset !== undefined) return { query, offset };
    }
    return undefined;
  }

  offsets({ start, end }: lsp.Range): Range {
    return { start: this.#document.offsetAt(start), end: this.#document.offsetAt(end) };
  }

  range({ start, end }: Range): lsp.Range {
    return { start: this.#document.positionAt(start), end: this.#document.positionAt(end) };
  }

  textEdits(edits: Edit[]): lsp.TextEdit[] {
    return edits.map((edit) => {
      // The protocol has no position between CR and LF, so an edit that ends or starts there takes in both.
      const splits = (offset: number): boolean => this.text[offset - 1] === "\r" && this.text[offset] === "\n";
      const [before, after] = [splits(edit.start) ? "\r" : "", splits(edit.end) ? "\n" : ""];
      const range = this.range({ start: edit.start - before.length, end: edit.end + after.length });
      return { range, newText: withLineEndsOf(this.text, before + edit.text + after) };
    });
  }

  workspaceEdit(edits: Edit[]): lsp.WorkspaceEdit {
    return { changes: { [this.#document.uri]: this.textEdits(edits) } };
  }
}

/** A copy, since the library changes a document in place while a request waits for its settings. */
export function frozen(document: TextDocument): TextDocument {
  return TextDocument.create(document.uri, document.languageId, document.version, document.getText());
}

function whole(text: string, { advisor, options }: FileSettings): Query {
  const report = once(() => advisor.analyze(text, options));
  return {
    isEmbedded: false,
    text,
    range: { start: 0, end: text.length },
    options,
    toHost: (range) => range,
    toQuery: (offset) => offset,
    edit: (edits) => ({ edits: [...edits] }),
    report,
    optimized: () => report().optimized,
  };
}

function embedded(query: EmbeddedQuery, hostText: string, settings: FileSettings): Query {
  const options = { ...settings.options, ...query.options };
  const own = once(() => settings.advisor.analyze(query.text, options));
  const report = once(() => reportInHost(own(), query, hostText));
  return { ...query, isEmbedded: true, options, report, optimized: () => own().optimized };
}

function once<Value extends object>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}
