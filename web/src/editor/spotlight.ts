import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { Range } from "sparql-advisor";

export const setSpotlight = StateEffect.define<Range | undefined>();

const mark = Decoration.mark({ class: "spotlight" });

/** Marks the text that the pointer is on in a panel. */
export const spotlightField = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged }) {
    const effect = effects.findLast((candidate) => candidate.is(setSpotlight));
    if (!effect) return docChanged ? Decoration.none : marks;
    const range = effect.value;
    return range && range.start < range.end ? Decoration.set(mark.range(range.start, range.end)) : Decoration.none;
  },
  provide: (field) => EditorView.decorations.from(field),
});
