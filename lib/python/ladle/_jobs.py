"""The jobs, on this machine."""

from __future__ import annotations

import contextlib
import operator
import os
import tempfile
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, SupportsIndex, Unpack, overload

from ladle import _engine
from ladle._arguments import (
    is_url,
    keywords_of,
    note_taker,
    numbered,
    outputs_of,
    path_of,
    paths_of,
    with_count,
)
from ladle._errors import UsageError
from ladle._options import (
    CountOptions,
    IndexOptions,
    Path,
    Paths,
    PositionOptions,
    Quantity,
    SampleOptions,
    ShuffleOptions,
    SplitOptions,
)
from ladle._report import Report, parse_report
from ladle._sample import Sample

if TYPE_CHECKING:
    import numpy
    from numpy.typing import NDArray

MOST_FOLDS = 1000


def line_of_position(position: SupportsIndex) -> str:
    if isinstance(position, bool) or getattr(position, "dtype", None) == "bool":
        raise TypeError("at takes positions, and not a mask; give numpy.flatnonzero(mask)")
    return f"{operator.index(position)}\n"


@contextlib.contextmanager
def positions_in_a_file(options: SampleOptions) -> Iterator[SampleOptions]:
    """Replaces an array in `at` by a temporary file that lists its positions."""
    at = options.get("at")
    if at is None or isinstance(at, str | bytes | os.PathLike):
        yield options
        return
    folder = options.get("temp_dir")
    with tempfile.NamedTemporaryFile(
        "w", prefix="at-", dir=path_of(folder) if folder and not is_url(path_of(folder)) else None
    ) as file:
        file.writelines(map(line_of_position, at))
        file.flush()
        yield {**options, "at": file.name}


def sample_keywords(
    function: str, count: Quantity | None, options: SampleOptions
) -> dict[str, object]:
    keywords = with_count(keywords_of(function, SampleOptions, options), count)
    if (rest := options.get("rest")) is not None:
        keywords["rest"] = outputs_of(rest)
    return keywords


def outputs_for_mates(inputs: list[str], output: Paths | None, paired: bool) -> list[str]:
    outputs = [] if output is None else outputs_of(output)
    if len(outputs) != (len(inputs) if paired else 1):
        raise UsageError("output must be one path, or with paired=True one for each input")
    return outputs


def deliver(
    paths: Paths, output: Paths | None, paired: bool, keywords: dict[str, object]
) -> Sample | Report:
    inputs, on_note = paths_of(paths), note_taker(keywords)
    if isinstance(positions_file := keywords.get("save_positions"), str):
        outputs_of(positions_file)  # Refuses "-".
    if output is None and not paired:
        return Sample(_engine.store_sample(inputs, keywords, on_note))
    outputs = outputs_for_mates(inputs, output, paired)
    return parse_report(_engine.sample(inputs, outputs, bool(paired), keywords, on_note))


@overload
def sample(
    paths: Paths,
    count: Quantity | None = None,
    *,
    output: None = None,
    **options: Unpack[SampleOptions],
) -> Sample: ...
@overload
def sample(
    paths: Paths,
    count: Quantity | None = None,
    *,
    output: Paths,
    paired: bool = False,
    **options: Unpack[SampleOptions],
) -> Report: ...
def sample(
    paths: Paths,
    count: Quantity | None = None,
    *,
    output: Paths | None = None,
    paired: bool = False,
    **options: Unpack[SampleOptions],
) -> Sample | Report:
    """Draws an exactly uniform sample of records, in input order.

    Args:
        paths: A file or URL, or several that form one population in this order. "-" is
            standard input.
        count: How many records: 1000, "10k" or "5%". Leave it out to give `fraction`,
            `balance`, `quota`, `budget`, `coverage` or `at` instead.
        output: A file to write, whole or not at all, and compressed according to its suffix.
        paired: The inputs are mates, and `output` has a path for each.
        **options: The options of `ladle sample`, such as seed=42, group_by="label" or
            memory="64M". `--no-header`, `--no-index` and `--no-decompress` become header=False,
            index=False and decompress=False.

    Returns:
        The `Sample`, or the report if `output` is given.

    Raises:
        UsageError: A value is wrong, or options cannot combine.
        InputError: An input is malformed, or changed while it was read.
        OSError: A file could not be read or written.
    """
    with positions_in_a_file(options) as listed:
        return deliver(paths, output, paired, sample_keywords("sample", count, listed))


