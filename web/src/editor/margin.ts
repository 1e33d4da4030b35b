// Measured rows and time beside the lines of the query, and a mark on the part to blame.
import { type Extension, RangeSet, StateEffect, StateField, type Text } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, gutter, GutterMarker } from "@codemirror/view";
import { describeBottleneck, type Diagnosis, type ListedStep, listSteps } from "sparql-advisor";

export interface Measurements {
  /** The text that was measured. */
  query: string;
  diagnosis: Diagnosis;
  isBlaming: boolean;
}

export const setMeasurements = StateEffect.define<Measurements | undefined>();

/** Longer counts are cut short, to leave the query its room. They round down, since some are lower bounds. */
const LONGEST_COUNT = 99_999;
const SHORT = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3, roundingMode: "trunc" });

class StepMarker extends GutterMarker {
  readonly #listed: ListedStep;
  readonly #share: number;

  constructor(listed: ListedStep, share: number) {
    super();
    this.#listed = listed;
    this.#share = share;
  }

  override toDOM(): Node {
    const { step, depth, isBlamed, rowsText, timeText, details } = this.#listed;
    const cell = (className: string, textContent: string): HTMLElement =>
      Object.assign(document.createElement("span"), { className, textContent });
    const marker = cell(`step-marker${isBlamed ? " blamed" : ""}${depth === 0 ? " total" : ""}`, "");
    marker.title = `${step.label}\n${details}`;
    marker.style.setProperty("--share", String(this.#share));
    const counted = step.rows ?? 0;
    const count = counted > LONGEST_COUNT ? rowsText.replace(/[\d,]+/, SHORT.format(counted)) : rowsText;
    const rows = cell(step.rows === undefined ? "rows estimated" : "rows", count);
    rows.append(cell("unit", step.rows === 1 ? " row" : " rows"));
    marker.append(rows, cell("time", timeText));
    return marker;
  }
}

interface Margin {
  markers: RangeSet<GutterMarker>;
  blame: DecorationSet;
}

const NOTHING: Margin = { markers: RangeSet.empty, blame: Decoration.none };
const blameMark = Decoration.mark({ class: "blame" });

const margin = StateField.define<Margin>({
  create: () => NOTHING,
  update(value, { effects, docChanged, newDoc }) {
    const effect = effects.findLast((candidate) => candidate.is(setMeasurements));
    if (!effect) return docChanged ? NOTHING : value;
    return effect.value?.query === newDoc.toString() ? draw(effect.value, newDoc) : NOTHING;
  },
  provide: (field) => EditorView.decorations.from(field, ({ blame }) => blame),
});

function draw({ query, diagnosis, isBlaming }: Measurements, doc: Text): Margin {
  const steps = listSteps(diagnosis).map((listed) => ({ ...listed, isBlamed: isBlaming && listed.isBlamed }));
  const fullMs = steps.reduce((longest, { ms = 0 }) => Math.max(longest, ms), 1);
  // Of the steps that start on one line, it shows the one to blame, or else the one that takes longest.
  const weight = ({ isBlamed, ms = -1 }: ListedStep): number => (isBlamed ? Infinity : ms);
  const byLine = new Map<number, ListedStep>();
  for (const listed of steps) {
    const { from } = doc.lineAt(Math.min(listed.step.range.start, doc.length));
    const rival = byLine.get(from);
    if (!rival || weight(listed) > weight(rival)) byLine.set(from, listed);
  }
  const markers = [...byLine].map(([from, listed]) => new StepMarker(listed, (listed.ms ?? 0) / fullMs).range(from));
  const blamed = isBlaming ? describeBottleneck(query, diagnosis.bottleneck).place?.range : undefined;
  return {
    markers: RangeSet.of(markers, true),
    blame: blamed ? Decoration.set(blameMark.range(blamed.start, blamed.end)) : Decoration.none,
  };
}

export const measuredMargin: Extension = [
  margin,
  gutter({ class: "step-margin", markers: ({ state }) => state.field(margin).markers }),
];
