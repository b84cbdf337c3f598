"""Indexing on a cluster, where each worker takes whole files."""

import copy
import functools
import os
import time
from typing import Any, Unpack

import distributed

from ladle import _engine
from ladle._arguments import keywords_of, note_taker, paths_of
from ladle._errors import UsageError
from ladle._jobs import index_action
from ladle._options import IndexOptions, Paths
from ladle._report import Report, parse_report
from ladle.dask._job import absolute, refuse_standard_input, with_absolute_paths
from ladle.dask._progress import OnProgress, progress_report
from ladle.dask._worker import with_task_resources
from ladle.dask._workers import Tasks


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
        elif isinstance(value, int):
            total[key] += value


def index_files(
    paths: list[str], action: str, keywords: dict[str, object], _: _engine.Cancellation
) -> tuple[Report, list[str]]:
    notes: list[str] = []
    report = _engine.index(paths, action, with_task_resources(keywords), notes.append)
    return parse_report(report), notes


def index(
    client: distributed.Client,
    paths: Paths,
    *,
    check: bool = False,
    update: bool = False,
    progress: OnProgress | bool | None = None,
    **options: Unpack[IndexOptions],
) -> Report:
    """Like `ladle.index`, with whole files distributed to workers. Returns the summed report."""
    started = time.perf_counter()
    keywords = with_absolute_paths(keywords_of("index", IndexOptions, options))
    for name in ("stats_json", "trace"):
        if keywords.get(name) is not None:
            raise UsageError(f"{name} works on one machine only; this call returns the report")
    action, tasks, on_note = index_action(check, update), Tasks(client), note_taker(options)
    refuse_standard_input(*(named := paths_of(paths)))
    files = [absolute(os.fsdecode(file)) for file in _engine.list_inputs(named, keywords, on_note)]
    # Lists and folders have been expanded, so the workers must not expand them again.
    keywords |= {"files_from": None, "glob": None}

    batches = batches_of(files)
    outcomes: list[tuple[Report, list[str]]] = []
    with progress_report(progress, options.get("quiet")) as on_progress:
        try:
            calls = (functools.partial(index_files, batch, action, keywords) for batch in batches)
            tasks.submit_calls("indexing", calls)
            while len(outcomes) < len(batches):
                outcomes += tasks.collect(len(outcomes), len(batches))
                on_progress("indexing", len(outcomes), len(batches))
        finally:
            tasks.stop()

    for note in dict.fromkeys(note for _, notes in outcomes for note in notes):
        on_note(note)
    total, *others = (report for report, _ in outcomes)
    for report in others:
        add_counts(total["io"], report["io"])
        total["records"] += report["records"]
        total["peak_memory_bytes"] = max(total["peak_memory_bytes"], report["peak_memory_bytes"])
    total["io"]["kernel_read_bytes"] = tasks.kernel_read_bytes()
    total["seconds"]["count"] = total["seconds"]["total"] = time.perf_counter() - started
    return total
