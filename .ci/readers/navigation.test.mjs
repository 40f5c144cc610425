// Uses a report as a reader would: its links, its search box and its downloads. The inputs are
// a few synthetic ASes, in files with the names and formats of CAIDA's.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import axe from "axe-core";
import { open, scrollsSideways } from "./browser.mjs";
import { pipeline, run } from "./pipeline.mjs";

const mobile = Array.from({ length: 30 }, (_, i) => 100 + i);
const links = ["1|2|0", "1|3|-1", "2|3|-1", "1|1930|-1", "2|1930|-1", "3|19305|-1", "1|3320|-1", ...mobile.map((asn) => `3|${asn}|-1`)];
const names = { 1: "CORE-A", 2: "CORE-B", 3: "CARRIER", 1930: "RCCN", 19305: "AS-19305", 3320: "DTAG", ...Object.fromEntries(mobile.map((asn) => [asn, `MOBILE-${asn}`])) };
const orgOf = (asn) => (asn === "3320" ? "ORG-DE" : asn === "1930" ? "ORG-PT" : `ORG-${asn}`);
writeFileSync("links.as-rel.txt", ["# source:topology|BGP|20240101|ripe|rrc00", "# input clique: 1 2", ...links, ""].join("\n"));
writeFileSync("20240101.as-org2info.txt", [
  "# format:org_id|changed|org_name|country|source",
  "ORG-DE||Deutsche Telekom AG|DE|RIPE", "ORG-PT||Fundação|PT|RIPE", ...mobile.map((asn) => `ORG-${asn}||Operator|IR|RIPE`),
  "# format:aut|changed|aut_name|org_id|opaque_id|source",
  ...Object.entries(names).map(([asn, name]) => `${asn}||${name}|${orgOf(asn)}||RIPE`), "",
].join("\n"));
// The later a mobile operator is in the list, the more addresses it has.
writeFileSync("routeviews-rv2-20240102-1200.pfx2as", mobile.flatMap((asn, i) => Array.from({ length: i + 1 }, (_, j) => `11.${i}.${j}.0\t24\t${asn}\n`)).join(""));
run("out", "links.as-rel.txt", "20240101.as-org2info.txt", "routeviews-rv2-20240102-1200.pfx2as");
run("less", "links.as-rel.txt", "--only=bgp");
pipeline("report", "less", "out", "-o", "both");

const box = (page) => page.getByLabel("Find an AS or a country");
const heading = (page, text) => page.locator("#answer h2").getByText(text, { exact: true }).waitFor();
const listed = (page) => page.getByRole("option").evaluateAll((all) => all.map((a) => a.hash));

test("the opening gives the date of the data, and every data set is credited", async () => {
  const page = await open("out/report.html", 1400);
  assert.equal(await page.title(), "A study of the Internet of 1 January 2024");
  assert.match(await page.innerText("main"), /AS relationships from CAIDA \(1 January 2024\), names and organisations from CAIDA \(1 January 2024\) and addresses from CAIDA \(2 January 2024\)/);
  for (const dataSet of ["AS Relationships Dataset", "AS to Organization", "Prefix to AS"]) assert.ok((await page.innerText("#inputs")).includes(dataSet), dataSet);
});

