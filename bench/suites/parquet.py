"""The 2 GB table and corpus as Parquet: from pyarrow without an offset index, and from Polars."""

import functools
import sys
from pathlib import Path

from harness import MIB, Bench, Command, evict, warm
from suites.shards import corpus as big_corpus
from suites.tables import big_table

BY_PYARROW = """import sys, pyarrow.csv as csv, pyarrow.json as json, pyarrow.parquet as parquet
path, options = sys.argv[1], csv.ParseOptions(newlines_in_values=True)
table = csv.read_csv(path, parse_options=options) if path.endswith("csv") else json.read_json(path)
parquet.write_table(table, sys.stdout.buffer)"""
BY_POLARS = "import polars, sys; polars.read_csv(sys.argv[1]).write_parquet(sys.stdout.buffer)"

DUCKDB_SAMPLE = """import duckdb, sys
query = f"select * from read_parquet(?) using sample reservoir({int(sys.argv[2])} rows)"
duckdb.execute(f"copy ({query}) to 'out.parquet' (compression zstd)", [sys.argv[1]])"""
POLARS_SAMPLE = """import polars, sys
polars.read_parquet(sys.argv[1]).sample(int(sys.argv[2])).write_parquet("out.parquet")"""
DUCKDB_SHUFFLE = """import duckdb, sys
duckdb.execute("set memory_limit = '1GB'")
query = "select * from read_parquet(?) order by random()"
duckdb.execute(f"copy ({query}) to 'out.parquet' (compression zstd)", [sys.argv[1]])"""


def python(script: str, *arguments: object) -> Command:
    return [sys.executable, "-c", script, *arguments]


def inputs(bench: Bench) -> dict[str, Path]:
    table, corpus = big_table(bench), big_corpus(bench)
    return {
        "table": bench.data("table.parquet", python(BY_PYARROW, table)),
        "corpus": bench.data("corpus.parquet", python(BY_PYARROW, corpus)),
        "table by Polars": bench.data("table-polars.parquet", python(BY_POLARS, table)),
    }


def samples(bench: Bench, name: str, path: Path) -> None:
    def sample(count: int) -> Command:
        return bench.ladle("-n", count, path, "-o", "out.parquet")

    warm(path)
    ours, duckdb, polars = bench.race(
        sample(100), python(DUCKDB_SAMPLE, path, 100), python(POLARS_SAMPLE, path, 100)
    )
    bench.faster(f"{name}: 100 rows", ours, "DuckDB", duckdb, 4)
    bench.faster(f"{name}: 100 rows", ours, "Polars", polars, 1)
    ours, duckdb = bench.race(sample(1000), python(DUCKDB_SAMPLE, path, 1000))
    bench.faster(f"{name}: 1,000 rows", ours, "DuckDB", duckdb, 1.3)

    evict(path)
    io = bench.report([*sample(100), "--seed", 42])["io"]
    share = io["kernel_read_bytes"] / path.stat().st_size
    pages = f"{io['pages']['fetched']} of {io['pages']['input']:,} pages"
    bench.row(
        f"{name}: 100 rows, cold", f"{share:.1%} of the file; {pages}", "<= 15%", share <= 0.15
    )


def shuffle(bench: Bench, name: str, path: Path) -> None:
    command = bench.ladle("shuffle", path, "--memory", 256 * MIB, "-o", "out.parquet")
    work, theirs = f"{name}: a shuffle in 256 MiB", python(DUCKDB_SHUFFLE, path)
    before = functools.partial(warm, path)
    try:
        ours, duckdb = bench.race(command, theirs, rounds=3, before=before)
        bench.faster(work, ours, "DuckDB in 1 GB", duckdb, 1)
    except RuntimeError as error:
        if "OutOfMemoryException" not in str(error):
            raise
        [ours] = bench.race(command, rounds=3, before=before)
        bench.row(work, f"{ours:.3f} s; DuckDB runs out of memory in 1 GB")
    bench.peak(work, bench.report(command), 256 + 64)


def run(bench: Bench) -> None:
    for name, path in inputs(bench).items():
        samples(bench, name, path)
        shuffle(bench, name, path)
    (bench.folder / "out.parquet").unlink()
