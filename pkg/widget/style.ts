/** Adopted as a constructed style sheet, which a Content-Security-Policy allows without `unsafe-inline`. */
export const STYLE = `
:host { display: block; min-width: 0; margin-block: 8px; }
:host([hidden]), [hidden] { display: none !important; }
:host([theme="light"]) { color-scheme: light; }
:host([theme="dark"]) { color-scheme: dark; }
* { box-sizing: border-box; }
section {
  --background: var(--sparql-advisor-background, light-dark(#fff, #161b22));
  --text: var(--sparql-advisor-text, light-dark(#1f2328, #e6edf3));
  --muted: var(--sparql-advisor-muted, light-dark(#59636e, #a0a9b4));
  --border: var(--sparql-advisor-border, light-dark(#d1d9e0, #3d444d));
  --accent: var(--sparql-advisor-accent, light-dark(#0b5cc4, #79b8ff));
  --error: var(--sparql-advisor-error, light-dark(#c01f2f, #ff938a));
  --warning: var(--sparql-advisor-warning, light-dark(#855700, #e3b341));
  --proven: var(--sparql-advisor-proven, light-dark(#176f31, #6fdd8b));
  --radius: var(--sparql-advisor-radius, 6px);
  --code: ui-monospace, Menlo, Consolas, monospace;
  background: var(--background); color: var(--text);
  border: 1px solid var(--border); border-radius: var(--radius);
  font: var(--sparql-advisor-font, 14px/1.45 system-ui, sans-serif);
  text-align: start; white-space: normal; overflow-wrap: anywhere;
}
.bar, .buttons { display: flex; flex-wrap: wrap; align-items: center; gap: 6px 8px; }
.bar { padding: 8px 12px; min-height: 46px; }
.summary { flex: 1 1 auto; color: var(--muted); }
.notice:not(:empty), .note, .tuning, .findings > li { padding: 8px 12px; border-top: 1px solid var(--border); }
.notice { white-space: pre-line; max-height: 12em; overflow: auto; }
.notice, .note { margin: 0; }
.note, .muted { color: var(--muted); }
.error { color: var(--error); }
.warning { color: var(--warning); }
.info { color: var(--accent); }
.proven, .best td { color: var(--proven); }
.severity { font-weight: 600; margin-inline-end: 4px; }
button {
  font: inherit; padding: 3px 10px; cursor: pointer; overflow-wrap: inherit;
  color: var(--text); background: none; border: 1px solid var(--border); border-radius: var(--radius);
}
button:hover { border-color: var(--accent); }
button.primary { color: var(--background); background: var(--accent); border-color: var(--accent); font-weight: 600; }
button.link { color: var(--accent); border-color: transparent; padding-inline: 2px; }
button.link:hover { text-decoration: underline; }
:focus-visible { outline: 2px solid var(--accent); outline-offset: 2px; }
section:focus-visible { outline-offset: -1px; }
.findings { list-style: none; margin: 0; padding: 0; max-height: var(--sparql-advisor-max-height, 32em); overflow: auto; }
.findings > li { display: flex; align-items: start; gap: 12px; }
.findings > li > .buttons { flex: none; max-width: 100%; }
details { flex: 1; min-width: 0; }
details[open] + .buttons .shortcut { display: none; }
summary { cursor: pointer; padding-block: 4px; }
summary::marker { color: var(--muted); }
p, ul ul, .tuning ul { margin: 6px 0; }
ul ul, .tuning ul { padding-inline-start: 20px; list-style: disc; }
code { font: 0.92em var(--code); }
.cause { margin-block: 8px; padding-inline-start: 10px; border-inline-start: 3px solid var(--warning); }
.rewrite { margin-block: 10px 4px; }
.diff {
  margin-block: 8px; font: 0.9em/1.5 var(--code); white-space: pre-wrap; tab-size: 2; direction: ltr;
  border: 1px solid var(--border); border-radius: var(--radius); overflow: hidden;
}
.diff > * { display: block; padding: 0 8px 0 24px; text-indent: -16px; text-decoration: none; }
.diff > span { color: var(--muted); }
.diff > ::before { content: ""; display: inline-block; width: 16px; text-indent: 0; }
del { background: color-mix(in srgb, var(--error) 12%, var(--background)); }
ins { background: color-mix(in srgb, var(--proven) 12%, var(--background)); }
.diff > del::before { content: "−"; }
.diff > ins::before { content: "+"; }
/* A fixed layout, so that neither a font nor a long word can widen the table. */
table { width: 100%; table-layout: fixed; border-collapse: collapse; margin-block: 8px; font: inherit; color: inherit; }
th, td { padding: 4px 12px 4px 0; text-align: start; vertical-align: top; font-weight: normal; }
td:last-child, thead th:last-child { padding-inline-end: 0; }
thead th { color: var(--muted); border-bottom: 1px solid var(--border); }
thead th + th { width: 23%; }
.time, thead th:nth-child(2) { text-align: end; font-variant-numeric: tabular-nums; }
@media (max-width: 480px) {
  .findings > li { flex-direction: column; align-items: stretch; gap: 2px; }
}
`;
