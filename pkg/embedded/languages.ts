export type HostLanguage = "python" | "javascript" | "typescript" | "java" | "markdown" | "notebook" | "turtle";

/** Each language's extensions, and then the other names that editors and Markdown fences give it. */
const NAMES: Record<HostLanguage, [extensions: string[], others: string[]]> = {
  python: [["py", "pyi", "pyw"], ["python3"]],
  javascript: [["js", "mjs", "cjs", "jsx"], ["javascriptreact"]],
  typescript: [["ts", "mts", "cts", "tsx"], ["typescriptreact"]],
  java: [["java"], []],
  markdown: [["md", "markdown", "mdx"], []],
  notebook: [["ipynb"], ["jupyter"]],
  turtle: [["ttl", "trig", "shacl"], []],
};
const LANGUAGES = Object.keys(NAMES) as HostLanguage[];

/** The language of a file that may hold queries, by its extension. */
export function hostLanguageOf(path: string): HostLanguage | undefined {
  const extension = /\.(\w+)$/.exec(path)?.[1]?.toLowerCase() ?? "";
  return LANGUAGES.find((language) => NAMES[language][0].includes(extension));
}

/** The language that an editor's language id or a fence's label names. */
export function hostLanguageNamed(name: string): HostLanguage | undefined {
  return LANGUAGES.find((language) => [language, ...NAMES[language].flat()].includes(name.toLowerCase()));
}
