"""A mix of compressed shards by tokens, filters on the 2 GB table, and its conversion."""

from pathlib import Path

import peers
from harness import CORES, GB, MIB, Bench, Command, shell, warm
from suites.parquet import BY_PYARROW, python
from suites.tables import big_table

# Of 64 shards, the first 48 are the web's, in zstd. The others are code, in gzip.
SHARDING = """mkdir "$3/web" "$3/code"; cd "$3"
"$1" scored-jsonl "$2" > all; split -d -n l/64 --additional-suffix=.jsonl all; rm all
ls x* | head -n 48 | xargs -P 2 -n 1 zstd -q --rm; mv x*.zst web
ls x* | xargs -P 2 -n 1 gzip; mv x*.gz code"""

DECODE_AND_ENCODE = """printf '%s\\0' "$1"/web/* | xargs -0 -n 1 -P "$2" "$3" -dc
printf '%s\\0' "$1"/code/* | xargs -0 -n 1 -P "$2" "$4" -dc
"$3" -T"$2" -c "$5" """

DUCKDB_MIX = """import duckdb, sys
duckdb.execute("set memory_limit = '1GB'")
def share(files, tokens):
    return f'''select * from read_json('{files}') where score >= 0.5
        qualify sum(tokens) over (order by hash(id) rows unbounded preceding) - tokens < {tokens}'''
query = f'''select * from ({share("scored/web/*", 28_000_000)}
    union all {share("scored/code/*", 12_000_000)}) order by random()'''
options = "format json, compression zstd, file_size_bytes '64MB', overwrite true"
duckdb.execute(f"copy ({query}) to 'out-duckdb' ({options})")"""

DUCKDB_FILTER = """import duckdb, sys
rows = f"select * from '{sys.argv[1]}' where weight >= 50"
duckdb.execute(f"select * from ({rows}) using sample reservoir(1000 rows)").fetchall()"""

DUCKDB_CONVERT = """import duckdb, sys
query = "select * from read_csv(?) using sample 10% (bernoulli)"
duckdb.execute(f"copy ({query}) to 'out.parquet' (compression zstd)", [sys.argv[1]])"""


def scored_shards(bench: Bench) -> Path:
    return bench.folder_of("scored", shell(SHARDING, bench.programs / "make_data", 2 * GB))


def mix_command(bench: Bench, *output: object) -> Command:
    shards = scored_shards(bench)
    sizes = ("--budget", "40M", "--size-by", "tokens", "--where", "score>=0.5", "--seed", 1)
    sources = ("--source", f"70%:{shards}/web/", "--source", f"30%:{shards}/code/")
    return bench.ladle("mix", *sizes, "--temp-dir", bench.folder, *output, *sources)


def mixing(bench: Bench) -> None:
    zstd, igzip = peers.from_debian(bench, "zstd"), peers.from_debian(bench, "isal", "igzip")
    if not zstd or not igzip:
        return
    shards = scored_shards(bench)
    mixed = bench.data("mixed.jsonl", mix_command(bench))
    warm(mixed, *shards.glob("*/*"))
    mix = mix_command(bench, "--shard-bytes", "64M", "-o", "out-{}.jsonl.zst")
    coding = shell(DECODE_AND_ENCODE, shards, CORES, zstd, igzip, mixed)
    work = f"a mix that writes {mixed.stat().st_size / 1e6:.0f} MB"
    ours, theirs = bench.race(mix, coding)
    bench.within(work, ours, "decoding and encoding", theirs, 1.6)
    ours, theirs = bench.race(mix, python(DUCKDB_MIX), rounds=3)
    bench.faster(work, ours, "DuckDB in 1 GB", theirs, 3)
    bench.peak("that mix in 256 MiB", bench.report([*mix, "--memory", 256 * MIB]), 256 + 32)


def filtering(bench: Bench) -> None:
    table = big_table(bench)
    parquet = bench.data("table.parquet", python(BY_PYARROW, table))
    warm(table, parquet)
    filtered = bench.ladle("-n", 1000, "--where", "weight>=50")
    work = "1,000 of the CSV rows that pass a filter"
    ours, theirs = bench.race([*filtered, table], bench.ladle("-n", 1000, "-w", "weight", table))
    bench.within(work, ours, "1,000 weighted rows", theirs, 1.2)
    ours, theirs = bench.race([*filtered, table], python(DUCKDB_FILTER, table), rounds=3)
    bench.faster(work, ours, "DuckDB", theirs, 3)
    ours, theirs = bench.race([*filtered, parquet], python(DUCKDB_FILTER, parquet))
    bench.faster("the same of Parquet", ours, "DuckDB", theirs, 1)


def converting(bench: Bench) -> None:
    table = big_table(bench)
    convert = bench.ladle("-n", "10%", table, "--temp-dir", bench.folder, "-o", "out.parquet")
    ours, theirs = bench.race(convert, python(DUCKDB_CONVERT, table), rounds=3)
    bench.faster("10% of the CSV table into Parquet", ours, "DuckDB", theirs, 1)


def run(bench: Bench) -> None:
    mixing(bench)
    filtering(bench)
    converting(bench)
    bench.run(shell("rm -rf out-* out.parquet"))
