"""This build beside another, such as the last release: set LADLE_BENCH_BASELINE to its command."""

import os
from collections.abc import Callable

from harness import Bench, Command, evict, shell, warm
from suites.lines import big_file
from suites.reads import big_fastq, gzipped_fastq
from suites.tables import big_table

# Times here vary by this much between two runs of one program.
LEVEL = 1.1


def run(bench: Bench) -> None:
    baseline = os.environ.get("LADLE_BENCH_BASELINE")
    if not baseline:
        bench.missing_peers.add("a baseline")
        return

    def compare(
        work: str,
        *arguments: object,
        rounds: int = 7,
        through: Callable[[Command], Command] = lambda command: command,
        before: Callable[[], object] = lambda: None,
    ) -> None:
        commands = (bench.ladle(*arguments), [baseline, *arguments])
        ours, theirs = bench.race(*map(through, commands), rounds=rounds, before=before)
        bench.within(work, ours, "the baseline", theirs, LEVEL)

    lines, table, reads, gzipped = (
        make(bench) for make in (big_file, big_table, big_fastq, gzipped_fastq)
    )
    bgzf = bench.folder / "reads.fq.bgz"
    if not bgzf.exists():
        bench.run(bench.ladle("-n", "100%", reads, "-o", bgzf))
    bench.run(bench.ladle("index", lines, gzipped, bgzf))

    def empty_cache() -> None:
        evict(lines, lines.with_name(lines.name + ".ladle"))

    def remove_outputs() -> None:
        for output in bench.folder.glob("out-*"):
            output.unlink()

    def piped(command: Command) -> Command:
        return shell('cat "$1" | "${@:2}"', lines, *command)

    compare("1,000 lines, index, cold", "-n", 1000, lines, rounds=21, before=empty_cache)
    compare("the same by pread", "-n", 1000, "--io", "pread", lines, rounds=21, before=empty_cache)
    compare("1 million lines, index, cold", "-n", "1M", lines, before=empty_cache)
    compare("--probe, cold", "--probe", "-n", 1000, "-s", 1, lines, rounds=21, before=empty_cache)
    warm(lines, table, reads, gzipped, bgzf)
    compare("10 lines of 100 KB", "-n", 10, bench.made("small.txt", "lines", 100_000), rounds=101)
    compare("1,000 lines, index", "-n", 1000, lines, rounds=101)
    compare("1,000 lines, no index", "-n", 1000, "--no-index", lines, rounds=15)
    compare("1 million lines, no index", "-n", "1M", "--no-index", lines)
    compare("1,000 lines from a pipe", "-n", 1000, through=piped)
    scratch = ("--temp-dir", bench.folder)
    compare("shuffle, --memory 256M", "shuffle", "--memory", "256M", *scratch, lines, rounds=5)
    folds = ("split", "--no-index", "--folds", 5, "-o", "out-{}", lines)
    compare("five folds", *folds, rounds=5, before=remove_outputs)
    remove_outputs()
    compare("1,000 CSV rows", "-n", 1000, "--no-index", table)
    compare("1,000 weighted rows", "-n", 1000, "-w", "weight", table)
    compare("10 rows of each group", "-n", 10, "-g", "group", table)
    compare("10,000 reads", "-n", 10000, "--no-index", reads, rounds=15)
    compare("10,000 reads, gzip", "-n", 10000, "--no-index", gzipped)
    compare("100 reads, indexed gzip", "-n", 100, "-s", 1, gzipped, rounds=15)
    compare("100,000 reads, indexed gzip", "-n", "100k", gzipped)
    compare("1,000 reads, indexed BGZF", "-n", 1000, bgzf, rounds=15)
    positions = ("positions", "--of", "2^40", "--binary")
    compare("10 million positions", *positions, "-n", "10M", rounds=15)
    compare("100 million in 64 MiB", *positions, "-n", "100M", "--memory", "64M", *scratch)
