import { EditorView } from "@codemirror/view";
import type { TokenClass } from "../assist.js";

/** Light and dark. The custom property `--sparql-CLASS` overrides each. */
const COLOURS: Partial<Record<TokenClass, [string, string]>> = {
  keyword: ["#7a2fb8", "#d2a8ff"],
  function: ["#8a4600", "#ffb86b"],
  variable: ["#0550ae", "#79c0ff"],
  iri: ["#0a6b62", "#6fd6c8"],
  prefixedName: ["#0a6b62", "#6fd6c8"],
  blank: ["#0550ae", "#79c0ff"],
  string: ["#a3233b", "#ffa198"],
  number: ["#a3233b", "#ffa198"],
  comment: ["#5b6470", "#a0a9b4"],
};

const tokenRules = Object.entries(COLOURS).flatMap(([name, [light, dark]]) => [
  [`&light .cm-sparql-${name}`, { color: `var(--sparql-${name}, ${light})` }],
  [`&dark .cm-sparql-${name}`, { color: `var(--sparql-${name}, ${dark})` }],
]);

export const theme = EditorView.baseTheme({
  ...Object.fromEntries(tokenRules),
  ".cm-sparql-finding, .cm-sparql-hover": { maxWidth: "min(60ch, 85vw)", overflowWrap: "anywhere" },
  ".cm-sparql-hover": { padding: "6px 8px" },
  ".cm-sparql-finding p, .cm-sparql-hover p": { margin: "4px 0" },
});
