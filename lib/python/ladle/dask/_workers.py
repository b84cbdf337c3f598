"""A Dask cluster, as the client of one job uses it."""

import contextlib
import functools
import operator
import threading
import uuid
from collections.abc import Callable, Iterable
from typing import Any

import distributed

from ladle import _engine
from ladle.dask._job import Job
from ladle.dask._kernel_reads import KernelReads, since_now, total_bytes
from ladle.dask._worker import SECONDS_TO_STOP, Call, run_step, stop_steps

SECONDS_BETWEEN_CHECKS = 0.2


def check_client(client: object) -> None:
    if not isinstance(client, distributed.Client) or client.asynchronous:
        raise TypeError("the first argument must be a synchronous distributed.Client")


class Tasks:
    """Runs functions on workers. They are numbered from 0 in the order of their submission."""

    def __init__(self, client: distributed.Client) -> None:
        check_client(client)
        self._client = client
        self._name = uuid.uuid4().hex
        self._futures: dict[int, distributed.Future[Any]] = {}
        self._submitted = 0
        self._kernel_reads: list[KernelReads | None] = []
        self._own_reads = since_now()

    def threads(self) -> int:
        return sum(self._client.nthreads().values())

    def submit_calls(
        self, stage: str, functions: Iterable[Callable[[_engine.Cancellation], object]]
    ) -> None:
        calls = [Call(self._name, function) for function in functions]
        numbers = range(self._submitted, self._submitted + len(calls))
        self._submitted = numbers.stop
        keys = [(f"ladle-{stage}-{self._name}", number) for number in numbers]
        futures = self._client.map(operator.call, calls, key=keys, pure=False)
        self._futures.update(zip(numbers, futures, strict=True))

    def collect(self, first: int, end: int) -> list[Any]:
        """The results from `first` on that are ready. It waits briefly for the first."""
        with contextlib.suppress(TimeoutError):
            if not self._futures[first].done():
                distributed.wait([self._futures[first]], timeout=SECONDS_BETWEEN_CHECKS)
        if not self._futures[first].done():
            return []
        # An error is raised only in its turn, so that it is the one that one machine would meet.
        ready = first + 1
        while ready < end and self._futures[ready].status == "finished":
            ready += 1
        outcomes = self._client.gather([self._futures[number] for number in range(first, ready)])
        for number in range(first, ready):
            del self._futures[number]
        self._kernel_reads.extend(reads for _, reads in outcomes)
        return [result for result, _ in outcomes]

    def stop(self) -> None:
        """Never raises, since the job has failed already. A lost cluster has nothing to stop."""
        futures, self._futures = list(self._futures.values()), {}

        def ask_all_workers() -> None:
            with contextlib.suppress(Exception):
                self._client.cancel(futures)
                self._client.run(stop_steps, self._name, on_error="ignore")

        # `Client.run` has no time limit, and a worker may hang.
        if futures:
            asking = threading.Thread(target=ask_all_workers, daemon=True)
            asking.start()
            asking.join(SECONDS_TO_STOP + 2)

    def kernel_read_bytes(self) -> int | None:
        return total_bytes([*self._kernel_reads, self._own_reads()])


class Workers(Tasks):
    """The engine's interface `Workers`: see lib/src/cluster/cluster.hpp."""

    def __init__(self, client: distributed.Client, job: Job) -> None:
        super().__init__(client)
        self._job = job.for_workers()

    def submit(self, stage: str, steps: list[bytes]) -> None:
        self.submit_calls(stage, (functools.partial(run_step, self._job, step) for step in steps))
