"""What runs on a worker. Any step can be run again, since each writes its files atomically."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import distributed

from ladle import _engine
from ladle._errors import UsageError
from ladle._report import Report, parse_report
from ladle.dask._kernel_reads import KernelReads, measured

Value = TypeVar("Value")
Span = tuple[int, int, int]

MIB = 1 << 20


@dataclass(frozen=True)
class Outcome(Generic[Value]):
    value: Value
    report: Report
    notes: list[str]
    kernel_reads: KernelReads | None


class Call(Generic[Value]):
    """A step with its arguments.

    The wrapper keeps Dask from searching the arguments for keys and tasks, and from writing them to
    its logs, where a URL might reveal a secret.
    """

    def __init__(self, step: Callable[..., Value], *arguments: object) -> None:
        self._step = step
        self._arguments = arguments

    def __call__(self) -> Value:
        return self._step(*self._arguments)


def task_memory(worker: distributed.Worker) -> int | None:
    """Applies the command's default memory budget to this task's share of the worker's memory."""
    limit = worker.memory_manager.memory_limit
    return min(max(limit // worker.state.nthreads // 4, MIB), 1024 * MIB) if limit else None


@dataclass(frozen=True)
class Setting:
    """What all steps of a job have in common."""

    keywords: dict[str, object]
    lead: _engine.Task
    version: str = _engine.version

    def worker_keywords(self) -> dict[str, object]:
        if self.version != _engine.version:
            raise UsageError(f"a worker has ladle {_engine.version}, and the client {self.version}")
        given = {name: value for name, value in self.keywords.items() if value is not None}
        # Dask runs as many tasks at once as a worker has threads.
        return {"threads": 1, "memory": task_memory(distributed.get_worker())} | given

    def run(self, step: Callable[[_engine.Steps], tuple[Value, str]]) -> Outcome[Value]:
        notes: list[str] = []
        steps = _engine.Steps(self.worker_keywords(), notes.append, self.lead)
        (value, report), kernel_reads = measured(lambda: step(steps))
        return Outcome(value, parse_report(report), notes, kernel_reads)


def survey(setting: Setting, paths: list[str]) -> Outcome[_engine.Task]:
    return setting.run(lambda steps: steps.survey(paths))


def count(setting: Setting, task: _engine.Task, tables: str) -> Outcome[_engine.Task]:
    return setting.run(lambda steps: steps.count(task, tables))


def draw(setting: Setting, task_records: list[int], positions: str) -> Outcome[list[Span]]:
    return setting.run(lambda steps: steps.draw(task_records, positions))


def fetch(
    setting: Setting,
    task: _engine.Task,
    tables: str,
    positions: str,
    span: Span,
    part: str,
    to_join: bool,
) -> Outcome[None]:
    return setting.run(
        lambda steps: (None, steps.fetch(task, tables, positions, span, part, to_join))
    )


def join(setting: Setting, parts: list[str], output: str) -> Outcome[None]:
    return setting.run(lambda steps: (None, steps.join(parts, output)))


def index(setting: Setting, paths: list[str], action: str) -> Outcome[None]:
    notes: list[str] = []
    keywords = setting.worker_keywords()
    report, kernel_reads = measured(lambda: _engine.index(paths, action, keywords, notes.append))
    return Outcome(None, parse_report(report), notes, kernel_reads)
