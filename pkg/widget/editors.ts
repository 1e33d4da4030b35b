// The host's query editor, behind one interface. Editors are known by their shape, so none of their code is imported.
import { differingPart, toChanges } from "../edits.js";
import type { Range } from "../report.js";

export interface Editor {
  /** The same object for as long as it is the same editor. */
  identity: object;
  isReadOnly(): boolean;
  text(): string;
  /** Changes the text as one step of the editor's own history. */
  replace(text: string): void;
  select(range: Range): void;
}

interface Position {
  line: number;
  ch: number;
}

/** CodeMirror 5, which YASQE extends. */
export interface CodeMirror5 {
  getValue(): string;
  getOption(name: "readOnly"): unknown;
  posFromIndex(offset: number): Position;
  replaceRange(text: string, from: Position, to: Position): void;
  setSelection(anchor: Position, head: Position): void;
  focus(): void;
}

export interface CodeMirror6 {
  state: { doc: { toString(): string }; readOnly: boolean };
  dispatch(change: object): void;
  focus(): void;
}

export type HostEditor = HTMLTextAreaElement | CodeMirror5 | CodeMirror6;

/** Where CodeMirror keeps its editor on the DOM. Version 6 has had three such places. */
interface EditorElement extends Element {
  CodeMirror?: CodeMirror5;
  cmTile?: { root?: { view?: CodeMirror6 } };
  cmView?: { view?: CodeMirror6; rootView?: { view?: CodeMirror6 } };
}

const EDITORS = ".yasqe .CodeMirror, .yasqe .cm-content";
const OTHER_EDITORS = ".CodeMirror, .cm-content";

/** The editor that shows in or at `host`. YASGUI has one for each tab, and more for results. */
export function findEditor(host: Element): HostEditor | undefined {
  if (host instanceof HTMLTextAreaElement) {
    // An editor made from a textarea hides it and stands after it.
    const next = host.nextElementSibling;
    const isReplaced = !isShown(host) && next?.matches(".CodeMirror, .cm-editor, .yasqe");
    return (isReplaced && next && findEditor(next)) || host;
  }
  for (const selector of [EDITORS, OTHER_EDITORS, "textarea"]) {
    const candidates: EditorElement[] = host.matches(selector) ? [host] : [...host.querySelectorAll(selector)];
    if (candidates.length === 0) continue;
    const shown = candidates.find(isShown);
    if (shown instanceof HTMLTextAreaElement) return shown;
    return shown?.CodeMirror ?? shown?.cmTile?.root?.view ?? shown?.cmView?.rootView?.view ?? shown?.cmView?.view;
  }
  return undefined;
}

function isShown(element: Element): boolean {
  return element.getClientRects().length > 0;
}

export function adapt(editor: HostEditor): Editor {
  if (editor instanceof HTMLTextAreaElement) return adaptTextArea(editor);
  return "dispatch" in editor ? adaptCodeMirror6(editor) : adaptCodeMirror5(editor);
}

function adaptTextArea(area: HTMLTextAreaElement): Editor {
  const select = ({ start, end }: Range): void => {
    area.setSelectionRange(start, end);
    area.focus();
  };
  return {
    identity: area,
    isReadOnly: () => area.readOnly || area.disabled,
    text: () => area.value,
    select,
    replace(text) {
      const edit = differingPart(area.value, text);
      select(edit);
      // Only this command keeps the browser's own undo. It types wherever the focus is, and heeds `maxlength`.
      if (area.matches(":focus")) document.execCommand("insertText", false, edit.text);
      if (area.value !== text) {
        area.value = text;
        area.dispatchEvent(new Event("input", { bubbles: true }));
      }
      area.dispatchEvent(new Event("change", { bubbles: true }));
    },
  };
}

function adaptCodeMirror5(editor: CodeMirror5): Editor {
  return {
    identity: editor,
    isReadOnly: () => Boolean(editor.getOption("readOnly")),
    text: () => editor.getValue(),
    select({ start, end }) {
      editor.setSelection(editor.posFromIndex(start), editor.posFromIndex(end));
      editor.focus();
    },
    replace(text) {
      const edit = differingPart(editor.getValue(), text);
      editor.replaceRange(edit.text, editor.posFromIndex(edit.start), editor.posFromIndex(edit.end));
    },
  };
}

function adaptCodeMirror6(view: CodeMirror6): Editor {
  return {
    identity: view,
    isReadOnly: () => view.state.readOnly,
    text: () => view.state.doc.toString(),
    select({ start, end }) {
      view.dispatch({ selection: { anchor: start, head: end }, scrollIntoView: true });
      view.focus();
    },
    replace(text) {
      view.dispatch({ changes: toChanges([differingPart(view.state.doc.toString(), text)]), userEvent: "rewrite" });
    },
  };
}
