// Opens reports in Chromium.
import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { after } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const browser = await chromium.launch({ executablePath: execSync("command -v chromium").toString().trim() });
const faults = [];
after(async () => {
  await browser.close();
  assert.deepEqual(faults, []);
});

// open returns a page that shows a file. Any request to the network, message or error of a script fails the tests.
export async function open(address, width, options = {}) {
  const page = await browser.newPage({ viewport: { width, height: 900 }, ...options });
  const [file, anchor] = address.split("#");
  const url = pathToFileURL(file).href;
  page.on("request", (r) => r.url().startsWith(url) || /^(data|blob):/.test(r.url()) || faults.push(r.url()));
  page.on("console", (m) => faults.push(m.text()));
  page.on("pageerror", (error) => faults.push(error));
  await page.goto(anchor ? `${url}#${anchor}` : url);
  assert.equal(await page.locator("script, parsererror").count(), file.endsWith(".html") ? 1 : 0); // the report's own script
  return page;
}

export const scrollsSideways = (page) => page.evaluate(() => document.documentElement.scrollWidth > innerWidth);
