// Validates study files against the generated JSON Schema with Ajv, an independent validator.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { test } from "node:test";
import Ajv from "ajv";
import { parse } from "yaml";
import { pipeline, run, source } from "./pipeline.mjs";

const valid = new Ajv({ allowUnionTypes: true }).compile(JSON.parse(pipeline("config", "schema")));

for (const name of readdirSync(`${process.env.SOURCE}/configs`).filter((n) => n.endsWith(".yaml"))) {
  test(name, () => assert.ok(valid(parse(source(`configs/${name}`))), JSON.stringify(valid.errors)));
}

test("a run's settings, which have every key", () => {
  run("out", "--only=topology", "--set=synthetic.ases=50");
  assert.ok(valid(JSON.parse(readFileSync("out/manifest.json")).settings), JSON.stringify(valid.errors));
});

for (const wrong of ["sede: 1", "ases: some", "infer: {method: goa}", "fetch: {stall: 30}", "disjoint: {pairs: [[1]]}"]) {
  test(`refuses ${wrong}`, () => assert.ok(!valid(parse(wrong))));
}
