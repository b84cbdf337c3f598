"""Mixing several sources by their shares."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Unpack, overload

from ladle import _engine
from ladle._arguments import keywords_of, note_taker, outputs_of, path_of
from ladle._options import MixOptions, Path, Quantity, SourceOptions
from ladle._report import Report, parse_report
from ladle._sample import Sample


class Source:
    """One source of a mix: a file, a folder, a pattern or a URL, with options of its own.

    `share` is a percentage of the mix's count or budget, such as "60%". If the mix has neither, it
    is a number of passes, such as "2.5x".
    """

    __module__ = "ladle"

    def __init__(self, path: Path, share: str, **options: Unpack[SourceOptions]) -> None:
        self.path = path_of(path)
        self.share = str(share)
        self.options = keywords_of("Source", SourceOptions, options)


def as_list(value: object) -> list[object]:
    return [*value] if isinstance(value, list | tuple) else [value]


def with_defaults(
    source: Source, defaults: dict[str, object]
) -> tuple[str, str, dict[str, object]]:
    """A source's own options replace those of the mix, but its conditions add to them."""
    own = {name: value for name, value in source.options.items() if value is not None}
    for name in ("where", "allow", "glob"):
        if name in own and defaults.get(name) is not None:
            own[name] = as_list(defaults[name]) + as_list(own[name])
    return source.path, source.share, defaults | own


def mix_arguments(
    sources: Iterable[Source],
    count: Quantity | None,
    holdout: tuple[float | str, Path] | str | None,
    options: MixOptions,
) -> tuple[list[tuple[str, str, dict[str, object]]], dict[str, object]]:
    """The sources and the keywords of a mix, as the engine takes them."""
    keywords = keywords_of("mix", MixOptions, options)
    listed = list(sources)
    if not all(isinstance(source, Source) for source in listed):
        raise TypeError("each source must be a ladle.Source")
    if isinstance(holdout, tuple):
        holdout = f"{holdout[0]}:{outputs_of(holdout[1])[0]}"
    entries = [with_defaults(source, keywords) for source in listed]
    return entries, keywords | {"count": count, "holdout": holdout}


@overload
def mix(
    sources: Iterable[Source],
    count: Quantity | None = None,
    *,
    output: None = None,
    holdout: tuple[float | str, Path] | str | None = None,
    **options: Unpack[MixOptions],
) -> Sample: ...
@overload
def mix(
    sources: Iterable[Source],
    count: Quantity | None = None,
    *,
    output: Path,
    holdout: tuple[float | str, Path] | str | None = None,
    **options: Unpack[MixOptions],
) -> Report: ...
def mix(
    sources: Iterable[Source],
    count: Quantity | None = None,
    *,
    output: Path | None = None,
    holdout: tuple[float | str, Path] | str | None = None,
    **options: Unpack[MixOptions],
) -> Sample | Report:
    """Takes an exact sample of each source, and shuffles them together.

    The mix has `count` records, or a `budget`. Options for reading apply to every source.
    `holdout=("1%", "val.jsonl")` sets records aside before any is chosen. With `output`, it writes
    the records there and returns the report. Otherwise it returns them.
    """
    entries, keywords = mix_arguments(sources, count, holdout, options)
    if output is None:
        return Sample(_engine.store_mix(entries, keywords, note_taker(options)))
    [name] = outputs_of(output)
    return parse_report(_engine.mix(entries, name, keywords, note_taker(options)))
