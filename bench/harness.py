"""Times commands side by side and prints their ratios beside the targets."""

from __future__ import annotations

import functools
import json
import os
import shlex
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Command = Sequence[object]
GB = 10**9
MIB = 1 << 20
CORES = len(os.sched_getaffinity(0))


def shell(script: str, *arguments: object) -> Command:
    """A pipeline. The arguments reach it as "$1", "$2" and so on, never as shell text."""
    return ["bash", "-o", "pipefail", "-c", script, "bash", *arguments]


def evict(*paths: Path) -> None:
    """Drops files from the page cache."""
    for path in paths:
        with path.open("rb") as file:
            os.fsync(file.fileno())
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def warm(*paths: Path) -> None:
    subprocess.run(["cat", *paths], stdout=subprocess.DEVNULL, check=True)


def medians(
    works: Sequence[Callable[[], object]], rounds: int, before: Callable[[], object] = lambda: None
) -> list[float]:
    """Median seconds. The works take turns, so that noise falls on all alike."""
    times: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, samples in zip(works, times, strict=True):
            before()
            start = time.perf_counter()
            work()
            samples.append(time.perf_counter() - start)
    return [statistics.median(samples) for samples in times]


@dataclass
class Bench:
    programs: Path
    folder: Path
    missed: list[str] = field(default_factory=list)
    missing_peers: set[str] = field(default_factory=set)

    def ladle(self, *arguments: object) -> Command:
        return [self.programs / "ladle", *arguments]

    def data(self, name: str, recipe: Command) -> Path:
        """The file that `recipe` prints. It is made once and kept."""
        path = self.folder / name
        if not path.exists():
            print(f"  (making {name})", flush=True)
            partial = self.folder / "partial"
            with partial.open("wb") as file:
                subprocess.run([str(word) for word in recipe], stdout=file, check=True)
                os.fsync(file.fileno())
            partial.rename(path)
        return path

    def folder_of(self, name: str, recipe: Command) -> Path:
        """The folder that `recipe` fills, given it as its last argument. Made once and kept."""
        path = self.folder / name
        if not path.exists():
            print(f"  (making {name})", flush=True)
            partial = self.folder / "partial-folder"
            shutil.rmtree(partial, ignore_errors=True)
            partial.mkdir()
            self.run([*recipe, partial])
            partial.rename(path)
        return path

    def made(self, name: str, kind: str, size: int) -> Path:
        return self.data(name, [self.programs / "make_data", kind, size])

    def run(self, command: Command) -> None:
        """Runs a command, and discards its output."""
        words = [str(word) for word in command]
        done = subprocess.run(
            words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, cwd=self.folder, check=False
        )
        if done.returncode != 0:
            raise RuntimeError(f"{shlex.join(words)}: {done.stderr.decode(errors='replace')}")

    def race(
        self, *commands: Command, rounds: int = 5, before: Callable[[], object] = lambda: None
    ) -> list[float]:
        """The median seconds of each whole process."""
        return medians([functools.partial(self.run, each) for each in commands], rounds, before)

    def report(self, command: Command) -> Any:
        """Runs ladle, or a pipeline that passes it "$@", and returns its report."""
        path = self.folder / "report.json"
        self.run([*command, "--stats-json", path])
        return json.loads(path.read_text())

    def row(self, work: str, measured: str, target: str = "", met: bool = True) -> None:
        verdict = "" if not target else f"target {target}: {'met' if met else 'MISSED'}"
        print(f"  {work:<44} {measured:<50} {verdict}".rstrip(), flush=True)
        if not met:
            self.missed.append(f"{work}: {measured}")

    def faster(self, work: str, ours: float, peer: str, theirs: float, target: float = 0) -> None:
        ratio = theirs / ours
        measured = f"{ratio:.2f}x {peer} ({ours:.3f} s, {theirs:.3f} s)"
        self.row(work, measured, f">= {target:g}x" if target else "", ratio >= target)

    def within(self, work: str, ours: float, peer: str, theirs: float, limit: float) -> None:
        ratio = ours / theirs
        measured = f"{ratio:.2f}x the time of {peer} ({ours:.3f} s, {theirs:.3f} s)"
        self.row(work, measured, f"<= {limit:g}x", ratio <= limit)

    def peak(self, work: str, report: Any, limit_mib: int) -> None:
        peak = report["peak_memory_bytes"] / MIB
        self.row(work, f"peak {peak:.0f} MiB", f"<= {limit_mib} MiB", peak <= limit_mib)
