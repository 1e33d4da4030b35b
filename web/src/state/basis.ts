// What a result was made from, by which every panel tells whether it still applies.
import { sourcesFor } from "./statistics.js";
import type { TabContent } from "./tabs.js";
import { dataKey, engineOf } from "./target.js";

const ASPECTS = {
  query: (tab: TabContent): string => tab.query,
  target: dataKey,
  engine: (tab: TabContent): string => engineOf(tab) ?? "",
  statistics: (tab: TabContent): string => sourcesFor(tab).toSorted().join(" "),
};

export type Aspect = keyof typeof ASPECTS;
/** Only what the result depends on. `settings` stands for a panel's own form. */
export type Basis = Partial<Record<Aspect | "settings", string>>;

/** All but the text that the advisor's proofs and ratings depend on. */
export const ADVICE_ASPECTS: readonly Aspect[] = ["target", "engine", "statistics"];

export function basisOf(tab: TabContent, aspects: readonly Aspect[]): Basis {
  return Object.fromEntries(aspects.map((aspect) => [aspect, ASPECTS[aspect](tab)]));
}

export function changesBetween(made: Basis, now: Basis): (keyof Basis)[] {
  return (Object.keys(made) as (keyof Basis)[]).filter((aspect) => made[aspect] !== now[aspect]);
}
