// Helpers that run the binary named by $PIPELINE in a temporary folder.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync } from "node:fs";
import path from "node:path";

process.chdir(mkdtempSync(path.join(import.meta.dirname, "run-")));

export const pipeline = (...args) => execFileSync(process.env.PIPELINE, args, { maxBuffer: 1 << 30 });

export const source = (name) => readFileSync(path.join(process.env.SOURCE, name), "utf8");

// run runs a study with samples small enough to be quick.
export function run(out, ...args) {
  const small = ["failures={links: 200, ases: 20, traced_links: 5}", "convergence.scenarios=5", "regions.pairs=500", "disjoint.pairs=200", "healing.ases=50", "repair.flows=40"];
  return pipeline("run", "--quiet", "-o", out, ...small.map((s) => `--set=${s}`), ...args);
}

export const blocks = (markdown, language) =>
  [...markdown.matchAll(new RegExp("^```" + language + "\\n(.*?)^```", "gms"))].map((m) => m[1]);
