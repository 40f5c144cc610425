// Opens reports in Chromium at desktop and phone widths. The names in the inputs contain
// markup and spreadsheet formulas, which must be shown as text.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";
import { DuckDBInstance } from "@duckdb/node-api";
import { open, scrollsSideways } from "./browser.mjs";
import { pipeline, run } from "./pipeline.mjs";

const input = `<script>&"'.txt`;
const names = ["=1+1", "<script>alert(1)</script>"];
run("plain", "--only=topology,stamp", "--set=synthetic.ases=400");
writeFileSync(input, pipeline("cat", "plain", "links", "--format=caida"));
const asns = pipeline("cat", "plain", "ases").toString().match(/^\d+/gm);
writeFileSync("regions.csv", "asn,region\n" + asns.map((asn, i) => `${asn},${names[i % 2]}\n`).join(""));
const asNames = ["<script>", "</script><img src=x onerror=alert(1)>", "Télé AS1"];
const named = [asns.at(-1), asns[0], asns[1]];
writeFileSync("names.csv", "asn,name,country\n" + asns.map((asn) => `${asn},${asNames[named.indexOf(asn)] ?? "<i>Net " + asn},PT\n`).join(""));
run("out", input, "names.csv", "--set=regions.file=regions.csv");
pipeline("report", "plain", "out", "-o", "both");

