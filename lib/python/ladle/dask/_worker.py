"""What runs in a worker's process."""

import asyncio
import contextlib
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Generic, TypeVar

import distributed

from ladle import _engine
from ladle._errors import UsageError
from ladle.dask._job import Job
from ladle.dask._kernel_reads import KernelReads, measured

Value = TypeVar("Value")

MIB = 1 << 20
SECONDS_TO_STOP = 30


def with_task_resources(keywords: dict[str, object]) -> dict[str, object]:
    """Gives a step its part of the worker, which runs as many steps at once as it has threads."""
    worker = distributed.get_worker()
    limit = worker.memory_manager.memory_limit
    # The command's rule for its default budget.
    memory = min(max(limit // worker.state.nthreads // 4, MIB), 1024 * MIB) if limit else None
    given = {name: value for name, value in keywords.items() if value is not None}
    return {"threads": 1, "memory": memory} | given


class RunningSteps:
    """The steps that run in this process, by the names of their jobs."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._running: dict[_engine.Cancellation, str] = {}
        self._stopped: set[str] = set()

    @contextlib.contextmanager
    def one_of(self, job: str) -> Iterator[_engine.Cancellation]:
        cancellation = _engine.Cancellation()
        with self._lock:
            if job in self._stopped:
                raise UsageError("the job was cancelled")
            self._running[cancellation] = job
        try:
            yield cancellation
        finally:
            with self._lock:
                del self._running[cancellation]

    def cancel(self, job: str) -> bool:
        """Returns whether a step of that job is still running."""
        with self._lock:
            self._stopped.add(job)
            running = [step for step, own in self._running.items() if own == job]
        for step in running:
            step.set()
        return bool(running)


STEPS = RunningSteps()


async def stop_steps(job: str) -> None:
    """Dask cannot interrupt a task that has begun, so the client calls this on every worker."""
    deadline = time.monotonic() + SECONDS_TO_STOP
    while STEPS.cancel(job) and time.monotonic() < deadline:
        await asyncio.sleep(0.01)


@dataclass(frozen=True, repr=False)
class Call(Generic[Value]):
    """A function with its argument.

    The wrapper keeps Dask from searching the argument for keys and tasks, and from writing it to
    its logs, where a URL might reveal a secret.
    """

    job: str
    function: Callable[[_engine.Cancellation], Value]
    version: str = _engine.version

    def __call__(self) -> tuple[Value, KernelReads | None]:
        if self.version != _engine.version:
            raise UsageError(f"a worker has ladle {_engine.version}, and the client {self.version}")
        with STEPS.one_of(self.job) as cancellation:
            return measured(lambda: self.function(cancellation))


def run_step(job: Job, message: bytes, cancellation: _engine.Cancellation) -> bytes:
    own = replace(job, keywords=with_task_resources(job.keywords))
    return _engine.run_step(own, message, cancellation)
