"""Shows on the client how far a job has come."""

import contextlib
import sys
from collections.abc import Callable, Iterator

# Receives the stage, how many of its steps are done, and how many it has.
OnProgress = Callable[[str, int, int], None]

CLEAR_LINE = "\r\x1b[K"


def is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def write_line(stage: str, done: int, total: int) -> None:
    line = f"ladle: {stage} {100 * done // total}%, {done:,} of {total:,} steps"
    print(CLEAR_LINE + line, end="", file=sys.stderr, flush=True)


@contextlib.contextmanager
def progress_report(progress: OnProgress | bool | None, quiet: object) -> Iterator[OnProgress]:
    """By default, one line on standard error is kept up to date if a person can see it."""
    if callable(progress):
        yield progress
    elif progress or (progress is None and not quiet and is_watched()):
        try:
            yield write_line
        finally:
            print(CLEAR_LINE, end="", file=sys.stderr, flush=True)
    else:
        yield lambda stage, done, total: None
