"""The jobs that are divided into tasks."""

import secrets
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, Unpack

import distributed

from ladle import _engine
from ladle._arguments import keywords_of, note_taker, outputs_of, paths_of
from ladle._jobs import (
    outputs_and_sizes,
    outputs_for_mates,
    positions_in_a_file,
    sample_keywords,
)
from ladle._mix import Source, mix_arguments
from ladle._options import (
    CountOptions,
    MixOptions,
    Path,
    Paths,
    Quantity,
    SampleOptions,
    ShuffleOptions,
    SplitOptions,
)
from ladle._report import Report, parse_report
from ladle.dask._job import Job, refuse_standard_input, with_absolute_paths
from ladle.dask._progress import OnProgress, progress_report
from ladle.dask._workers import Workers, check_client


def run(
    client: distributed.Client,
    job: Job,
    task_size: Quantity | None,
    progress: OnProgress | bool | None,
) -> Report:
    refuse_standard_input(*job.inputs, *(path for path, _, _ in job.sources))
    keywords = with_absolute_paths(job.keywords)
    # The seed is chosen here, so that all steps have the same.
    if job.kind != "count" and keywords.get("seed") is None:
        keywords["seed"] = secrets.randbits(64)
    job = replace(job, keywords=keywords)
    size = None if task_size is None else str(task_size)
    with progress_report(progress, keywords.get("quiet")) as on_progress:
        workers, on_note = Workers(client, job), note_taker(keywords)
        return parse_report(_engine.run_on_cluster(job, size, workers, on_note, on_progress))


def sample_job(paths: Paths, output: Paths, paired: bool, keywords: dict[str, object]) -> Job:
    inputs = paths_of(paths)
    return Job("sample", keywords, inputs, outputs_for_mates(inputs, output, paired), bool(paired))


def sample(
    client: distributed.Client,
    paths: Paths,
    count: Quantity | None = None,
    *,
    output: Paths,
    paired: bool = False,
    task_size: Quantity | None = None,
    progress: OnProgress | bool | None = None,
    **options: Unpack[SampleOptions],
) -> Report:
    """Writes the sample that `ladle.sample` would, with any number of workers.

    Args:
        client: A synchronous client of the cluster.
        paths: Files on shared storage or URLs, which form one population in this order.
        count: How many records: 1000, "10k" or "5%", unless an option says that.
        output: A file on shared storage or in S3. If its name has {} and no size of shards is
            given, each task writes one file, numbered from 000001.
        paired: The inputs are mates, and `output` has a path for each.
        task_size: The stored bytes of input for each task. The default is up to 256M, so that every
            thread gets a few tasks, or a 50,000th of all inputs if that is more.
        progress: Whether to show the progress on standard error, or a function that receives the
            stage, its steps that are done, and their total. By default it shows on a terminal.
        **options: The options of `ladle.sample`, apart from `probe` and `trace`. `memory` and
            `threads` apply to each task. `temp_dir` may be a folder in S3.

    Returns:
        The report, with the I/O of all workers summed.
    """
    check_client(client)
    with positions_in_a_file(options) as listed:
        job = sample_job(paths, output, paired, sample_keywords("sample", count, listed))
        return run(client, job, task_size, progress)


def shuffle(
    client: distributed.Client,
    paths: Paths,
    *,
    output: Paths,
    paired: bool = False,
    task_size: Quantity | None = None,
    progress: OnProgress | bool | None = None,
    **options: Unpack[ShuffleOptions],
) -> Report:
    """Writes what `ladle.shuffle` would. See `sample` for the arguments."""
    check_client(client)
    keywords = keywords_of("shuffle", ShuffleOptions, options) | {"everything_shuffled": True}
    return run(client, sample_job(paths, output, paired, keywords), task_size, progress)


def split(
    client: distributed.Client,
    paths: Paths,
    parts: Mapping[Any, Quantity] | None = None,
    *,
    folds: int | None = None,
    output: Path | None = None,
    task_size: Quantity | None = None,
    progress: OnProgress | bool | None = None,
    **options: Unpack[SplitOptions],
) -> Report:
    """Writes what `ladle.split` would. See `sample` for the other arguments."""
    check_client(client)
    keywords = keywords_of("split", SplitOptions, options)
    outputs, sizes = outputs_and_sizes(parts, folds, output)
    job = Job("split", keywords, paths_of(paths), outputs, sizes=sizes)
    return run(client, job, task_size, progress)


def mix(
    client: distributed.Client,
    sources: Iterable[Source],
    count: Quantity | None = None,
    *,
    output: Path,
    holdout: tuple[float | str, Path] | str | None = None,
    task_size: Quantity | None = None,
    progress: OnProgress | bool | None = None,
    **options: Unpack[MixOptions],
) -> Report:
    """Writes what `ladle.mix` would. See `sample` for the other arguments."""
    check_client(client)
    entries, keywords = mix_arguments(sources, count, holdout, options)
    job = Job("mix", keywords, outputs=outputs_of(output), sources=entries)
    return run(client, job, task_size, progress)


def count(
    client: distributed.Client,
    paths: Paths,
    *,
    task_size: Quantity | None = None,
    progress: OnProgress | bool | None = None,
    **options: Unpack[CountOptions],
) -> int:
    """The number of records, from indexes where there are any. See `sample` for the arguments."""
    check_client(client)
    job = Job("count", keywords_of("count", CountOptions, options), paths_of(paths))
    report = run(client, job, task_size, progress)
    return report.get("matched", report["records"])
