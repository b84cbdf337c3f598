"""The same work on each instruction set that this processor has."""

import os
import subprocess

from harness import Bench, Command, warm
from suites.lines import big_file
from suites.reads import big_fastq
from suites.tables import big_table


def on_target(target: str, command: Command) -> list[str]:
    return ["env", f"LADLE_VECTOR_TARGET={target}", *map(str, command)]


def run(bench: Bench) -> None:
    targets = [
        target
        for target in ("avx3", "avx2", "sse4", "ssse3", "scalar")
        if not subprocess.run(
            on_target(target, bench.ladle("count", os.devnull)), capture_output=True
        ).returncode
    ]
    files = {"lines": big_file(bench), "CSV": big_table(bench), "FASTQ": big_fastq(bench)}
    warm(*files.values())
    jobs = {
        f"1,000 of {name}": bench.ladle("-n", 1000, "--no-index", path)
        for name, path in files.items()
    }
    jobs["10 million positions"] = bench.ladle("positions", "--of", "2^40", "--binary", "-n", "10M")
    for work, job in jobs.items():
        commands = [on_target(target, [*job, "--seed", 1]) for target in targets]
        if len({subprocess.check_output(command) for command in commands}) != 1:
            raise RuntimeError(f"{work}: the targets disagree")
        best, *others = bench.race(*commands, rounds=3)
        ratios = (
            f"{name} {seconds / best:.1f}x"
            for name, seconds in zip(targets[1:], others, strict=True)
        )
        bench.row(work, f"{targets[0]} {best:.3f} s; " + ", ".join(ratios))
