"""Budgets, balance, whole keys, sharded output and lookups, each beside a simpler job."""

import os
import random
import shutil

import ladle
import peers
from harness import Bench, medians, warm
from suites.lines import big_file
from suites.reads import big_fastq, gzipped_fastq
from suites.shards import corpus
from suites.tables import table_of_many_groups

BATCH = 256
BATCHES = 200


def budgets(bench: Bench) -> None:
    path = corpus(bench)
    warm(path)
    sample = bench.ladle("--no-index", path)
    ours, plain = bench.race(
        [*sample, "--budget", path.stat().st_size // 100], [*sample, "-n", "1%"], rounds=9
    )
    bench.within("a budget of 1% of the corpus", ours, "-n 1%", plain, 2)

    if rasusa := peers.from_cargo(bench, "rasusa"):
        for reads, label in ((big_fastq(bench), "plain"), (gzipped_fastq(bench), "gzip")):
            warm(reads)
            for depth in (1, 10):
                request = ["--coverage", depth, "--genome-size", "4.6mb", reads]
                ours, theirs = bench.race(
                    bench.ladle("--no-index", *request), [rasusa, "reads", *request]
                )
                work = f"{depth}x of 4.6 million bases, {label}"
                bench.faster(work, ours, "rasusa reads", theirs, 3)


def groups_and_keys(bench: Bench) -> None:
    path = table_of_many_groups(bench)
    warm(path)
    works: dict[str, list[object]] = {
        "--balance, 20,000 groups": ["--balance", "-g", "group"],
        "100 of 20,000 keys": ["-n", 100, "-k", "group"],
        "10,000 of 20,000 keys": ["-n", 10_000, "-k", "group"],
    }
    for work, request in works.items():
        ours, plain = bench.race(
            bench.ladle(*request, path), bench.ladle("-n", 10, "-g", "group", path)
        )
        bench.within(work, ours, "-n 10 -g", plain, 1.5)


def sharded_output(bench: Bench) -> None:
    folder = bench.folder / "written-shards"
    folder.mkdir(exist_ok=True)
    sample = bench.ladle("-p", 0.25, corpus(bench), "-o")
    ours, whole = bench.race(
        [*sample, folder / "{}.zst", "--shard-bytes", "1M"], [*sample, folder / "all.zst"], rounds=3
    )
    shutil.rmtree(folder)
    bench.faster("500 MB into zstd shards of 1 MiB", ours, "one zstd file", whole)


def lookups(bench: Bench) -> None:
    for path, label in ((corpus(bench), "records of 1 KB"), (big_file(bench), "short lines")):
        index = bench.folder / "lookup.ladle"
        ladle.index(path, index=index)
        warm(path, index)
        with ladle.open(path, index=index) as records, path.open("rb") as file:
            ours, bare = race_lookups(records, file.fileno())
        bench.within(f"{BATCHES} takes of {BATCH} {label}", ours, "os.pread", bare, 5)


def race_lookups(records: ladle.Records, descriptor: int) -> list[float]:
    """Each bare read is as long as the mean record, and its offset is known beforehand."""
    rng = random.Random(1)
    length = os.fstat(descriptor).st_size // len(records)
    positions: list[list[int]] = []
    offsets: list[list[int]] = []

    def draw() -> None:
        positions[:] = [rng.sample(range(len(records)), BATCH) for _ in range(BATCHES)]
        offsets[:] = [[position * length for position in batch] for batch in positions]

    def take() -> None:
        for batch in positions:
            records.take(batch)

    def read() -> None:
        for batch in offsets:
            [os.pread(descriptor, length, offset) for offset in batch]

    return medians([take, read], rounds=9, before=draw)


def run(bench: Bench) -> None:
    budgets(bench)
    groups_and_keys(bench)
    sharded_output(bench)
    lookups(bench)
