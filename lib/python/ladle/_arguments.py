"""Checks the arguments of a call, and puts them in the form that the engine takes."""

import logging
import os
import re
from collections.abc import Callable, Mapping

from ladle import _engine
from ladle._errors import UsageError
from ladle._options import Path, Paths, Quantity

logger = logging.getLogger("ladle")


def path_of(path: Path) -> str:
    name = os.fsdecode(path)
    if "\0" in name:
        shown = "a URL" if is_url(name) else repr(name)  # A URL may hold a secret.
        raise UsageError(f"{shown} is no path: it has a NUL character")
    return name


def is_url(name: str) -> bool:
    return re.match(r"\w+://", name) is not None


def paths_of(paths: Paths) -> list[str]:
    if isinstance(paths, str | bytes | os.PathLike):
        return [path_of(paths)]
    # An open file is iterable too, but its lines are not file names.
    if hasattr(paths, "read"):
        raise TypeError("expected a path or several, not an open file")
    if isinstance(paths, set | frozenset):
        raise TypeError("the order of the paths decides the result, and a set has none; sort it")
    return [path_of(path) for path in paths]


def outputs_of(paths: Paths) -> list[str]:
    names = paths_of(paths)
    if "-" in names:
        raise UsageError("'-' is not an output here; for standard output, give '/dev/stdout'")
    return names


def keywords_of(function: str, allowed: type, options: Mapping[str, object]) -> dict[str, object]:
    """Copies `options`. Raises TypeError for a key that the TypedDict `allowed` lacks."""
    for name in options:
        if name not in allowed.__annotations__:
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}")
    return dict(options)


def with_count(keywords: Mapping[str, object], count: Quantity | None) -> dict[str, object]:
    lacks_both = count is None and _engine.needs_count({**keywords, "rest": None})
    if lacks_both or (count is not None and keywords.get("fraction") is not None):
        raise UsageError("say how many records with either count or fraction")
    return {**keywords, "count": count}


def numbered(pattern: str, number: int | str) -> str:
    """Replaces the last {} in `pattern` with `number`. Other braces stay as they are."""
    before, _, after = pattern.rpartition("{}")
    return f"{before}{number}{after}"


def note_taker(options: Mapping[str, object]) -> Callable[[str], None]:
    if options.get("quiet"):
        return lambda note: None
    return lambda note: logger.warning("ladle: %s", note)
