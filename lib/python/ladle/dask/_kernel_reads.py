"""Measures what the kernel read from storage for a job whose steps share processes.

The kernel has one counter for a whole process, so steps that overlap in time see each other's
reads. Each step therefore records the counter before and after it runs. Where these intervals
overlap, the bytes are counted once.
"""

import os
import uuid
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from ladle import _engine

Result = TypeVar("Result")

# Process IDs repeat between machines, and a fork inherits this token. Together they are unique.
IMPORT_TOKEN = uuid.uuid4().hex


class KernelReads(NamedTuple):
    """An interval of one process's read counter, in bytes."""

    process: str
    before: int
    after: int


def since_now() -> Callable[[], KernelReads | None]:
    """Returns a function that gives the interval from now on, or None without a counter."""
    before = _engine.kernel_read_bytes()

    def interval() -> KernelReads | None:
        after = _engine.kernel_read_bytes()
        if before is None or after is None:
            return None
        return KernelReads(f"{IMPORT_TOKEN}-{os.getpid()}", before, after)

    return interval


def measured(work: Callable[[], Result]) -> tuple[Result, KernelReads | None]:
    """Runs `work`. Returns its result and its counter interval."""
    interval = since_now()
    return work(), interval()


def total_bytes(stretches: Iterable[KernelReads | None]) -> int | None:
    """Sums the union of each process's intervals. Returns None if no interval was measured."""
    known = sorted(stretch for stretch in stretches if stretch is not None)
    total = 0
    counted_up_to: dict[str, int] = {}
    for process, before, after in known:
        start = max(before, counted_up_to.get(process, 0))
        if after > start:
            total += after - start
            counted_up_to[process] = after
    return total if known else None
