"""1,000 rows of a 2 GB CSV file, a fifth of them with quotes, some with line ends."""

from pathlib import Path

import peers
from harness import GB, Bench, warm

DUCKDB = """import duckdb, sys
query = "select * from read_csv(?) using sample reservoir(1000 rows)"
duckdb.execute(query, [sys.argv[1]]).fetchall()"""
POLARS = "import polars, sys; polars.read_csv(sys.argv[1]).sample(1000).write_csv(sys.stdout)"


def big_table(bench: Bench) -> Path:
    return bench.made("table.csv", "csv", 2 * GB)


def table_of_many_groups(bench: Bench) -> Path:
    return bench.made("groups.csv", "grouped-csv", 2 * GB)


def run(bench: Bench) -> None:
    path = big_table(bench)
    strays = bench.made("strays.csv", "stray-csv", 2 * GB)
    warm(path, strays)
    sample = bench.ladle("-n", 1000, "--no-index")

    for name, script, target in (("duckdb", DUCKDB, 10), ("polars", POLARS, 0)):
        if python := peers.python_with(bench, name):
            ours, theirs = bench.race([*sample, path], [python, "-c", script, path], rounds=3)
            bench.faster("1,000 rows", ours, name, theirs, target)
    if xan := peers.from_cargo(bench, "xan"):
        ours, theirs = bench.race([*sample, path], [xan, "sample", 1000, path], rounds=3)
        bench.faster("1,000 rows", ours, "xan sample", theirs, 3)
    ours, clean = bench.race([*sample, strays], [*sample, path])
    bench.faster("a stray quote in every hundredth row", ours, "the clean file", clean, 0.5)
