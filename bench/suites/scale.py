"""The line file against one ten times larger, both on a cold cache: 20 GB need not fit in it."""

import shutil

from harness import GB, Bench, evict
from suites.lines import big_file


def run(bench: Bench) -> None:
    small = big_file(bench)
    if not (bench.folder / "lines-x10.txt").exists() and (
        shutil.disk_usage(bench.folder).free < 25 * GB
    ):
        bench.row("a file ten times larger", "skipped: it needs 25 GB of free disk")
        return
    large = bench.data("lines-x10.txt", ["cat", *[small] * 10])
    bench.run(bench.ladle("index", small, large))
    indexes = [path.with_name(path.name + ".ladle") for path in (small, large)]

    def empty_cache() -> None:
        evict(small, large, *indexes)

    sample = bench.ladle("-n", 1000, "--memory", "16M")
    ours, base = bench.race([*sample, large], [*sample, small], rounds=9, before=empty_cache)
    bench.within("ten times larger, index, cold", ours, "2 GB", base, 1.5)
    probed = [bench.report([*sample, "--probe", "-s", 1, path]) for path in (large, small)]
    ours, base = (report["io"]["fetch"]["blocks"] for report in probed)
    measured = f"{ours / base:.2f}x the blocks of 2 GB ({ours}, {base})"
    bench.row("ten times larger, --probe", measured, "<= 1.25x", ours <= 1.25 * base)
    scan = [*sample, "--no-index"]
    ours, base = bench.race([*scan, large], [*scan, small], rounds=3, before=empty_cache)
    bench.within("ten times larger, no index, cold", ours, "2 GB", base, 12)
    bench.peak("ten times larger, no index, --memory 16M", bench.report([*scan, large]), 16 + 32)
    empty_cache()
