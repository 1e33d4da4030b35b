// What the widget shows. Everything from a query, a file or a server goes in as text.
import { element, prose } from "../dom.js";
import { Lines } from "../lines.js";
import { describeSafety, type FindingGroup, groupFindings, type Range, type Report, type Rewrite } from "../report.js";
import { counted } from "../words.js";
import { bullets, button } from "./parts.js";
import { preview } from "./preview.js";

/** An action that is absent is not offered. */
export interface Actions {
  start?: () => void;
  select: (range: Range) => void;
  replace?: (text: string) => void;
  undo?: () => void;
  harvest?: () => void;
  verify?: (check: string) => void;
  tune?: () => void;
  cancel?: () => void;
}

export interface Analysis {
  query: string;
  report: Report;
}

const MOST_FINDINGS = 50;
const SEVERITIES = { error: "Error", warning: "Warning", info: "Note" };

export function toolbar(analysis: Analysis | undefined, actions: Actions): HTMLElement[] {
  const { replace } = actions;
  const optimized = analysis?.report.applied.length ? analysis.report.optimized : undefined;
  return [
    button("start", "Check the query", actions.start, "primary"),
    button("undo", "Undo", actions.undo),
    button("all", "Apply all proven", replace && optimized !== undefined ? () => replace(optimized) : undefined),
    button("harvest", "Get statistics", actions.harvest),
    button("run", "Tune", actions.tune, "primary"),
    button("run", "Cancel", actions.cancel),
  ].filter((node) => node !== undefined);
}

export function summarize({ findings }: Report): string {
  const counts = Object.entries(SEVERITIES).flatMap(([severity, noun]) => {
    const count = findings.filter((finding) => finding.severity === severity && !finding.alternative).length;
    return count === 0 ? [] : [counted(count, noun.toLowerCase())];
  });
  return counts.join(", ") || "No findings";
}

export function findingList({ query, report }: Analysis, actions: Actions): HTMLElement | undefined {
  const lines = new Lines(query);
  const groups = groupFindings(report.findings);
  const items = groups.slice(0, MOST_FINDINGS).map((group, index) => {
    const key = `${group.finding.rule} ${index}`;
    return findingItem(key, group, query, lines.position(group.finding.range.start).line, actions);
  });
  if (groups.length > MOST_FINDINGS)
    items.push(element("li", { class: "muted" }, `… and ${groups.length - MOST_FINDINGS} more`));
  return items.length === 0 ? undefined : element("ul", { class: "findings", part: "findings" }, ...items);
}

function findingItem(
  key: string,
  { finding, rewrites }: FindingGroup,
  query: string,
  line: number,
  actions: Actions,
): HTMLElement {
  const summary = element(
    "summary",
    { "data-key": `${key} summary` },
    element("span", { class: `severity ${finding.severity}` }, SEVERITIES[finding.severity]),
    " ",
    element("span", {}, ...prose(finding.message)),
  );
  const details = element(
    "details",
    { "data-key": key },
    summary,
    element("p", {}, ...prose(finding.explanation), " ", element("code", { class: "muted" }, finding.rule)),
    ...rewrites.map((rewrite, index) => rewriteBlock(`${key} ${index}`, rewrite, query, actions)),
  );
  const { replace } = actions;
  const [first] = rewrites;
  // What may change the answers is applied only beside its evidence.
  const apply = replace && first?.proven ? () => replace(first.query) : undefined;
  const place = button(`${key} line`, `Line ${line}`, () => actions.select(finding.range), "link");
  const shortcuts = element("div", { class: "buttons" }, button(`${key} apply`, "Apply", apply, "shortcut"), place);
  return element("li", { part: "finding" }, details, shortcuts);
}

function rewriteBlock(key: string, rewrite: Rewrite, query: string, { replace, verify }: Actions): HTMLElement {
  const { title, proven, check, evidence, steps = [], cautions = [] } = rewrite;
  const safety = element("span", { class: proven ? "proven" : "warning" }, describeSafety(rewrite));
  return element(
    "div",
    { class: "rewrite" },
    element("p", {}, element("strong", {}, ...prose(title)), " · ", safety),
    bullets([...steps, ...evidence]),
    ...cautions.map((caution) => element("p", { class: "warning" }, ...prose(caution))),
    preview(query, rewrite.query),
    element(
      "div",
      { class: "buttons" },
      button(`${key} apply`, proven ? "Apply" : "Apply anyway", replace && (() => replace(rewrite.query))),
      button(`${key} verify`, "Verify on the endpoint", verify && check && !proven ? () => verify(check) : undefined),
    ),
  );
}