def explain(
    paths: Paths,
    count: Quantity | None = None,
    *,
    paired: bool = False,
    **options: Unpack[SampleOptions],
) -> str:
    """Describes what `sample` would do and predicts its I/O, without scanning the inputs."""
    with positions_in_a_file(options) as listed:
        keywords = sample_keywords("explain", count, listed)
        return _engine.explain(paths_of(paths), bool(paired), keywords, note_taker(options))


@overload
def shuffle(paths: Paths, *, output: None = None, **options: Unpack[ShuffleOptions]) -> Sample: ...
@overload
def shuffle(
    paths: Paths, *, output: Paths, paired: bool = False, **options: Unpack[ShuffleOptions]
) -> Report: ...
def shuffle(
    paths: Paths,
    *,
    output: Paths | None = None,
    paired: bool = False,
    **options: Unpack[ShuffleOptions],
) -> Sample | Report:
    """Puts every record in a uniformly random order. Arguments and result are as for `sample`."""
    keywords = keywords_of("shuffle", ShuffleOptions, options)
    return deliver(paths, output, paired, {**keywords, "everything_shuffled": True})


def outputs_and_sizes(
    parts: Mapping[Any, Quantity] | None, folds: int | None, output: Path | None
) -> tuple[list[str], list[str]]:
    """The names of a split's outputs, and their sizes unless they are folds."""
    if parts and folds is None and output is None:
        if not isinstance(parts, Mapping):
            raise TypeError("parts must map each path to its size")
        return outputs_of(parts), [*map(str, parts.values())]
    if parts is not None or folds is None or output is None or "{}" not in path_of(output):
        raise UsageError("give either parts, or folds and an output with {} for the fold's number")
    if not 2 <= folds <= MOST_FOLDS:
        raise UsageError(f"folds must be from 2 to {MOST_FOLDS}")
    return [numbered(path_of(output), fold + 1) for fold in range(folds)], []


def split(
    paths: Paths,
    parts: Mapping[Any, Quantity] | None = None,
    *,
    folds: int | None = None,
    output: Path | None = None,
    **options: Unpack[SplitOptions],
) -> Report:
    """Divides the records at random into files of exact sizes. Either all files appear, or none.

    Args:
        paths: As for `sample`.
        parts: Each path with its size, such as {"train.csv": "80%", "test.csv": "rest"}.
        folds: Instead of `parts`, this many parts whose sizes differ by at most one.
        output: The name of the folds, in which {} becomes 1, 2 and so on.
        **options: The options of `ladle split`, such as seed=42, group_by="label" or key="user".

    Returns:
        The report, whose "parts" are the sizes.
    """
    keywords = keywords_of("split", SplitOptions, options)
    outputs, sizes = outputs_and_sizes(parts, folds, output)
    return parse_report(
        _engine.split(paths_of(paths), outputs, sizes, keywords, note_taker(options))
    )


def count(paths: Paths, **options: Unpack[CountOptions]) -> int:
    """Returns the number of records, or an estimate with probe=True.

    The options are those of `ladle count`.
    """
    keywords = keywords_of("count", CountOptions, options)
    report = parse_report(_engine.count(paths_of(paths), keywords, note_taker(options)))
    return report.get("matched", report["records"])


def index_action(check: bool, update: bool) -> str:
    if check and update:
        raise UsageError("check and update cannot combine: a check writes nothing")
    return "check" if check else "update" if update else "write"


def index(
    paths: Paths, *, check: bool = False, update: bool = False, **options: Unpack[IndexOptions]
) -> Report:
    """Writes FILE.ladle for each file, so that later jobs need no scan, and returns the report.

    With `check` it writes nothing, and raises InputError unless each index agrees with the whole of
    its file. With `update` it reads only the new bytes of a file that has grown. The options are
    those of `ladle index`.
    """
    keywords = keywords_of("index", IndexOptions, options)
    action = index_action(check, update)
    return parse_report(_engine.index(paths_of(paths), action, keywords, note_taker(options)))


def positions(
    population: Quantity, count: Quantity, **options: Unpack[PositionOptions]
) -> NDArray[numpy.uint64]:
    """The zero-based positions that `sample` selects among `population` records, up to 2**63.

    The positions are in ascending order, unless shuffle=True. The array owns the memory that the
    engine filled, which is not counted in `memory`. The options are those of `ladle positions`.
    """
    keywords = keywords_of("positions", PositionOptions, options) | {"count": str(count)}
    return _engine.positions(str(population), keywords, note_taker(options))
