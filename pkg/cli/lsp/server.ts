// The language server: what it offers, and which document each request is about.
import { fileURLToPath } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import * as lsp from "vscode-languageserver/node";
import { messageOf } from "../../runtime/platform.js";
import { PROJECT_FILE } from "../project/file.js";
import type { Flags } from "../project/settings.js";
import { VERSION } from "../version.js";
import { completion, formatting, hover, nameToRename, occurrences, rename } from "./editing.js";
import { ACTION_KINDS, codeActions, diagnostics } from "./findings.js";
import { Projects } from "./projects.js";
import { frozen, Snapshot } from "./snapshot.js";

/** How long typing must pause before a document is analysed. */
const PAUSE_MS = 150;

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental, save: true },
  codeActionProvider: { codeActionKinds: ACTION_KINDS },
  completionProvider: { triggerCharacters: ["?", ":", "<"] },
  hoverProvider: true,
  documentFormattingProvider: true,
  documentRangeFormattingProvider: true,
  documentHighlightProvider: true,
  referencesProvider: true,
};

export function serve(flags: Flags): void {
  const connection = lsp.createConnection(process.stdin, process.stdout);
  const workspace = new Workspace(connection, flags);
  let canWatch = false;

  connection.onInitialize(({ capabilities, workspaceFolders, rootUri }) => {
    workspace.root = pathOf(workspaceFolders?.[0]?.uri ?? rootUri ?? "") ?? workspace.root;
    canWatch = capabilities.workspace?.didChangeWatchedFiles?.dynamicRegistration ?? false;
    const renameProvider = capabilities.textDocument?.rename?.prepareSupport ? { prepareProvider: true } : true;
    return {
      capabilities: { ...CAPABILITIES, renameProvider },
      serverInfo: { name: "sparql-advisor", version: VERSION },
    };
  });
  connection.onInitialized(() => {
    if (!canWatch) return;
    const watchers = [{ globPattern: `**/${PROJECT_FILE}` }];
    connection.client
      .register(lsp.DidChangeWatchedFilesNotification.type, { watchers })
      .catch(() => "saving tells us too");
  });
  connection.onDidChangeWatchedFiles(() => workspace.checkAll());

  const answering =
    <Params extends { textDocument: lsp.TextDocumentIdentifier }, Result>(
      answer: (snapshot: Snapshot, params: Params) => Result,
    ) =>
    async (params: Params): Promise<Result | null> => {
      const snapshot = await workspace.snapshot(params.textDocument.uri);
      return snapshot ? answer(snapshot, params) : null;
    };
  connection.onCodeAction(answering((snapshot, { range, context }) => codeActions(snapshot, range, context.only)));
  connection.onCompletion(answering((snapshot, { position }) => completion(snapshot, position)));
  connection.onHover(answering((snapshot, { position }) => hover(snapshot, position)));
  connection.onDocumentFormatting(answering((snapshot) => formatting(snapshot)));
  connection.onDocumentRangeFormatting(answering((snapshot, { range }) => formatting(snapshot, range)));
  connection.onDocumentHighlight(
    answering((snapshot, { position }) => occurrences(snapshot, position).map((range) => ({ range }))),
  );
  connection.onReferences(
    answering((snapshot, { position, textDocument: { uri } }) =>
      occurrences(snapshot, position).map((range) => ({ uri, range })),
    ),
  );
  connection.onPrepareRename(answering((snapshot, { position }) => nameToRename(snapshot, position)));
  connection.onRenameRequest(answering((snapshot, { position, newName }) => rename(snapshot, position, newName)));
  connection.listen();
}

/** The open documents, whose diagnostics it keeps current. */
class Workspace {
  /** Where the project file of a document without a path is looked for. */
  root = process.cwd();
  readonly #connection: lsp.Connection;
  readonly #documents = new lsp.TextDocuments(TextDocument);
  readonly #projects: Projects;
  readonly #timers = new Map<string, NodeJS.Timeout>();
  readonly #snapshots = new Map<string, { key: string; advisor: object; snapshot: Promise<Snapshot> }>();

  constructor(connection: lsp.Connection, flags: Flags) {
    this.#connection = connection;
    this.#projects = new Projects(flags, (message) => {
      void connection.sendNotification(lsp.ShowMessageNotification.type, { type: lsp.MessageType.Error, message });
    });
    this.#documents.onDidChangeContent(({ document }) => this.#checkSoon(document.uri));
    // Not every editor watches files, so each save is a chance to notice other settings.
    this.#documents.onDidSave(() => this.checkAll());
    this.#documents.onDidClose(({ document: { uri } }) => {
      clearTimeout(this.#timers.get(uri));
      this.#timers.delete(uri);
      this.#snapshots.delete(uri);
      void connection.sendDiagnostics({ uri, diagnostics: [] });
    });
    this.#documents.listen(connection);
  }

  /** Of the document as it is now, under the settings as they are on disk. */
  async snapshot(uri: string): Promise<Snapshot | undefined> {
    const open = this.#documents.get(uri);
    if (!open) return undefined;
    const document = frozen(open);
    const settings = await this.#projects.settingsFor(pathOf(uri) ?? this.root);
    const key = JSON.stringify([document.version, settings.options]);
    const known = this.#snapshots.get(uri);
    if (known?.key === key && known.advisor === settings.advisor) return known.snapshot;
    const snapshot = Snapshot.of(document, settings);
    if (this.#documents.get(uri) === open) this.#snapshots.set(uri, { key, advisor: settings.advisor, snapshot });
    return snapshot;
  }

  checkAll(): void {
    for (const uri of this.#documents.keys()) this.#checkSoon(uri);
  }

  #checkSoon(uri: string): void {
    clearTimeout(this.#timers.get(uri));
    const check = (): void => void this.#check(uri).catch((error) => this.#connection.console.error(messageOf(error)));
    this.#timers.set(uri, setTimeout(check, PAUSE_MS));
  }

  async #check(uri: string): Promise<void> {
    const version = this.#documents.get(uri)?.version;
    const snapshot = await this.snapshot(uri);
    // It may have changed or been closed while statistics were loading.
    if (!snapshot || this.#documents.get(uri)?.version !== version) return;
    await this.#connection.sendDiagnostics({ uri, version, diagnostics: diagnostics(snapshot) });
  }
}

/** Undefined for a document that is no file of this computer. A notebook's cell has the path of its notebook. */
function pathOf(uri: string): string | undefined {
  try {
    return fileURLToPath(uri.replace(/^vscode-notebook-cell:\/*/, "file:///"));
  } catch {
    return undefined;
  }
}
