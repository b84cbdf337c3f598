"""One job as the client sees it: rounds of steps, with their notes and their summed reports."""

import copy
import operator
import os
import time
import uuid
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Literal

import distributed

from ladle import _engine
from ladle._arguments import is_url, note_taker, path_of, paths_of
from ladle._errors import UsageError
from ladle._options import Paths, Quantity
from ladle._report import Report, parse_report
from ladle.dask import _steps
from ladle.dask._kernel_reads import KernelReads, measured, total_bytes
from ladle.dask._steps import Call, Outcome, Setting, Value

Stage = Literal["count", "positions", "fetch"]


def absolute(path: str) -> str:
    """Makes `path` absolute, because workers have their own working folders."""
    if path in ("", "-"):
        raise UsageError(f"{path!r} is not a file; a cluster needs files on shared storage")
    if is_url(path):
        raise UsageError("only an input can be a URL; write to shared storage, and upload that")
    return str(Path(path).absolute())


def location_of(name: str) -> str:
    return name if is_url(name) else absolute(name)


def batches_of(paths: list[str]) -> list[list[str]]:
    """Splits `paths` into enough batches to keep a cluster busy, each cheap to repeat."""
    size = min(len(paths) // 256 + 1, 64)
    return [paths[first : first + size] for first in range(0, len(paths), size)]


def add_counts(total: Any, more: Any) -> None:
    """Adds the numbers in nested dicts to `total`. Other keys keep their first non-None value."""
    for key, value in more.items():
        if total.get(key) is None:
            total[key] = copy.deepcopy(value)
        elif isinstance(value, dict):
            add_counts(total[key], value)
        elif isinstance(value, bool):
            total[key] |= value
        elif isinstance(value, int):
            total[key] += value


class Run:
    def __init__(self, client: distributed.Client, paths: Paths, keywords: dict[str, Any]) -> None:
        if not isinstance(client, distributed.Client) or client.asynchronous:
            raise TypeError("the first argument must be a synchronous distributed.Client")
        self._client = client
        self._started = self._stage_started = time.perf_counter()
        self._seconds = {"count": 0.0, "positions": 0.0, "fetch": 0.0}
        self._take_note = note_taker(keywords)
        self._notes: set[str] = set()
        self._total: Report | None = None
        self._kernel_reads: list[KernelReads | None] = []
        keywords = keywords | {
            name: locate(path_of(keywords[name]))
            for name, locate in (("index", location_of), ("temp_dir", absolute))
            if isinstance(keywords.get(name), str | bytes | os.PathLike)
        }
        self.index = [keywords["index"]] if isinstance(keywords.get("index"), str) else []
        self._local = _engine.Steps(keywords, self._note, _engine.Task())
        files = self._local.admit([*map(location_of, paths_of(paths))])
        self.inputs = [location_of(os.fsdecode(file)) for file in files]
        # File lists and folders were expanded above, so the workers must not expand them again.
        self._setting = Setting(keywords | {"files_from": None, "glob": None}, _engine.Task())

    def each(
        self, step: Callable[..., Outcome[Value]], calls: Iterable[Sequence[object]]
    ) -> list[Outcome[Value]]:
        """Runs `step` on workers, once for each list of arguments."""
        bound = [Call(step, self._setting, *call) for call in calls]
        name = f"ladle-{step.__name__}-{uuid.uuid4().hex}"
        keys = [(name, number) for number in range(len(bound))]
        futures = self._client.map(operator.call, bound, key=keys, pure=False)
        try:
            outcomes: list[Outcome[Value]] = self._client.gather(futures)
        except BaseException:
            self._client.cancel(futures)
            raise
        for outcome in outcomes:
            self._add(outcome.report, outcome.kernel_reads)
            for note in outcome.notes:
                self._note(note)
        return outcomes

    def plan(self, task_size: Quantity | None) -> list[_engine.Task]:
        """Surveys the inputs, and divides them into tasks."""
        (lead, report), kernel_reads = measured(lambda: self._local.survey_lead(self.inputs))
        self._add(parse_report(report), kernel_reads)
        self._setting = Setting(self._setting.keywords, lead)
        others = self.each(_steps.survey, zip(batches_of(self.inputs[len(lead) :])))
        surveys = [lead, *(outcome.value for outcome in others)]
        self._local.check_no_mates(surveys)
        self._setting = Setting(self._setting.keywords, _engine.complete_lead(lead, surveys))
        return _engine.divide(surveys, None if task_size is None else str(task_size))

    def counted(
        self, tasks: list[_engine.Task], tables: Callable[[int], str]
    ) -> list[_engine.Task]:
        """Returns the tasks with their counts. `tables` names the file for a task's rank tables."""
        unknown = [number for number, task in enumerate(tasks) if task.records is None]
        outcomes = self.each(_steps.count, ((tasks[number], tables(number)) for number in unknown))
        found = {number: outcome.value for number, outcome in zip(unknown, outcomes, strict=True)}
        self.end_stage("count")
        return [found.get(number, task) for number, task in enumerate(tasks)]

    def end_stage(self, stage: Stage) -> None:
        now = time.perf_counter()
        self._seconds[stage] += now - self._stage_started
        self._stage_started = now

    def report(self, result: Report) -> Report:
        """Returns `result` with the steps' total I/O and peak memory, and the client's times."""
        assert self._total is not None
        io = self._total["io"]
        io["bound_blocks"] = min(result["sampled"], io["input_blocks"])
        io["kernel_read_bytes"] = total_bytes(self._kernel_reads)
        return {
            **result,
            "io": io,
            "seconds": {
                "count": self._seconds["count"],
                "positions": self._seconds["positions"],
                "fetch": self._seconds["fetch"],
                "total": time.perf_counter() - self._started,
            },
            "peak_memory_bytes": self._total["peak_memory_bytes"],
        }

    def _add(self, report: Report, kernel_reads: KernelReads | None) -> None:
        self._kernel_reads.append(kernel_reads)
        if self._total is None:
            self._total = copy.deepcopy(report)
            return
        add_counts(self._total["io"], report["io"])
        self._total["peak_memory_bytes"] = max(
            self._total["peak_memory_bytes"], report["peak_memory_bytes"]
        )

    def _note(self, note: str) -> None:
        if note not in self._notes:
            self._notes.add(note)
            self._take_note(note)
