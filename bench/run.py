"""Runs the benchmarks. `./dev bench [SUITE...]` builds what they need and calls this."""

import argparse
import importlib
import platform
from pathlib import Path

from harness import CORES, Bench

SUITES = [
    "lines",
    "positions",
    "tables",
    "parquet",
    "reads",
    "formats",
    "shards",
    "pipes",
    "batch",
    "selections",
    "preprocessing",
    "seeking",
    "remote",
    "cluster",
    "training",
    "targets",
    "threads",
    "limits",
    "scale",
    "baseline",
]


def processor() -> str:
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.machine()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--programs", type=Path, required=True, help="the build's bin folder")
    parser.add_argument("--data", type=Path, required=True, help="where inputs are made and kept")
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=", ".join(SUITES))
    arguments = parser.parse_args()
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"no suite {', '.join(sorted(unknown))}; there are {', '.join(SUITES)}")

    arguments.data.mkdir(parents=True, exist_ok=True)
    bench = Bench(arguments.programs.resolve(), arguments.data.resolve())
    print(f"{processor()}, {CORES} cores, Linux {platform.release()}")
    for name in arguments.suites or SUITES:
        suite = importlib.import_module(f"suites.{name}")
        print(f"\n{name}: {suite.__doc__}", flush=True)
        suite.run(bench)
    print("\nMissed:" if bench.missed else "\nNo target missed.", *bench.missed, sep="\n  ")
    if bench.missing_peers:
        print("Could not get, and so did not measure:", ", ".join(sorted(bench.missing_peers)))


if __name__ == "__main__":
    main()
