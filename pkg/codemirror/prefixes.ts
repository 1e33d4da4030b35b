import { type EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { toChanges } from "../edits.js";
import { ask } from "./config.js";

/** Adds the PREFIX line for a well-known prefix as soon as its colon is typed. */
class PrefixDeclarer {
  readonly #view: EditorView;
  /** The offsets just after the colons that are yet to be looked at. */
  #colons: number[] = [];
  #isAsking = false;

  constructor(view: EditorView) {
    this.#view = view;
  }

  update({ transactions }: ViewUpdate): void {
    for (const transaction of transactions) {
      this.#colons = this.#colons.map((offset) => transaction.changes.mapPos(offset));
      if (!transaction.isUserEvent("input.type")) continue;
      transaction.changes.iterChanges((_from, _to, _start, end, text) => {
        if (text.sliceString(text.length - 1) === ":") this.#colons.push(end);
      });
    }
    if (!this.#isAsking && this.#colons.length > 0) void this.#declareAll();
  }

  destroy(): void {
    this.#colons = [];
  }

  async #declareAll(): Promise<void> {
    this.#isAsking = true;
    for (let offset = this.#colons[0]; offset !== undefined; offset = this.#colons[0]) {
      const { state } = this.#view;
      // A failure is reported by the analysis, which meets it too.
      const answer = await ask(state, (advisor, query, options) => advisor.complete(query, offset, options)).catch(
        () => undefined,
      );
      // Typing on after the colon does no harm. After any other change, the advisor is asked again.
      if (this.#colons[0] !== offset || this.#view.state.sliceDoc(0, offset) !== state.sliceDoc(0, offset)) continue;
      this.#colons.shift();
      const prefix = answer && state.sliceDoc(answer.range.start, offset);
      const edits = prefix?.endsWith(":") && answer?.items.find(({ insert }) => insert.startsWith(prefix))?.edits;
      if (edits && edits.length > 0) this.#view.dispatch({ changes: toChanges(edits), userEvent: "input.declare" });
    }
    this.#isAsking = false;
  }
}

export const declaringPrefixes = ViewPlugin.fromClass(PrefixDeclarer);
