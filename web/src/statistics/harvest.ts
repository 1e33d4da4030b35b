import { batch } from "@preact/signals";
import { ENGINES } from "sparql-advisor";
import { runner } from "../state/advisor.js";
import { runJob } from "../state/jobs.js";
import { notify, notifyError } from "../state/notices.js";
import { RELAY } from "../state/relay.js";
import { createSource, replaceSource, setSourceUsed, type Source, sources } from "../state/sources.js";
import { activeTab, changeTab, findTab } from "../state/tabs.js";
import { connect, dataKey, graphsKey } from "../state/target.js";

interface HarvestChoice {
  /** The quick form: only this query's terms. */
  query?: string;
  /** False to count even where the endpoint publishes VoID. */
  published?: boolean;
  fingerprints?: boolean;
  resume?: NonNullable<Source["resume"]>["state"];
}

/** Gets statistics from the active tab's endpoint. They take the place of an earlier harvest of the same kind. */
export function harvest(choice: HarvestChoice): void {
  const tab = activeTab.peek();
  const { url } = tab.endpoint;
  const [data, graphs] = [dataKey(tab), graphsKey(tab.endpoint)];
  runJob("Asking the endpoint…", async (job) => {
    const [endpoint, control] = await connect(tab, job);
    const result = await runner.harvest({ endpoint, ...choice }, control);
    const place = (url === RELAY?.url ? RELAY.target : url).replace(/^https?:\/\/|\?.*$/g, "");
    const name = choice.query === undefined ? place : `${place} (quick)`;
    const earlier = sources
      .peek()
      .filter(
        (old) =>
          old.endpoint === url &&
          (old.graphs ?? graphs) === graphs &&
          (old.name === name || choice.query === undefined),
      );
    const now = findTab(tab.id);
    const isSameTarget = now !== undefined && dataKey(now) === data;
    batch(() => {
      const source = createSource({
        name,
        origin: "harvest",
        statistics: new Blob([result.statistics]),
        warnings: result.warnings,
        endpoint: url,
        graphs,
        resume: result.resume && { state: result.resume, query: choice.query, fingerprints: choice.fingerprints },
      });
      // A harvest that was cut short must not destroy a whole one.
      for (const old of earlier) {
        if (result.complete || old.resume) replaceSource(old, source);
        else if (isSameTarget) setSourceUsed(old.id, false, tab.id);
      }
      if (!isSameTarget) return;
      setSourceUsed(source.id, true, tab.id);
      if (!now.engine) changeTab({ engine: ENGINES.find((engine) => engine === result.engine) }, tab.id);
    });
    const unused = !isSameTarget && `The tab has left that target, so “${name}” is only listed under Statistics.`;
    notify(
      [result.summary, result.stopped?.message, unused].filter(Boolean).join(" "),
      result.complete ? "info" : "warning",
    );
  }).catch(notifyError);
}
