// An editor's side of the protocol, on the library that VS Code uses, with the real server in a process.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { TextDocument } from "vscode-languageserver-textdocument";
import { createMessageConnection, StreamMessageReader, StreamMessageWriter } from "vscode-languageserver/node";
import { CLI } from "../package/support.js";

export async function startClient(folder, flags = []) {
  const server = spawn(process.execPath, [CLI, "lsp", "--stdio", ...flags], { stdio: ["pipe", "pipe", "inherit"] });
  const connection = createMessageConnection(
    new StreamMessageReader(server.stdout),
    new StreamMessageWriter(server.stdin),
  );
  const [messages, waiting] = [[], new Map()];
  connection.onNotification("window/showMessage", ({ message }) => messages.push(message));
  connection.onNotification("textDocument/publishDiagnostics", ({ uri, diagnostics }) =>
    waiting.get(uri)?.(diagnostics),
  );
  connection.listen();
  const capabilities = { textDocument: { rename: { prepareSupport: true } } };
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: pathToFileURL(folder).href,
    capabilities,
  });

  async function open(name, languageId, text) {
    const uri = name.includes(":") ? name : pathToFileURL(join(folder, name)).href;
    const document = TextDocument.create(uri, languageId, 1, text);
    /** Sends a notification, and gives the diagnostics that follow it. */
    const notify = (method, params) =>
      new Promise((resolve) => {
        waiting.set(uri, resolve);
        void connection.sendNotification(`textDocument/${method}`, params);
      });
    /** The position of `‸` in a piece of the text. */
    const at = (marked) => {
      const start = document.getText().indexOf(marked.replace("‸", ""));
      if (start < 0) throw new Error(`the document has no ${marked}`);
      return document.positionAt(start + marked.indexOf("‸"));
    };
    const ask = (method, params) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params });
    return {
      diagnostics: await notify("didOpen", { textDocument: { uri, languageId, version: 1, text } }),
      at,
      ask,
      actions: (marked, only) =>
        ask("codeAction", { range: { start: at(marked), end: at(marked) }, context: { diagnostics: [], only } }),
      textOf: (range) => document.getText(range),
      /** The text after a list of edits, or after a workspace's. */
      after: (edits) => TextDocument.applyEdits(document, edits.changes?.[uri] ?? edits),
      type(marked, typed) {
        const contentChanges = [{ range: { start: at(marked), end: at(marked) }, text: typed }];
        TextDocument.update(document, contentChanges, document.version + 1);
        return notify("didChange", { textDocument: { uri, version: document.version }, contentChanges });
      },
      save: () => notify("didSave", { textDocument: { uri } }),
      close: () => notify("didClose", { textDocument: { uri } }),
    };
  }

  /** Gives the server's exit status. */
  async function stop() {
    await connection.sendRequest("shutdown");
    const exited = once(server, "exit");
    await connection.sendNotification("exit");
    const [status] = await exited;
    connection.dispose();
    return status;
  }
  return { open, stop, messages };
}
