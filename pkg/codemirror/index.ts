// SPARQL support for CodeMirror 6: highlighting, findings with quick fixes, completion, hover and formatting.
import { autocompletion } from "@codemirror/autocomplete";
import { EditorState, type Extension } from "@codemirror/state";
import { complete, hover, indentation } from "./assist.js";
import { type AdvisorConfig, configFacet } from "./config.js";
import { findings } from "./findings.js";
import { highlighting } from "./highlight.js";
import { keys } from "./keys.js";
import { declaringPrefixes } from "./prefixes.js";
import { theme } from "./theme.js";

export { applyProven, applyRewrite, formatQuery } from "./commands.js";
export type { AdvisorConfig } from "./config.js";
export { refreshAdvice } from "./findings.js";

const languageData = [
  {
    autocomplete: complete,
    commentTokens: { line: "#" },
    closeBrackets: { brackets: ["(", "[", "{", "'", '"'] },
    indentOnInput: /^\s*[})\]]$/,
    wordChars: "?$",
  },
];

export function sparqlAdvisor(config: AdvisorConfig): Extension {
  return [
    configFacet.of(config),
    EditorState.languageData.of(() => languageData),
    highlighting,
    findings(config.delay ?? 150),
    autocompletion(),
    config.declarePrefixes ? declaringPrefixes : [],
    hover,
    indentation,
    keys,
    theme,
  ];
}
