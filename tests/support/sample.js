import { generateSample } from "../../web/sample/generate.js";
import { cachedFile } from "./cache.js";

/**
 * The path of the page's sample dataset, at about this many triples, as N-Quads.
 * @param {number} triples
 */
export const sampleDump = (triples) => cachedFile([...generateSample({ triples })].join(""), "nq");
