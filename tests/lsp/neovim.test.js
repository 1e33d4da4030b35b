// A real Neovim, set up as the manual says, gets a finding and applies its fix.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { delimiter, join } from "node:path";
import { test } from "node:test";
import { skipWithout, systemTool } from "../../scripts/debian.js";
import { books, CLI, folderWith, outcomeOf, root, SLOW_QUERY } from "../package/support.js";

const [, init] = /```lua\n([^]*?)```/.exec(readFileSync(join(root, "docs/integrations.md"), "utf8"));

/** What a user does: wait for the finding, go to it, ask for the actions, pick the first, and save. */
const SESSION = `
local function await(what, condition) assert(vim.wait(60000, condition, 50), "waited in vain for " .. what) end
local ok, problem = pcall(function()
  await("a finding", function() return #vim.diagnostic.get(0) > 0 end)
  local finding = vim.diagnostic.get(0)[1]
  io.stdout:write(vim.fn.json_encode({ line = finding.lnum + 1, message = finding.message }))
  vim.api.nvim_win_set_cursor(0, { finding.lnum + 1, finding.col })
  vim.ui.select = function(actions, _, choose) choose(actions[1], 1) end
  vim.lsp.buf.code_action()
  await("the fix", function() return vim.bo.modified end)
  await("the finding to go", function() return #vim.diagnostic.get(0) == 0 end)
  vim.cmd("silent write")
end)
if not ok then io.stderr:write(problem) end
vim.cmd(ok and "qall" or "cquit")
`;

const fixed = (text) => text.replace(":author ?author", ":author :person7").replace(/ +FILTER.*\n/, "");
const FILES = { "slow.rq": [SLOW_QUERY, 5], "slow.py": [`# 😀\nQUERY = """\n${SLOW_QUERY}"""\n`, 7] };

for (const [name, [text, line]] of Object.entries(FILES)) {
  test(`Neovim fixes ${name}`, { skip: skipWithout("nvim") }, async () => {
    const nvim = await systemTool("nvim", "neovim");
    const project = JSON.stringify({ version: 1, engine: "jena", stats: ["books.ttl"] });
    const files = { "init.lua": init, "session.lua": SESSION, "sparql-advisor.json": project, "books.ttl": books() };
    const cwd = folderWith({ ...files, [`queries/${name}`]: text });
    mkdirSync(join(cwd, "bin"));
    symlinkSync(CLI, join(cwd, "bin/sparql-advisor"));
    const env = { PATH: join(cwd, "bin") + delimiter + process.env.PATH, HOME: cwd, LANG: "C.UTF-8" };
    const args = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", `queries/${name}`, "-c", "luafile session.lua"];
    const { status, stdout, stderr } = await outcomeOf(nvim, args, { cwd, env });
    assert.equal(status, 0, stderr);
    const finding = JSON.parse(stdout);
    assert.equal(finding.line, line);
    assert.match(finding.message, /^This filter tests every \?author/);
    assert.equal(readFileSync(join(cwd, "queries", name), "utf8"), fixed(text));
  });
}
