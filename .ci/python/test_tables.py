"""pandas, polars and DuckDB read the output of the binary $PIPELINE, and run the manual's recipes on it."""

import json
import os
import re
import subprocess
from pathlib import Path

import duckdb
import nbformat
import pandas as pd
import polars as pl
import pytest
from nbclient import NotebookClient

DOCS = Path(__file__).resolve().parents[2] / "docs"
RECIPES = re.findall(r"^```python\n(.*?)^```", (DOCS / "cookbook.md").read_text(), re.DOTALL | re.MULTILINE)

# For each documented table, the name and type of each column.
TABLES = {
    section.split("\n")[0]: dict(re.findall(r"^\| `(\w+)` \| ([\w ,]+) \|", section, re.MULTILINE))
    for section in (DOCS / "tables.md").read_text().split("\n### ")[1:]
}
assert len(TABLES) > 20 and RECIPES

DTYPES = {
    "uint32": "uint32",
    "uint32, nullable": "UInt32",
    "int64": "int64",
    "int64, nullable": "Int64",
    "bool": "bool",
    "bool, nullable": "boolean",
    "double": "float64",
    "double, nullable": "float64",
}


def pipeline(*args):
    return subprocess.run([os.environ["PIPELINE"], *args], check=True, stdout=subprocess.PIPE, text=True).stdout


def run_night(series, date, ases, *flags):
    keys = ["--set=output.dated=true", f"--set=synthetic.ases={ases}"]
    pipeline("run", "--quiet", "--only=stamp", "-o", series, f"--date={date}", *keys, *flags)


@pytest.fixture(scope="module", autouse=True)
def studies(tmp_path_factory):
    """Runs the studies in a temporary folder, which becomes the working directory."""
    os.chdir(tmp_path_factory.mktemp("studies"))
    pipeline("synth", "--ases", "400", "-o", "world")
    Path("world/wide.csv").write_text("as_a,as_b,relationship\n4200000001,4200000002,p2c\n")
    Path("world/names.csv").write_text("asn,name\n4200000001,Société d'AS\n")
    Path("world/aspa.json").write_text('{"aspas": [{"customer_asid": 4200000002, "providers": [4200000001]}]}')
    Path("world/cones.ppdc-ases.txt").write_text("4200000001 4200000001 4200000002\n4200000002 4200000002\n")
    keys = [
        "edits.links=[[4200000001, 4200000002, p2c]]",
        "ingest.paths=true",
        "failures={links: 100, ases: 20, traced_links: 5, sets: [{name: cut, ases: [4200000001]}]}",
        "convergence.scenarios=5",
        "regions.pairs=300",
        "disjoint.pairs=100",
        "healing={ases: 30, recovery: true}",
        "repair.flows=30",
        "thesis={chapter5: true, adoption: true, multihoming: true, links: 30, simulations: 5, pairs: 300}",
        *(f"{name}.tables=[4200000001]" for name in ("bgp", "dtia", "disjoint", "routing")),
    ]
    pipeline("run", "--quiet", "-o", "out", "world", *(f"--set={key}" for key in keys))

    # The series in the folder narrow begins with 32-bit counts. The third night of each series is unfinished.
    for series, counts in ("nights", "auto"), ("narrow/nights", "int32"):
        run_night(series, "2023-09-01", 200, f"--set=output.counts={counts}")
        run_night(series, "2024-09-01", 250)
        run_night(series, "2025-09-01", 200, "--shard=0/1")
    Path("narrow/out").symlink_to("../out")


def records(frame):
    """Returns the rows of a pandas frame as plain Python values."""

    def plain(value):
        if pd.api.types.is_list_like(value):  # fastparquet reads the ASNs of a list as signed numbers
            return [item if isinstance(item, str) else int(item) % 2**32 for item in value]
        return value if pd.notna(value) else None

    return [{name: plain(value) for name, value in row.items()} for row in frame.to_dict("records")]


def views(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return duckdb.connect().execute(Path("views.sql").read_text())


@pytest.mark.parametrize("table", TABLES)
def test_every_reader_finds_the_printed_rows(table, monkeypatch):
    if not Path("out", table).exists():
        pytest.fail(f"the study does not write the table {table}; add the input or key that it needs")
    printed = [json.loads(line) for line in pipeline("cat", "out", table, "--format=jsonl").splitlines()]
    path = "out/figures/part-00000.parquet" if table == "figures" else f"out/{table}"
    dtypes = {name: DTYPES[kind] for name, kind in TABLES[table].items() if "string" not in kind and "list" not in kind}
    for engine in "pyarrow", "fastparquet":
        frame = pd.read_parquet(path, engine=engine)
        assert list(frame.columns) == list(TABLES[table]), engine
        assert {name: str(frame[name].dtype) for name in dtypes} == dtypes, engine
        assert records(frame) == printed, engine
    assert pl.read_parquet(path).to_dicts() == printed

    db = views("out", monkeypatch)
    assert db.sql(f'FROM "{table}"').pl().to_dicts() == printed
    comments = db.execute("SELECT comment FROM duckdb_columns() WHERE table_name = ?", [table]).fetchall()
    assert len(comments) == len(TABLES[table]) and all(comment for (comment,) in comments)


@pytest.mark.parametrize("folder", ["nights", "narrow/nights"])
def test_views_of_a_series_cover_its_complete_nights(folder, monkeypatch):
    rows = views(folder, monkeypatch).sql("SELECT date::TEXT, count(*) FROM stamp GROUP BY ALL ORDER BY ALL")
    assert rows.fetchall() == [("2023-09-01", 200), ("2024-09-01", 250)]


def test_views_of_one_night_have_no_date(monkeypatch):
    assert views("nights/date=2023-09-01", monkeypatch).sql("FROM stamp").columns == list(TABLES["stamp"])


@pytest.mark.parametrize("folder", [".", "narrow"])
@pytest.mark.parametrize("recipe", RECIPES, ids=lambda recipe: recipe.split("\n")[0])
def test_recipe(recipe, folder, monkeypatch):
    monkeypatch.chdir(folder)
    exec(recipe, {})  # noqa: S102


@pytest.mark.parametrize(("folder", "dtype"), [("nights", pl.Int64), ("narrow/nights", pl.Int32)])
def test_all_nights_have_one_width(folder, dtype):
    assert pl.read_parquet(f"{folder}/date=*/ases/*.parquet")["cone"].dtype == dtype


def test_notebook_draws_two_figures():
    notebook = NotebookClient(nbformat.read(DOCS / "example.ipynb", as_version=4)).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 2
