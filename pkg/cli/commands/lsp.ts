import { ANALYSIS_OPTIONS } from "../analysis.js";
import { defineCommand, noFiles, UsageError } from "../command.js";
import { prefixesOf } from "../project/options.js";
import { projectFileOf } from "../project/settings.js";

export const lsp = defineCommand({
  summary: "Serve an editor, as a language server on standard input and output",
  usage: ["[options]"],
  description: "An editor starts this itself. Each file's settings come from the nearest sparql-advisor.json.",
  hasSettingsPerFile: true,
  options: {
    ...ANALYSIS_OPTIONS,
    stdio: { help: "Changes nothing. Some editors add it" },
  },
  async run(values, positionals) {
    noFiles(positionals);
    if (values.stats?.includes("-") || values.project === "-") throw new UsageError("standard input is the editor's");
    // Wrong flags are said now, and not in answer to each request.
    await projectFileOf(values, "-");
    prefixesOf(values.prefix);
    // Other commands start faster without the protocol's library.
    const { serve } = await import("../lsp/server.js");
    serve(values);
    // The library ends the process when the editor says so, or goes away.
    return 0;
  },
});
