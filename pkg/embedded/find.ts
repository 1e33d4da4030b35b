import type { HostLanguage } from "./languages.js";
import { type EmbeddedQuery, embeddedQuery, type Found } from "./query.js";
import { FORM_WORD } from "./sniff.js";

/** For a host that holds others, as a notebook holds Python. */
export type Find = (text: string, language: HostLanguage) => Promise<Found[]>;

/** The whole queries of a text, in its order. Throws for a notebook or a Turtle file that cannot be parsed. */
export async function findQueries(text: string, language: HostLanguage): Promise<EmbeddedQuery[]> {
  return (await find(text, language)).sort((a, b) => a.range.start - b.range.start).map(embeddedQuery);
}

/** A language's parser is loaded when a text of it may hold a query. */
const find: Find = async (text, language) => {
  if (!FORM_WORD.test(text)) return [];
  switch (language) {
    case "python":
      return (await import("./hosts/python.js")).findInPython(text);
    case "javascript":
    case "typescript":
      return (await import("./hosts/javascript.js")).findInJavaScript(text, language);
    case "java":
      return (await import("./hosts/java.js")).findInJava(text);
    case "markdown":
      return (await import("./hosts/markdown.js")).findInMarkdown(text, find);
    case "notebook":
      return (await import("./hosts/notebook.js")).findInNotebook(text, find);
    case "turtle":
      return text.includes("/ns/shacl#") ? (await import("./hosts/turtle.js")).findInTurtle(text) : [];
  }
};
