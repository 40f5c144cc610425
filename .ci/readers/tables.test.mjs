// DuckDB, polars and Arrow read every table, and must find the documented types and the
// values that the pipeline itself prints.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { DuckDBInstance } from "@duckdb/node-api";
import { tableFromIPC } from "apache-arrow";
import pl from "nodejs-polars";
import { blocks, pipeline, run, source } from "./pipeline.mjs";

const db = await (await DuckDBInstance.create()).connect();
const query = async (sql) => plain((await db.runAndReadAll(sql)).getRowObjectsJS());
const plain = (value) => JSON.parse(JSON.stringify(value, (_, v) => (typeof v === "bigint" ? Number(v) : v)));

pipeline("synth", "--ases", "600", "-o", "world");
writeFileSync("world/wide.csv", "as_a,as_b,relationship\n4200000001,4200000002,p2c\n");
writeFileSync("world/names.csv", 'asn,name,country,weight\n4200000001,"Société ""<b>""",PT,0.5\n');
writeFileSync("world/aspa.json", '{"aspas": [{"customer_asid": 4200000002, "providers": [4200000001]}]}');
writeFileSync("world/cones.ppdc-ases.txt", "4200000001 4200000001 4200000002\n4200000002 4200000002\n");
const chosen = ["bgp", "dtia", "disjoint", "routing"].map((name) => `--set=${name}.tables=[4200000001]`);
const thesis = "--set=thesis={chapter5: true, adoption: true, multihoming: true, links: 30, simulations: 5, pairs: 300}";
run("out", "world", thesis, "--set=ingest.paths=true", "--set=healing.recovery=true", "--set=edits.links=[[4200000001, 4200000002, p2c]]", "--set=failures.sets=[{name: cut, ases: [4200000001]}]", ...chosen);
// The third night is unfinished, as a killed run would leave it.
for (const [date, ases, ...flags] of [["2025-09-01", 300], ["2025-09-02", 350], ["2025-09-03", 300, "--shard=0/1"]]) {
  run("nights", "--only=stamp", `--date=${date}`, "--set=output.dated=true", `--set=synthetic.ases=${ases}`, ...flags);
}

const types = {
  uint32: ["UINTEGER", "Uint32"],
  int64: ["BIGINT", "Int64"],
  double: ["DOUBLE", "Float64"],
  bool: ["BOOLEAN", "Bool"],
  string: ["VARCHAR", "Utf8"],
  "list of uint32": ["UINTEGER[]", "List<Uint32>"],
  "list of string": ["VARCHAR[]", "List<Utf8>"],
};
const manifest = JSON.parse(readFileSync("out/manifest.json"));
const documented = source("docs/tables.md").split(/^### /m).slice(1);
assert.ok(documented.length > 20);

for (const section of documented) {
  const table = section.split("\n")[0];
  const columns = [...section.matchAll(/^\| `(\w+)` \| ([\w ]+)(, nullable)? \|/gm)];
  test(table, async () => {
    const files = `'out/${table}/*.parquet'`;
    const printed = pipeline("cat", "out", table, "--format=jsonl").toString().split("\n").slice(0, -1).map(JSON.parse);
    assert.equal(printed.length, manifest.files.filter((f) => f.path.startsWith(table + "/")).reduce((n, f) => n + f.rows, 0));

    const described = await query(`DESCRIBE FROM ${files}`);
    assert.deepEqual(described.map((c) => [c.column_name, c.column_type]), columns.map((c) => [c[1], types[c[2]][0]]));
    assert.deepEqual(await query(`FROM ${files}`), printed);
    assert.deepEqual(await query(`FROM parquet_metadata(${files}) WHERE compression <> 'ZSTD'`), []);
    assert.deepEqual(await query(`FROM parquet_metadata(${files}) WHERE NOT regexp_full_match(encodings, '((PLAIN|RLE|RLE_DICTIONARY)(, )?)+')`), []);
    assert.deepEqual(plain(pl.scanParquet(table === "figures" ? "out/figures/part-00000.parquet" : `out/${table}`).collectSync().toRecords()), printed);

    const arrow = tableFromIPC(pipeline("cat", "out", table, "--format=arrow"));
    assert.deepEqual(arrow.schema.fields.map((f) => [f.name, String(f.type), f.nullable]), columns.map((c) => [c[1], types[c[2]][1], Boolean(c[3])]));
    assert.deepEqual(plain(arrow.toArray()), printed);
  });
}

test("values that follow directly from the test inputs", async () => {
  assert.deepEqual(await query("SELECT customers, cone, tier1 FROM 'out/ases/*.parquet' WHERE asn = 4200000001"), [{ customers: 1, cone: 2, tier1: false }]);
  assert.deepEqual(await query("SELECT name, country, weight FROM 'out/ases/*.parquet' WHERE asn = 4200000001"), [{ name: 'Société "<b>"', country: "PT", weight: 0.5 }]);
  assert.deepEqual(await query("SELECT via_customer, hops_sum FROM 'out/bgp/*.parquet' WHERE asn = 4200000002"), [{ via_customer: 1, hops_sum: 1 }]);
  assert.deepEqual(await query("SELECT uphill_paths, phi FROM 'out/stamp/*.parquet' WHERE asn = 4200000002"), [{ uphill_paths: 0, phi: null }]);
});

test("the cookbook makes one table of the finished nights", async () => {
  const cookbook = source("docs/cookbook.md");
  const nights = await query(blocks(cookbook, "sql").find((sql) => sql.includes("night by night")));
  assert.deepEqual(nights.map((night) => [night.date.slice(0, 10), night.ases]), [["2025-09-01", 300], ["2025-09-02", 350]]);

  writeFileSync("recipe.mjs", blocks(cookbook, "js")[0]);
  const inPolars = (await import(path.resolve("recipe.mjs"))).meanPhi.getColumn("phi").toArray();
  assert.deepEqual(inPolars.map((phi) => phi.toFixed(9)), nights.map((night) => night.mean_phi.toFixed(9)));
  assert.deepEqual(await query("SELECT count(*) AS ases FROM 'nights/latest/stamp/*.parquet'"), [{ ases: 350 }]);
});

const recipes = [...blocks(source("docs/cookbook.md"), "sql"), ...blocks(source("README.md"), "sql")];
assert.ok(recipes.length > 5);
for (const sql of recipes) {
  test(`recipe: ${sql.split("\n")[0]}`, async () => assert.ok((await query(sql)).length > 0));
}
