// What the widget shows of Tune: the cause, the faster query, and what else was tried.
import { element, prose } from "../dom.js";
import type { Diagnosis, Tuning } from "../endpoint/types.js";
import { describeBottleneck } from "../write-up/diagnosis.js";
import { describeCandidate, describeTuning, rankCandidates } from "../write-up/tuning.js";
import { bullets, button } from "./parts.js";
import { preview } from "./preview.js";
import type { Actions } from "./view.js";

/** The cause alone, while the search goes on. */
export function earlyPanel(query: string, diagnosis: Diagnosis, { select }: Actions): HTMLElement {
  return element("div", { class: "tuning", part: "tuning" }, cause(query, diagnosis, select));
}

/** `query` is the editor's text: the one that was tuned, or the fastest. */
export function tuningPanel(tuning: Tuning, query: string, { replace, select }: Actions): HTMLElement {
  const { original, best, diagnosis, summary, warnings, stopped } = tuning;
  const { hasWinner } = describeTuning(tuning);
  const isApplied = query !== original.query;
  const tradeoffs = hasWinner ? undefined : bullets(diagnosis?.bottleneck.tradeoffs ?? []);
  const apply = replace && (() => replace(best.query));
  return element(
    "div",
    { class: "tuning", part: "tuning" },
    element("p", {}, element("strong", {}, ...prose(summary))),
    diagnosis
      ? cause(original.query, diagnosis, isApplied ? undefined : select)
      : best.cause !== undefined && element("p", {}, "Why it was slow: ", ...prose(best.cause)),
    tradeoffs && element("div", {}, element("strong", {}, "What you could give up for speed"), tradeoffs),
    bullets(stopped ? [stopped.message, ...warnings] : warnings),
    hasWinner && preview(original.query, best.query),
    isApplied && element("p", { class: "proven" }, "The fastest is in the editor."),
    hasWinner &&
      !isApplied &&
      element("div", { class: "buttons" }, button("best", "Use the fastest", apply, "primary")),
    candidates(tuning, isApplied ? "Your earlier query" : "Your query"),
  );
}

/** Without `select`, the editor holds another text. */
function cause(query: string, { bottleneck }: Diagnosis, select: Actions["select"] | undefined): HTMLElement {
  const { title, place, basis } = describeBottleneck(query, bottleneck);
  return element(
    "div",
    { class: "cause", part: "cause" },
    element(
      "div",
      { class: "buttons" },
      element("strong", {}, title),
      place && button("cause", place.lines, select && (() => select(place.range)), "link"),
    ),
    element("p", {}, ...prose(bottleneck.message), " ", place && element("span", { class: "muted" }, basis)),
  );
}

function candidates(tuning: Tuning, originalLabel: string): HTMLElement {
  const rows = [tuning.original, ...rankCandidates(tuning)].map((candidate) => {
    const { label, status, failure } = candidate;
    const { time, outcome } = describeCandidate(candidate);
    const isOriginal = status === "original";
    return element(
      "tr",
      { class: status },
      element("th", { scope: "row" }, ...prose(isOriginal ? originalLabel : label)),
      element("td", { class: "time" }, time),
      element("td", {}, isOriginal ? (failure?.message ?? "") : outcome),
    );
  });
  const head = ["Formulation", "Median", "Outcome"].map((name) => element("th", { scope: "col" }, name));
  return element("table", {}, element("thead", {}, element("tr", {}, ...head)), element("tbody", {}, ...rows));
}
