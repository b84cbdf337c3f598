"""Shuffling and splitting the 2 GB line file; weighted and grouped samples of the 2 GB table."""

import peers
from harness import Bench, shell, warm
from suites.lines import big_file
from suites.tables import big_table


def run(bench: Bench) -> None:
    path = big_file(bench)
    warm(path)
    shuffle = bench.ladle("shuffle", "--memory", "256M", "--temp-dir", bench.folder, path)
    ours, shuf = bench.race(shuffle, ["shuf", path], rounds=3)
    bench.faster("shuffle, --memory 256M", ours, "shuf", shuf, 1.5)
    bench.peak("shuffle, --memory 256M", bench.report(shuffle), 256 + 32)

    def remove_outputs() -> None:
        for output in bench.folder.glob("out-*"):
            output.unlink()
        bench.run(["sync"])

    folds = bench.ladle("split", "--no-index", "--folds", 5, "-o", "out-{}", path)
    copy = shell('cp --reflink=never "$1" out-copy && sync', path)
    ours, theirs = bench.race(folds, copy, rounds=3, before=remove_outputs)
    remove_outputs()
    bench.within("five folds", ours, "cp and sync", theirs, 2)

    table = big_table(bench)
    warm(table)
    if xan := peers.from_cargo(bench, "xan"):
        for work, count, flag, column in (
            ("1,000 weighted rows", 1000, "-w", "weight"),
            ("10 rows of each of 1,000 groups", 10, "-g", "group"),
        ):
            ours, theirs = bench.race(
                bench.ladle("-n", count, flag, column, table),
                [xan, "sample", count, flag, column, table],
                rounds=3,
            )
            bench.faster(work, ours, f"xan sample {flag}", theirs, 1.5)
