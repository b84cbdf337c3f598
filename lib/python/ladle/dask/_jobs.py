"""The jobs, on a cluster."""

import secrets
from typing import Unpack

import distributed

from ladle import _engine
from ladle._arguments import keywords_of, path_of, with_count
from ladle._errors import UsageError
from ladle._jobs import index_action
from ladle._options import ClusterSampleOptions, Path, Paths, Quantity, ReadingOptions
from ladle._report import Report
from ladle.dask import _steps
from ladle.dask._destination import Destination
from ladle.dask._run import Run, absolute, batches_of


def sample(
    client: distributed.Client,
    paths: Paths,
    count: Quantity | None = None,
    *,
    output: Path,
    task_size: Quantity | None = None,
    **options: Unpack[ClusterSampleOptions],
) -> Report:
    """Writes the sample that `ladle.sample` would, byte for byte, with any number of workers.

    Args:
        client: A synchronous client of the cluster.
        paths: Files on shared storage or URLs, which form one population in this order.
        count: How many records: 1000, "10k" or "5%". Leave it out to give `fraction` instead.
        output: A file on shared storage. With {} in its name the parts are not joined: they are
            numbered from 000001, and each has the header.
        task_size: The stored bytes of input for each task. The default is 256M, or a 50,000th of
            the total input size if that is more.
        **options: The options of `ladle.sample` for records and resources, and `seed`, `fraction`,
            `replace`, `shuffle` and `generator`. `memory` and `threads` apply to each task.

    Returns:
        The report, with the I/O of all workers summed.
    """
    keywords = with_count(keywords_of("sample", ClusterSampleOptions, options), count)
    # Choose the seed here, so that a repeated step draws the same positions.
    if options.get("seed") is None:
        keywords["seed"] = secrets.randbits(64)
    # The output's suffix may indicate the input's format.
    keywords["output"] = name = absolute(path_of(output))
    destination = Destination(name, "stale-outputs" in (options.get("allow") or ()))
    if options.get("shuffle") and not destination.is_joined:
        raise UsageError("a shuffled sample is joined, so its output must be one file")
    run = Run(client, paths, keywords)
    tasks = run.plan(task_size)
    destination.check(len(tasks), run.inputs + run.index)
    names = destination.names(len(tasks))
    suffixes = "".join(names[0].suffixes[-2:])  # They name the format and the codec.

    with destination.work_folder() as folder:

        def tables(number: int) -> str:
            return str(folder / f"tables-{number}")

        tasks = run.counted(tasks, tables)
        positions = str(folder / "positions")
        [drawn] = run.each(_steps.draw, [([task.records for task in tasks], positions)])
        run.end_stage("positions")

        spans, to_join = drawn.value, destination.is_joined
        parts = {
            number: folder / f"part-{number}{'' if to_join else suffixes}"
            for number, (_, own, _) in enumerate(spans)
            if own > 0 or not to_join
        }
        run.each(
            _steps.fetch,
            (
                (tasks[number], tables(number), positions, spans[number], str(part), to_join)
                for number, part in parts.items()
            ),
        )
        # Only the client publishes the outputs, because a running step cannot be cancelled.
        results = [folder / f"joined{suffixes}"] if to_join else [*parts.values()]
        if to_join:
            run.each(_steps.join, [([*map(str, parts.values())], str(results[0]))])
        _engine.publish(
            [*map(str, results)],
            [*map(str, names)],
            lambda: destination.check_no_later_parts(len(tasks)),
        )
        run.end_stage("fetch")

    report = run.report({**drawn.report, "strategy": "seek"})
    if not to_join:
        report["parts"] = [own for _, own, _ in spans]
    return report


def count(
    client: distributed.Client,
    paths: Paths,
    *,
    task_size: Quantity | None = None,
    **options: Unpack[ReadingOptions],
) -> int:
    """The number of records, from indexes where there are any. See `sample` for the arguments."""
    run = Run(client, paths, keywords_of("count", ReadingOptions, options))
    return sum(task.records or 0 for task in run.counted(run.plan(task_size), lambda number: ""))


def index(
    client: distributed.Client,
    paths: Paths,
    *,
    check: bool = False,
    update: bool = False,
    **options: Unpack[ReadingOptions],
) -> Report:
    """Like `ladle.index`, with whole files distributed to workers. Returns the summed report."""
    run = Run(client, paths, keywords_of("index", ReadingOptions, options))
    action = index_action(check, update)
    outcomes = run.each(_steps.index, ((batch, action) for batch in batches_of(run.inputs)))
    run.end_stage("count")
    records = sum(outcome.report["records"] for outcome in outcomes)
    return run.report({**outcomes[0].report, "records": records})
