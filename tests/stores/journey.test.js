// A first visit in both browsers: paste a real query, enter the URL, and press one button.
// Puppeteer drives them, since Playwright needs a command that Firefox ESR does not have.
import assert from "node:assert/strict";
import { after, before, describe, test } from "node:test";
import puppeteer from "puppeteer-core";
import { findChromium, findFirefox } from "../../scripts/debian.js";
import { servePage } from "../page/support.js";
import { fetchAnswer } from "../support/answers.js";
import { datasetQueries, dumpPath, skipWithoutCorpus } from "../support/corpus.js";
import { startStore } from "../support/stores.js";

const QUERY_ID = "wikipathways/queries/curator-general-speciesMismatch.rq";
/** Past the page's own budget for Tune. */
const TIMEOUT_MS = 180_000;
const BROWSERS = {
  // As root, Chromium starts only without its sandbox, which is also how Playwright starts it.
  Chromium: async () => ({ browser: "chrome", executablePath: await findChromium(), args: ["--no-sandbox"] }),
  Firefox: async () => ({ browser: "firefox", executablePath: await findFirefox() }),
};

async function pressWithControl(page, key) {
  const modifier = process.platform === "darwin" ? "Meta" : "Control";
  await page.keyboard.down(modifier);
  await page.keyboard.press(key);
  await page.keyboard.up(modifier);
}

/** By way of the browser's own clipboard. */
async function copy(page, text) {
  await page.evaluate((value) => {
    const area = document.body.appendChild(Object.assign(document.createElement("textarea"), { value }));
    area.focus();
    area.select();
  }, text);
  await pressWithControl(page, "c");
}

describe("a WikiPathways query is explained and made faster", { skip: skipWithoutCorpus }, () => {
  let site, store, query, answer;
  const rowsOf = async (text) => (await fetchAnswer(store.url, text)).rows.map(String).sort();
  before(async () => {
    site = await servePage();
    store = await startStore("oxigraph", { dump: dumpPath("wikipathways") });
    query = datasetQueries("wikipathways").find(({ id }) => id === QUERY_ID).query;
    answer = await rowsOf(query);
  });
  after(() => Promise.all([site?.server.stop(), store?.stop()]));

  for (const [name, options] of Object.entries(BROWSERS)) {
    test(`in ${name}`, async (t) => {
      const browser = await puppeteer.launch({ ...(await options()), defaultViewport: { width: 1280, height: 800 } });
      t.after(() => browser.close());
      const page = await browser.newPage();
      page.setDefaultTimeout(TIMEOUT_MS);
      const crashes = [];
      page.on("pageerror", (error) => crashes.push(error.message));
      const button = (label) => page.locator(`button::-p-text(${label})`);
      const textOf = (selector) => page.$eval(selector, (element) => element.innerText);
      const editorText = () => page.$eval(".cm-content", (content) => content.cmTile.root.view.state.doc.toString());

      await page.goto(site.blankUrl);
      await copy(page, query);
      await page.goto(site.url);
      await button("Paste your query").wait();
      await pressWithControl(page, "v");
      await page.waitForSelector(".welcome", { hidden: true });
      assert.equal(await editorText(), query);
      await page.type("[aria-label='Endpoint URL']", store.url);
      await button("Explain and tune").click();
      await page.waitForSelector(".side :is([role=status], [role=alert])");
      await page.waitForSelector("[role=progressbar]", { hidden: true });

      const verdict = await textOf(".side [role=tabpanel]");
      assert.ok(Number(/^([\d.]+)× faster\s+Same answers/.exec(verdict)?.[1]) >= 1.5, verdict);
      assert.match(await textOf("[aria-label=Cause]"), /^Cause: .*Lines? \d+/s);
      assert.match(await textOf(".cm-content .blame"), /\S/);
      assert.match(await textOf("[aria-label='The faster query'] ins"), /\S/);
      assert.match(await textOf("[aria-label=Proof]"), /same 96 rows/);
      for (const side of ["Before", "After"])
        assert.match(await textOf(`table[aria-label=${side}] tbody tr`), /\s96\s+[\d.]+ m?s/);
      assert.ok((await page.$$(".step-marker")).length > 5);
      if (process.env.SCREENSHOTS) await page.screenshot({ path: `${process.env.SCREENSHOTS}/${name}.png` });

      await button("Use the fastest").click();
      const fastest = await editorText();
      assert.notEqual(fastest, query);
      assert.deepEqual(await rowsOf(fastest), answer);
      assert.deepEqual(crashes, []);
    });
  }
});
