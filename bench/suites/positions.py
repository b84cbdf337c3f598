"""Sorted positions below 2^40, without a file."""

from harness import MIB, Bench


def run(bench: Bench) -> None:
    baselines = bench.programs / "position_baselines"
    positions = bench.ladle("positions", "--of", "2^40", "--binary")

    ours, theirs = bench.race([*positions, "-n", "10M"], [baselines, "std", 10**7])
    bench.faster("10 million positions", ours, "std::sort", theirs, 7)
    bench.row("10 million positions", f"{ours * 1e9 / 10**7:.1f} ns each")

    spilling = [*positions, "-n", "100M", "--memory", "64M", "--temp-dir", bench.folder]
    ours, theirs = bench.race(spilling, [baselines, "stxxl", 10**8, 64 * MIB], rounds=3)
    bench.faster("100 million positions in 64 MiB", ours, "stxxl::sorter", theirs, 2)
    bench.peak("100 million positions in 64 MiB", bench.report(spilling), 64 + 32)
