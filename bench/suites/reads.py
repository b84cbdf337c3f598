"""10,000 reads of a 1 GB FASTQ file, plain and gzipped."""

from pathlib import Path

import peers
from harness import GB, Bench, Command, warm


def big_fastq(bench: Bench) -> Path:
    return bench.made("reads.fq", "fastq", GB)


def gzipped_fastq(bench: Bench) -> Path:
    return bench.data("reads.fq.gz", ["gzip", "-c", big_fastq(bench)])


def run(bench: Bench) -> None:
    rasusa = peers.from_cargo(bench, "rasusa")
    for path, label, target in (
        (big_fastq(bench), "plain", 6),
        (gzipped_fastq(bench), "gzip", 3.5),
    ):
        warm(path)
        rivals: list[tuple[str, Command, float]] = []
        if seqtk := peers.from_debian(bench, "seqtk"):
            rivals.append(("seqtk sample", [seqtk, "sample", path, 10000], target))
        if seqkit := peers.from_debian(bench, "seqkit"):
            rivals.append(("seqkit sample", [seqkit, "sample", "-2", "-n", 10000, path], 0))
        if rasusa:
            rivals.append(("rasusa reads", [rasusa, "reads", "-n", 10000, path], 0))
        sample = bench.ladle("-n", 10000, "--no-index", path)
        for name, command, goal in rivals:
            ours, theirs = bench.race(sample, command, rounds=3 if goal else 1)
            bench.faster(f"10,000 reads, {label}", ours, name, theirs, goal)

    if igzip := peers.from_debian(bench, "isal", "igzip"):
        ours, theirs = bench.race(sample, [igzip, "-dc", path])
        bench.within("10,000 reads, gzip", ours, "igzip -dc", theirs, 1.25)