test("every AS and country on the page is a link, and every link has a target", async () => {
  const page = await open("out/report.html", 1400);
  const broken = await page.$$eval("a[href^='#']", (all) => all.map((a) => a.hash.slice(1)).filter((id) => !/^(AS\d+|[A-Z]{2}|top)$/.test(id) && !document.getElementById(id)));
  assert.deepEqual(broken, []);
  const unlinked = await page.evaluate(() => {
    document.querySelectorAll("main a").forEach((a) => a.replaceWith("[link]"));
    return document.querySelector("main").textContent.match(/\bAS \d+|\d+ \((CORE|MOBILE|CARRIER)|\((IR|PT|DE)\)/g);
  });
  assert.equal(unlinked, null);
});

for (const width of [1400, 320]) {
  test(`links, Back and reload keep the place at ${width} pixels`, async () => {
    const page = await open("out/report.html", width);
    const link = page.locator("#rankings").getByRole("link", { name: "Iran (IR)" });
    await link.scrollIntoViewIfNeeded();
    const place = await page.evaluate(() => scrollY);
    await link.click();
    await heading(page, "Iran (IR)");
    assert.match(await page.innerText(".verdict"), /covers 119,040 addresses in this country. The worst failure of one AS cuts 100% of them off from tier 1. That AS is AS 3 CARRIER/);
    await page.locator(".verdict a").click();
    await heading(page, "AS 3 CARRIER");
    await page.reload();
    await heading(page, "AS 3 CARRIER");
    assert.ok(!(await scrollsSideways(page)), "the page scrolls sideways");
    await page.goBack();
    await heading(page, "Iran (IR)");
    await page.goBack();
    await page.locator("#panel").waitFor({ state: "hidden" });
    assert.ok(place > 0 && Math.abs((await page.evaluate(() => scrollY)) - place) < 2, "the place is lost");
    assert.ok((await page.locator("nav").boundingBox()).y >= 0, "the navigation is out of reach");
  });
}

test("an address opens a profile, which leads with its verdict and its ways up", async () => {
  const page = await open("out/report.html#AS1930", 1400);
  await heading(page, "AS 1930 RCCN");
  assert.equal(await page.innerText(".verdict.good"), "No single link or provider cuts AS 1930 off: it has two independent ways up.");
  assert.deepEqual(await page.locator(".box").allTextContents(), ["AS 1930 RCCN", "AS 1 CORE-A", "AS 2 CORE-B"]);
  await page.locator("#answer").getByRole("link", { name: "Portugal (PT)" }).click();
  await heading(page, "Portugal (PT)");
  await page.keyboard.press("Escape");
  await page.locator("#panel").waitFor({ state: "hidden" });
  await (await open("out/report.html#AS77", 1400)).getByText("This study has no AS77.").waitFor();
});

test("the search forgives spellings", async () => {
  const page = await open("out/report.html", 1400);
  for (const [typed, want] of [
    ...["AS-1930", "ASN 1930", "as1930", "1930", "AS 1930 (RCCN)", "AS 1930 RCCN", "fundacao"].map((typed) => [typed, "AS 1930 RCCN"]),
    ["telekom deutsche", "AS 3320 DTAG"], ["portugal", "Portugal (PT)"], ["Germany (DE)", "Germany (DE)"], ["ir", "Iran (IR)"],
  ]) {
    await box(page).fill(typed);
    await box(page).press("Enter");
    await heading(page, want);
    await page.waitForURL(/#/);
    await page.getByRole("button", { name: "Close" }).click();
    await page.locator("#panel").waitFor({ state: "hidden" });
  }
});

test("the search ranks by size, shows more, and follows the arrow keys", async () => {
  const page = await open("out/report.html", 1400);
  const largestFirst = mobile.toReversed().map((asn) => "#AS" + asn);
  await box(page).fill("mobile");
  await page.getByText("30 matches").waitFor();
  assert.deepEqual(await listed(page), largestFirst.slice(0, 12));
  await page.getByRole("button", { name: "Show more" }).click();
  assert.deepEqual(await listed(page), largestFirst);
  for (const key of ["ArrowDown", "ArrowDown", "ArrowDown", "ArrowUp", "Enter"]) await box(page).press(key);
  await heading(page, "AS 128 MOBILE-128");
  await page.goBack();
  await page.getByText("30 matches").waitFor();
});

test("a figure has an anchor, and downloads of its image and its points", async () => {
  const page = await open("out/report.html#figure-degree", 1400);
  const download = async (name) => {
    const [file] = await Promise.all([page.waitForEvent("download"), page.locator("figure:target").getByRole("link", { name }).click()]);
    return [file.suggestedFilename(), readFileSync(await file.path(), "utf8")];
  };
  assert.deepEqual(await download("Download SVG"), ["degree.svg", readFileSync("out/figures/degree.svg", "utf8")]);
  const [name, csv] = await download("Download points");
  const stored = pipeline("cat", "out", "cdf").toString().match(/(?<=^degree,).*/gm);
  assert.deepEqual([name, csv.trim().split("\n").sort()], ["degree.csv", ["series,x,y,low,high", ...stored.map((row) => row + ",,")].sort()]);
});

for (const [address, width, colorScheme, typed] of [
  ["out/report.html", 1400, "light"], ["out/report.html#AS19305", 320, "dark"], ["out/report.html#IR", 1400, "light"],
  ["out/report.html", 320, "dark", "mobile"], ["both/report.html", 1400, "dark"],
]) {
  test(`axe finds no serious fault in ${address} at ${width} pixels, ${colorScheme}`, async () => {
    const page = await open(address, width, { colorScheme });
    if (typed) await box(page).fill(typed);
    const inPanel = typed || address.includes("#");
    if (inPanel) await page.locator("#answer a").first().waitFor();
    await page.$$eval("details", (all) => all.forEach((details) => (details.open = true)));
    await page.evaluate(axe.source);
    const { violations, passes } = await page.evaluate((part) => axe.run(part ?? document), inPanel ? "#bar" : null);
    assert.ok(passes.length > 10);
    assert.deepEqual(violations.filter((v) => ["serious", "critical"].includes(v.impact)).map((v) => `${v.id}: ${v.nodes[0].html}`), []);
  });
}
