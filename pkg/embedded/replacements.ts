// What a program puts values in place of, as in `.replace("%ID%", id)`, and what only such a step makes valid.
import { type Format, markers } from "./formats.js";
import { escapeRegExp } from "./literal.js";

/** The first argument, if it is a short string or a regular expression without operators. */
const CALL = /\breplace(?:All|First)?\(\s*(?:(["'`])([^\s"'`\\]{3,60})\1|\/([\w%#@<>-]{3,60})\/g?)\s*,/g;
const KEYWORD =
  /^(?:SELECT|DISTINCT|REDUCED|WHERE|ASK|CONSTRUCT|DESCRIBE|INSERT|DELETE|DATA|PREFIX|FILTER|OPTIONAL|UNION|GRAPH|VALUES|LIMIT|OFFSET|FROM)$/i;
/** Such as `ITEM_ID`, `%id%` or `**id**`, which nobody replaces in other text. */
const MARKER = /^(?:\{\d+\}|[A-Z][A-Z\d_]+|[^A-Za-z\d:./&]+[A-Za-z][\w.-]*[^A-Za-z\d]*)$/;
/** These are no SPARQL, so they are markers even if it is another module that replaces them. */
const PLAIN_MARKER = String.raw`\*\*[A-Za-z]\w*\*\*|@@\w+@@|(?<![\w:?$])__[A-Za-z]\w*__|(?<![\w%])%[A-Za-z]\w{2,}%`;
/** SPARQL takes no variable there. */
const SUBSTITUTED_VARIABLE = String.raw`(?<=\b(?:LIMIT|OFFSET|limit|offset|FROM) )[?$]\w+`;
/** Jena's ParameterizedSparqlString counts each `?` that stands alone. */
const LONE_MARK = String.raw`(?<=[\s(,])\?(?=[\s;,.)])`;

export class Replacements {
  /** The variables that are replaced, without their `?`. */
  readonly variables: string[];
  readonly #ofMarkers: Format;
  readonly #ofAllWords: Format;

  constructor(source: string) {
    const replaced = [...new Set(Array.from(source.matchAll(CALL), (call) => call[2] ?? call[3] ?? ""))];
    const isVariable = (word: string): boolean => /^[?$]\w+$/.test(word);
    const words = replaced.filter((word) => /[A-Za-z\d]/.test(word) && !isVariable(word) && !KEYWORD.test(word));
    const others = source.includes("ParameterizedSparqlString") ? [LONE_MARK] : [];
    const format = (chosen: string[]): Format => {
      const patterns = chosen.toSorted((a, b) => b.length - a.length).map(escapeRegExp);
      return markers(
        new RegExp([...patterns, PLAIN_MARKER, SUBSTITUTED_VARIABLE, ...others].join("|"), "g"),
        (it) => it === "?",
      );
    };
    this.variables = replaced.filter(isVariable).map((word) => word.slice(1));
    this.#ofMarkers = format(words.filter((word) => MARKER.test(word)));
    this.#ofAllWords = format(words);
  }

  /** `isReplacedIn` says that the program calls `replace` on this very string. */
  formatOf(isReplacedIn: boolean): Format {
    return isReplacedIn ? this.#ofAllWords : this.#ofMarkers;
  }
}
