import { generateSample } from "../../web/sample/generate.js";
import { cachedFile } from "./cache.js";

/**
 * The path of the page's sample dataset, at about this many triples.
 * @param {number} triples
 * @param {"named" | "flat"} [layout] In its four named graphs, or all in the default graph.
 */
export function sampleDump(triples, layout = "named") {
  const quads = [...generateSample({ triples })].join("");
  return layout === "named" ? cachedFile(quads, "nq") : cachedFile(quads.replace(/ <[^ ]*> \.$/gm, " ."), "nt");
}
