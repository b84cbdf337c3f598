"""A 2 GB file of 21 million lines."""

from pathlib import Path

from harness import GB, Bench, evict, warm


def big_file(bench: Bench) -> Path:
    return bench.made("lines.txt", "lines", 2 * GB)


def run(bench: Bench) -> None:
    path = big_file(bench)
    bench.run(bench.ladle("index", path))
    warm(path)
    scanning = bench.ladle("-n", 1000, "--no-index", path)
    indexed = bench.ladle("-n", 1000, path)

    shuf, scan, lookup = bench.race(["shuf", "-n", 1000, path], scanning, indexed, rounds=3)
    bench.faster("m = 1,000, no index", scan, "shuf -n", shuf, 20)
    scan, count = bench.race(scanning, ["wc", "-l", path], rounds=9)
    bench.faster("m = 1,000, no index", scan, "wc -l", count, 1.3)
    bench.faster("m = 1,000, index", lookup, "shuf -n", shuf, 250)
    ours, shuf = bench.race(
        bench.ladle("-n", "1M", "--no-index", path), ["shuf", "-n", 10**6, path], rounds=3
    )
    bench.faster("m = 1 million, no index", ours, "shuf -n", shuf, 10)
    cold(bench, path)
    small(bench)


def small(bench: Bench) -> None:
    """Here the time is that of starting the program."""
    path = bench.made("small.txt", "lines", 100_000)
    ours, shuf = bench.race(bench.ladle("-n", 10, path), ["shuf", "-n", 10, path], rounds=101)
    bench.within("m = 10 of a 100 KB file", ours, "shuf -n", shuf, 3)


def cold(bench: Bench, path: Path) -> None:
    def empty_cache() -> None:
        evict(path, path.with_name(path.name + ".ladle"))

    indexed = bench.ladle("-n", 1000, path)
    uring, pread, cat = bench.race(
        indexed, [*indexed, "--io", "pread"], ["cat", path], before=empty_cache
    )
    bench.faster("m = 1,000, index, cold", uring, "cat", cat, 10)
    bench.faster("the same with --io pread", pread, "cat", cat)
    dense, cat = bench.race(
        bench.ladle("-n", "1M", path), ["cat", path], rounds=3, before=empty_cache
    )
    bench.faster("m = 1 million, index, cold", dense, "cat", cat)
    for count in ("30k", "60k", "120k", "180k", "250k", "500k", "1M"):
        sample = bench.ladle("-n", count, path)
        ours, scan = bench.race(sample, [*sample, "--no-index"], rounds=7, before=empty_cache)
        bench.within(f"m = {count}, index, cold", ours, "--no-index", scan, 1.15)
    scanning = [*indexed, "--no-index"]
    direct, buffered = bench.race([*scanning, "--direct"], scanning, before=empty_cache)
    bench.within("m = 1,000, no index, --direct", direct, "a cold scan", buffered, 1.15)

    for backend in ("uring", "pread"):
        empty_cache()
        io = bench.report([*indexed, "--io", "auto" if backend == "uring" else backend])["io"]
        counted = sum(io[account]["bytes"] for account in ("fetch", "scan", "index", "head"))
        kernel = io["kernel_read_bytes"] or 0
        bench.row(
            f"m = 1,000, index, cold, {io['backend']}: bytes",
            f"kernel {kernel / 1e6:.2f} MB, report {counted / 1e6:.2f} MB",
            "< 10 MB, within 5%",
            kernel < 10e6 and abs(kernel - counted) <= 0.05 * counted,
        )
