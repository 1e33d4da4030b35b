// The editor's shortcuts as macOS reports them, where Option turns a letter into another character.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { books, SLOW_QUERY } from "../package/support.js";
import { startSite } from "./support.js";

const [OPTION, SHIFT] = [1, 8];

let site;
before(async () => (site = await startSite()));
after(() => site.stop());

test("on macOS", async (t) => {
  const prepare = (page) =>
    page.addInitScript(() => Object.defineProperty(navigator, "platform", { value: "MacIntel" }));
  const editor = await site.open(t, { link: { query: "" }, prepare });
  const session = await editor.page.context().newCDPSession(editor.page);
  const write = async (query) => {
    await editor.query.press("Meta+a");
    await editor.page.keyboard.insertText(query);
  };
  const press = async (modifiers, key, code, windowsVirtualKeyCode) => {
    for (const type of ["keyDown", "keyUp"])
      await session.send("Input.dispatchKeyEvent", { type, modifiers, key, code, windowsVirtualKeyCode, text: key });
  };

  for (const [keyboard, code, keyCode] of [
    ["a US keyboard", "KeyF", 70],
    ["Dvorak", "KeyY", 70],
    ["a key without a key code", "KeyF", 0],
  ]) {
    await t.test(`Shift+Option+F formats, with ${keyboard}`, async () => {
      await write("select ?s where{?s ?p ?o}");
      await press(OPTION | SHIFT, "Ï", code, keyCode);
      assert.match(await editor.textMatching(/^SELECT|Ï/), /^SELECT \?s[^Ï]*$/);
    });
  }

  await t.test("Shift+Option+O applies all proven", async () => {
    await editor.add("books.ttl", books());
    await write(SLOW_QUERY);
    await press(OPTION | SHIFT, "Ø", "KeyO", 79);
    assert.doesNotMatch(await editor.textMatching(/:person7|Ø/), /Ø|FILTER/);
  });

  await t.test("other Option keys still type", async () => {
    await write("# ");
    await press(OPTION, "ø", "KeyO", 79);
    await press(OPTION | SHIFT, "Å", "KeyA", 65);
    assert.equal(await editor.textMatching(/Å/), "# øÅ");
  });
});
