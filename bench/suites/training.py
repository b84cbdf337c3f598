"""Epochs in batches of 256, and samples of a NumPy file and of JSON arrays."""

import json
import statistics
import subprocess
from pathlib import Path

import peers
from harness import GB, Bench, Command, evict, shell, warm
from suites.parquet import python
from suites.shards import corpus, zstd_shards
from suites.tables import big_table

# Each script prints the seconds until the first batch, and until the last.
EPOCH = """import ladle, sys, time
began = time.perf_counter()
with ladle.open(sys.argv[1], temp_dir=".") as records:
    batches = records.batches(256, seed=1, start=int(float(sys.argv[2]) * len(records)))
    next(batches)
    first = time.perf_counter() - began
    for batch in batches:
        pass
print([first, time.perf_counter() - began])"""

DATASETS_EPOCH = """import os, sys, time
os.environ.update(HF_HUB_OFFLINE="1", HF_HOME="datasets-home")
import datasets
converted = datasets.Dataset.from_json(sys.argv[1], cache_dir="datasets-cache")
began = time.perf_counter()
batches = converted.shuffle(seed=1, keep_in_memory=True).iter(256)
next(batches)
first = time.perf_counter() - began
for batch in batches:
    pass
print([first, time.perf_counter() - began])"""

EMBEDDINGS = """import numpy, sys
rng, rows = numpy.random.default_rng(1), int(sys.argv[1]) // 3072
header = {"descr": "<f4", "fortran_order": False, "shape": (rows, 768)}
numpy.lib.format.write_array_header_1_0(sys.stdout.buffer, header)
for done in range(0, rows, 10_000):
    sys.stdout.buffer.write(rng.random((min(10_000, rows - done), 768), "f4").tobytes())"""

AS_ARRAY = """echo '['; head -c "$2" "$1" | sed '$d' | sed '$!s/$/,/'; echo ']'"""


def timed(bench: Bench, *commands: Command, rounds: int = 3) -> list[tuple[float, float]]:
    """The medians of what each script prints. The scripts take turns."""

    def printed(command: Command) -> list[float]:
        words = [str(word) for word in command]
        done = subprocess.run(words, capture_output=True, cwd=bench.folder, check=True)
        return list(json.loads(done.stdout))

    results = zip(*([printed(each) for each in commands] for _ in range(rounds)), strict=True)
    return [
        (statistics.median(first for first, _ in own), statistics.median(last for _, last in own))
        for own in results
    ]


def shuffle_of(bench: Bench, path: Path) -> Command:
    script = """import subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print([0, time.perf_counter() - began])"""
    return python(script, *bench.ladle("shuffle", "--seed", 1, "--temp-dir", ".", path))


def epochs(bench: Bench) -> None:
    path = bench.data("indexed-corpus.jsonl", ["cat", corpus(bench)])
    bench.run(bench.ladle("index", path))
    warm(path)
    whole, resumed, (_, shuffle) = timed(
        bench, python(EPOCH, path, 0), python(EPOCH, path, 0.5), shuffle_of(bench, path), rounds=5
    )
    work = "an epoch of the indexed corpus"
    bench.within(work, whole[1], "ladle shuffle", shuffle, 1.5)
    for label, (first, _) in (("its first batch", whole), ("the same, on resuming", resumed)):
        share = 100 * first / whole[1]
        bench.row(label, f"{share:.1f}% of the epoch ({first:.3f} s)", "<= 5%", share <= 5)
    if peer := peers.python_with(bench, "datasets"):
        ours, theirs = timed(bench, python(EPOCH, path, 0), [peer, "-c", DATASETS_EPOCH, path])
        bench.faster(work, ours[1], "datasets", theirs[1], 2)

    shards = zstd_shards(bench)
    warm(*shards.iterdir())
    ours, theirs = timed(bench, python(EPOCH, shards, 0), shuffle_of(bench, shards))
    bench.within(
        "an epoch of 64 zstd shards, with their count", ours[1], "their shuffle", theirs[1], 1.8
    )


def embeddings(bench: Bench) -> None:
    path = bench.data("embeddings.npy", python(EMBEDDINGS, 2 * GB))
    evict(path)
    report = bench.report(bench.ladle("-n", 1000, "--seed", 1, path))
    # A row of 3,072 bytes lies in 1.75 blocks on average, which the bound of one each cannot know.
    read, io = report["io"]["kernel_read_bytes"] / 4096, report["io"]
    for name, blocks in (
        ("the bound", io["bound_blocks"]),
        ("the rows' blocks", io["fetch"]["needed_blocks"]),
    ):
        measured = f"{read / blocks:.2f}x {name} ({read:.0f} blocks, {blocks})"
        bench.row("1,000 rows of a 2 GB .npy, cold", measured, "<= 1.1x", read <= 1.1 * blocks)


def arrays(bench: Bench) -> None:
    table_lines = bench.folder / "table.jsonl"
    if not (bench.folder / "rows.json").exists():
        bench.run(bench.ladle("-p", "60%", "--seed", 1, big_table(bench), "-o", table_lines))
    for name, lines in (("rows", table_lines), ("documents", corpus(bench))):
        array = bench.data(f"{name}.json", shell(AS_ARRAY, lines, 2 * GB))
        table = bench.folder / f"{name}.csv"
        if not table.exists():
            bench.run(bench.ladle("-p", 1, array, "--temp-dir", ".", "-o", table))
        warm(array, table)
        ours, theirs = bench.race(
            *(bench.ladle("-n", 1000, each) for each in (array, table)), rounds=9
        )
        peer = f"CSV of {table.stat().st_size / GB:.1f} GB"
        bench.within(
            f"1,000 {name} of a {array.stat().st_size / GB:.1f} GB JSON array",
            ours,
            peer,
            theirs,
            2,
        )
    table_lines.unlink(missing_ok=True)


def run(bench: Bench) -> None:
    epochs(bench)
    embeddings(bench)
    arrays(bench)
