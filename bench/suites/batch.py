"""Shuffling and splitting the 2 GB line file; weighted and grouped samples of the 2 GB table."""

import peers
from harness import Bench, shell, warm
from suites.lines import big_file
from suites.tables import big_table, table_of_many_groups


def run(bench: Bench) -> None:
    path = big_file(bench)
    warm(path)
    shuffle = bench.ladle("shuffle", "--memory", "256M", "--temp-dir", bench.folder, path)
    in_memory = bench.ladle("shuffle", "--memory", "8G", path)
    ours, fitting, shuf = bench.race(shuffle, in_memory, ["shuf", path], rounds=3)
    bench.faster("shuffle, --memory 256M", ours, "shuf", shuf, 4)
    bench.faster("shuffle, --memory 8G", fitting, "--memory 256M", ours, 1)
    bench.peak("shuffle, --memory 256M", bench.report(shuffle), 256 + 32)

    def remove_outputs() -> None:
        for output in bench.folder.glob("out-*"):
            output.unlink()
        bench.run(["sync"])

    folds = bench.ladle("split", "--no-index", "--folds", 5, "-o", "out-{}", path)
    copy = shell('cp --reflink=never "$1" out-copy && sync', path)
    ours, theirs = bench.race(folds, copy, rounds=3, before=remove_outputs)
    bench.within("five folds", ours, "cp and sync", theirs, 2)

    groups = table_of_many_groups(bench)
    warm(groups)
    split = bench.ladle("split", "--part", "80%:out-train", "--part", "rest:out-test", groups)
    ours, plain = bench.race([*split, "-g", "group"], split, rounds=3, before=remove_outputs)
    remove_outputs()
    bench.within("80/20, stratified by 20,000 groups", ours, "a plain split", plain, 2)

    if xan := peers.from_cargo(bench, "xan"):
        for work, table, count, flag, column, target in (
            ("1,000 weighted rows", big_table(bench), 1000, "-w", "weight", 6),
            ("10 rows of each of 20,000 groups", groups, 10, "-g", "group", 15),
        ):
            warm(table)
            ours, theirs = bench.race(
                bench.ladle("-n", count, flag, column, table),
                [xan, "sample", count, flag, column, table],
                rounds=3,
            )
            bench.faster(work, ours, f"xan sample {flag}", theirs, target)
