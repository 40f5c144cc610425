// A real browser opens the report, wide and narrow, with awkward names in it.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { pipeline, run } from "./pipeline.mjs";

const input = `<script>&"'.txt`;
const names = ["=1+1", "<script>alert(1)</script>"];
run("plain", "--only=topology,stamp", "--set=synthetic.ases=400");
writeFileSync(input, pipeline("cat", "plain", "links", "--format=caida"));
const asns = pipeline("cat", "plain", "ases").toString().match(/^\d+/gm);
writeFileSync("regions.csv", "asn,region\n" + asns.map((asn, i) => `${asn},${names[i % 2]}\n`).join(""));
run("out", input, "--set=regions.file=regions.csv");
pipeline("report", "plain", "out", "-o", "both");

const browser = await chromium.launch({ executablePath: execSync("command -v chromium").toString().trim() });
after(() => browser.close());

async function open(file, width) {
  const page = await browser.newPage({ viewport: { width, height: 900 } });
  const url = pathToFileURL(file).href;
  const faults = [];
  page.on("request", (r) => r.url() === url || r.url().startsWith("data:") || faults.push(r.url()));
  page.on("console", (m) => faults.push(m.text()));
  await page.goto(url);
  assert.deepEqual(faults, []);
  assert.equal(await page.locator("script, parsererror").count(), 0);
  return page;
}

for (const dir of ["out", "both"]) {
  for (const width of [1400, 360]) {
    test(`${dir}/report.html at ${width} pixels`, async () => {
      const page = await open(`${dir}/report.html`, width);
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, "the page scrolls sideways");
      const images = await page.$$eval("figure", (all) => all.map((f) => f.firstChild.naturalWidth > 0 && f.firstChild.width >= 300 && f.innerText.length > 40));
      assert.deepEqual(images, readdirSync(`${dir}/figures`).filter((n) => n.endsWith(".svg")).map(() => true));
      const text = await page.innerText("body");
      for (const want of [input, "ynthetic"]) assert.ok(text.includes(want), want);
    });
  }
}

test("region names stay text in the figures", async () => {
  const texts = [];
  for (const name of readdirSync("out/figures").filter((n) => /region.*\.svg$/.test(n))) {
    const page = await open(`out/figures/${name}`, 600);
    texts.push(...(await page.locator("text").allTextContents()));
    await page.close();
  }
  for (const name of names) assert.ok(texts.some((text) => text.includes(name)), name);
});
