"""The arguments of a job, from which the client and every worker make the same plan."""

import os
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from ladle._arguments import is_url, path_of
from ladle._errors import UsageError

MOST_MATES = 8


def absolute(name: str) -> str:
    """Makes a path absolute, because workers have their own working folders."""
    refuse_standard_input(name)
    return name if is_url(name) else str(Path(name).absolute())


def refuse_standard_input(*names: str) -> None:
    for name in {"", "-"}.intersection(names):
        raise UsageError(f"{name!r} is not a file; a cluster needs files on shared storage")


def with_absolute_paths(keywords: dict[str, object]) -> dict[str, object]:
    """Changes the paths among `keywords` that workers use. The client alone uses the others."""
    return keywords | {
        name: absolute(path_of(path))
        for name in ("index", "temp_dir")
        if isinstance(path := keywords.get(name), str | bytes | os.PathLike)
    }


@dataclass(frozen=True)
class Job:
    kind: Literal["count", "sample", "split", "mix"]
    keywords: dict[str, object]
    inputs: list[str] = field(default_factory=list)
    outputs: list[str] = field(default_factory=list)
    paired: bool = False
    # The sizes of a split's parts. Empty for folds.
    sizes: list[str] = field(default_factory=list)
    sources: list[tuple[str, str, dict[str, object]]] = field(default_factory=list)

    def for_workers(self) -> "Job":
        """A step names its own files. Of the inputs, it needs only to know how many mates."""
        return replace(self, inputs=self.inputs[:MOST_MATES])
