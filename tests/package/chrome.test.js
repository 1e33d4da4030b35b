import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "node:test";
import { findInstalledChrome } from "../../scripts/chrome.js";
import { folderWith } from "./support.js";

for (const [platform, variable, path] of [
  ["darwin", "HOME", "Applications/Google Chrome.app/Contents/MacOS/Google Chrome"],
  ["win32", "PROGRAMFILES(X86)", "Google/Chrome/Application/chrome.exe"],
]) {
  test(`Chrome is found where its installer for ${platform} puts it`, () => {
    const env = { [variable]: folderWith({}) };
    const chrome = join(env[variable], path);
    mkdirSync(dirname(chrome), { recursive: true });
    writeFileSync(chrome, "");
    assert.equal(findInstalledChrome(platform, env), chrome);
    assert.equal(findInstalledChrome("linux", env), undefined);
  });
}
