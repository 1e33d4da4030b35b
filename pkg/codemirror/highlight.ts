import { StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import type { TokenClass } from "../assist.js";
import { ask } from "./config.js";

/** Past this many characters, colouring each keystroke would cost more than it gives. */
const LONGEST_COLOURED = 1_000_000;

const setTokens = StateEffect.define<DecorationSet>();

/** Colours move with the text until the advisor has answered. */
const tokens = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (value, { effects, changes }) => effects.find((effect) => effect.is(setTokens))?.value ?? value.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

const marks = new Map<TokenClass, Decoration>();

function markFor(tokenClass: TokenClass): Decoration {
  const mark = marks.get(tokenClass) ?? Decoration.mark({ class: `cm-sparql-${tokenClass}`, inclusiveEnd: true });
  marks.set(tokenClass, mark);
  return mark;
}

/** Keeps one request in flight, so that fast typing does not queue work. */
class Highlighter {
  readonly #view: EditorView;
  #isAsking = false;
  #isDestroyed = false;

  constructor(view: EditorView) {
    this.#view = view;
    void this.#refresh();
  }

  update({ docChanged }: ViewUpdate): void {
    if (docChanged && !this.#isAsking) void this.#refresh();
  }

  destroy(): void {
    this.#isDestroyed = true;
  }

  async #refresh(): Promise<void> {
    this.#isAsking = true;
    let asked: Text;
    let decorations: DecorationSet;
    do {
      const { state } = this.#view;
      asked = state.doc;
      // A failure is reported by the analysis, which meets it too.
      const spans = await ask(state, (advisor, query) =>
        query.length > LONGEST_COLOURED ? [] : advisor.highlight(query),
      ).catch(() => []);
      decorations = Decoration.set(spans.map((span) => markFor(span.class).range(span.start, span.end)));
    } while (asked !== this.#view.state.doc && !this.#isDestroyed);
    this.#isAsking = false;
    if (!this.#isDestroyed) this.#view.dispatch({ effects: setTokens.of(decorations) });
  }
}

export const highlighting = [tokens, ViewPlugin.fromClass(Highlighter)];