for (const dir of ["out", "both"]) {
  for (const width of [1400, 320]) {
    test(`${dir}/report.html at ${width} pixels`, async () => {
      const page = await open(`${dir}/report.html`, width);
      await page.$$eval("details", (all) => all.forEach((details) => (details.open = true)));
      assert.ok(!(await scrollsSideways(page)), "the page scrolls sideways");
      const images = await page.$$eval("figure", (all) => all.map((f) => f.firstChild.naturalWidth > 0 && f.firstChild.width >= 280 && f.innerText.length > 40));
      assert.deepEqual(images, readdirSync(`${dir}/figures`).filter((n) => n.endsWith(".svg")).map(() => true));
      const text = await page.innerText("body");
      for (const want of [input, "ynthetic"]) assert.ok(text.includes(want), want);
      assert.ok(!(await page.content()).includes(process.cwd()), "the page shows an absolute path");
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

test("the report can be read without JavaScript", async () => {
  const page = await open("out/report.html", 320, { javaScriptEnabled: false });
  const sentences = await page.locator(".opening li").count();
  assert.ok(sentences >= 3 && sentences <= 5, `${sentences} sentences`);
  assert.ok(await page.locator("#search").isHidden());
  const text = await page.innerText("body");
  for (const want of ["Links whose failure cuts off the most", "ASes with the highest weighted load", "countries with the most", "(<i>Net ", "not checked against real routes", "Multi-region routing"]) assert.ok(text.includes(want), want);
  assert.match(await page.innerText("#analysis-repair"), /synthetic routers.*Show these results$/s);
});

const db = await (await DuckDBInstance.create()).connect();
await db.run(`CREATE VIEW figures AS SELECT * FROM 'out/ases/*.parquet' JOIN 'out/exposure/*.parquet' USING (asn)
  JOIN 'out/as_impact/*.parquet' USING (asn) JOIN 'out/stamp/*.parquet' USING (asn)`);
const first = async (sql) => (await db.runAndReadAll(sql)).getRowObjectsJS()[0];
const columns = {
  Neighbours: "degree",
  "ASes in its recursive customer cone": "cone",
  "Link-disjoint chains to tier 1": "uplink_cut",
  "ASes that it reaches": "reachable",
  "Most ASes lost when one link fails": "worst_link_loss",
  "Most ASes lost when another AS fails": "worst_as_loss",
  "AS pairs cut off when it fails": "disconnected_pairs",
  "Routes through or to it (textbook hegemony, not to be quoted)": "100 * hegemony",
  "Chance of two disjoint STAMP paths (phi)": "100 * if(split_as = asn, phi, NULL)",
};

// shows checks the displayed profile of an AS against the values that DuckDB reads from the tables.
async function shows(page, asn) {
  const as = await first(`FROM figures WHERE asn = ${asn}`);
  await page.locator("#answer h2").getByText(`AS ${asn} ${as.name}`, { exact: true }).waitFor();
  const shown = await page.$$eval("#answer tbody tr", (rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent.replaceAll(",", "").trim())));
  for (const [label, column] of Object.entries(columns)) {
    const { own } = await first(`SELECT (${column})::DOUBLE AS own FROM figures WHERE asn = ${asn}`);
    const row = shown.find((cells) => cells[0] === label.replaceAll(",", ""));
    assert.equal(row === undefined, own === null, label);
    if (own === null) continue;
    const { higher, lower } = await first(`SELECT 100 * avg((${column} > ${own} + 1e-8)::INT) AS higher, 100 * avg((${column} < ${own} - 1e-8)::INT) AS lower FROM figures`);
    assert.ok(Math.abs(parseFloat(row[1]) - own) <= 0.0501, `${label}: ${row[1]}, want ${own}`);
    if (lower === 0 || higher === 0) assert.match(row[2], lower > 0 ? /^the highest/ : higher > 0 ? /^the lowest/ : /^the same/, label);
    else assert.ok(Math.abs(parseFloat(row[2].replace("higher than ", "")) - lower) <= 0.0501, `${label}: ${row[2]}, want ${lower}`);
  }
  const mentioned = (label) => page.locator(`#answer dt:text("${label}") + dd a`).evaluateAll((all) => all.map((b) => parseInt(b.textContent.slice(2))));
  assert.deepEqual(await mentioned("Worst link failure"), [as.worst_link_a, as.worst_link_b].filter((end) => end !== null && end !== as.asn));
  assert.deepEqual(await mentioned("Worst failure of another AS"), as.worst_as === null ? [] : [as.worst_as]);
  assert.deepEqual(await mentioned("Chance of two"), [null, as.asn].includes(as.split_as) ? [] : [as.split_as]);
  const critical = await page.locator("#answer .box.critical").allTextContents();
  assert.equal(critical.length > 0 ? parseInt(critical[0].slice(2)) : null, as.uplink_as);
  assert.equal((await page.locator("#answer i.critical").count()) > 0, as.uplink_cut === 1n);
  assert.equal(await page.locator("#answer .verdict.bad").count(), as.uplink_as === null ? 0 : 1);
}

test("a profile rounds exact ties to the even digit, as query does", () => {
  const script = readFileSync(`${process.env.SOURCE}/export/report/profile.js`, "utf8");
  const { percent, number } = runInNewContext(script + "({ percent, number })");
  assert.deepEqual([0.8125, 0.1875, 0.81251, 0.99999].map(percent), ["81.2%", "18.8%", "81.3%", "99.999%"]);
  assert.deepEqual([12.125, 12.375, 0.015625, 0.33333].map(number), ["12.12", "12.38", "0.01562", "0.3333"]);
});

for (const width of [1400, 320]) {
  test(`the search box at ${width} pixels`, async () => {
    const page = await open("out/report.html", width);
    const type = async (text) => {
      await page.getByLabel("Find an AS").clear();
      await page.getByLabel("Find an AS").pressSequentially(text);
    };
    const behindOneLink = (await first("FROM figures WHERE uplink_cut = 1 ORDER BY asn")).asn;
    for (const [text, asn] of [["onerror", named[1]], ["tele", named[2]], [asns[40], asns[40]], [`as${behindOneLink}`, behindOneLink]]) {
      await type(text);
      await shows(page, asn);
      assert.equal(await page.locator("#answer script, #answer img, i:not(:empty)").count(), 0);
      assert.ok(!(await scrollsSideways(page)), "the page scrolls sideways");
    }
    await type("<script>");
    await page.getByText("2 matches").waitFor();
    await page.locator("#answer a").first().click();
    await shows(page, named[1]);
    await type("nobody");
    await page.getByText("No AS or country in this study").waitFor();
  });
}
