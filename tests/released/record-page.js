// Uses a release's page so that it writes every kind of record. Verify stores nothing, and Tune only hints.
import { startSite } from "../page/support.js";
import { readStorage } from "./storage.js";
import { fixture, TITLES } from "./support.js";

const SCHEMA = `@prefix : <http://example.org/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
:Work a rdfs:Class . :Book a rdfs:Class ; rdfs:subClassOf :Work .`;

export async function usePage(scope, { checkout, url, untilStuck }) {
  const site = await startSite(checkout);
  scope.after(site.stop);
  const editor = await site.open(scope);
  const { page } = editor;
  const links = [];
  const share = async (expected) => {
    await editor.click("Share");
    const fragment = new URL(await page.getByLabel("Link").inputValue()).hash;
    await page.keyboard.press("Escape");
    links.push({ fragment, query: await editor.text(), ...expected });
  };
  const newTab = async (name, query) => {
    await page.evaluate((fields) => (location.hash = new URLSearchParams(fields).toString()), { name, query });
    await editor.button(name).waitFor();
    await editor.dismissMessages();
  };

  await editor.click("Try an example");
  await share({ name: (await editor.tabNames())[0], target: "sample" });

  await newTab("Harvested", TITLES);
  await editor.setEndpoint(url);
  await editor.show("Statistics");
  await editor.choose("Harvest from the endpoint", "Full");
  await editor.advice.getByText("harvested", { exact: true }).waitFor();
  await editor.click("Verify", await editor.finding("redundant-optional"));
  await editor.advice.getByText("Verified on this data").waitFor();

  await newTab("Partial", `${TITLES} # partial`);
  await editor.setEndpoint(url);
  await editor.show("Statistics");
  await untilStuck(() => editor.choose("Harvest from the endpoint", "Full"));
  await editor.click("Cancel");
  await editor.advice.getByText("partial", { exact: true }).waitFor();

  await newTab("Dump", `${TITLES} # dump`);
  await editor.add("books.ttl", fixture("books.ttl"));

  await newTab("Files", `${TITLES} # files`);
  await editor.add("void.ttl", fixture("statistics/dump.ttl"));
  await editor.add("schema.ttl", SCHEMA);
  await editor.show("Federation");
  await editor.output.getByLabel("The endpoint that serves void.ttl").fill("https://books.example/sparql");
  await page.keyboard.press("Tab");
  await editor.output.getByRole("table", { name: "Sources", exact: true }).waitFor();

  const settings = {
    defaultGraphs: ["http://example.org/shelf", "http://example.org/cellar"],
    namedGraphs: ["urn:graph:a&b"],
  };
  await newTab("Réglages & co", "# 100% café 😀 & more+\nSELECT * { ?s ?p ?o } # *");
  await editor.setEndpoint("https://books.example/sparql?key=a+b");
  await page.getByLabel("Engine").selectOption("jena");
  await editor.click("Endpoint settings");
  await page.getByLabel("Method").selectOption("GET");
  await page.getByLabel("Time-out").fill("17");
  await page.getByLabel("Default graphs").fill(settings.defaultGraphs.join("\n"));
  await page.getByLabel("Named graphs").fill(settings.namedGraphs.join("\n"));
  await editor.click("Done");
  await share({
    name: "Réglages & co",
    target: "endpoint",
    url: "https://books.example/sparql?key=a+b",
    engine: "jena",
    ...settings,
  });

  await newTab("Beside", "ASK {}");
  await editor.setEndpoint("/sparql");
  await share({ name: "Beside", target: "endpoint", url: "/sparql", engine: "", defaultGraphs: [], namedGraphs: [] });

  await editor.click("Harvested");
  await editor.choose("Theme", "Dark");
  await editor.show("Tuning");
  await page.getByLabel("Search for at most").selectOption("600");
  await editor.show("Picture");
  await page.getByLabel("Draw").selectOption("graph");
  await page.getByRole("separator", { name: "Editor width" }).press("ArrowLeft");
  await page.getByRole("separator", { name: "Editor height" }).press("ArrowUp");

  // An edit whose write never ends, so that leaving the page hands it over through the session's storage.
  await editor.click("Beside");
  await page.evaluate(() => void (IDBObjectStore.prototype.get = () => ({})));
  await editor.write("ASK { ?unsaved ?p ?o }");
  await page.goto(site.blankUrl);
  return { storage: await page.evaluate(readStorage), links };
}
