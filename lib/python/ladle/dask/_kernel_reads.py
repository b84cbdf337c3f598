"""What the kernel read from storage for a job, when its steps share processes.

The kernel has one counter for a whole process, so steps that overlap in time see each other's
reads. Each step therefore notes the counter before and after, and each stretch counts once.
"""

import os
import uuid
from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

from ladle import _engine

Result = TypeVar("Result")

# Process ids repeat between machines, and a fork inherits this token; together they are unique.
IMPORT_TOKEN = uuid.uuid4().hex


class KernelReads(NamedTuple):
    """A stretch of one process's counter, in bytes."""

    process: str
    before: int
    after: int


def measured(work: Callable[[], Result]) -> tuple[Result, KernelReads | None]:
    """The result of `work`, and its stretch if the kernel keeps the counter."""
    before = _engine.kernel_read_bytes()
    result = work()
    after = _engine.kernel_read_bytes()
    if before is None or after is None:
        return result, None
    return result, KernelReads(f"{IMPORT_TOKEN}-{os.getpid()}", before, after)


def total_bytes(stretches: Iterable[KernelReads | None]) -> int | None:
    """The size of each process's union of stretches, summed. None if none was measured."""
    known = sorted(stretch for stretch in stretches if stretch is not None)
    total = 0
    counted_up_to: dict[str, int] = {}
    for process, before, after in known:
        start = max(before, counted_up_to.get(process, 0))
        if after > start:
            total += after - start
            counted_up_to[process] = after
    return total if known else None
