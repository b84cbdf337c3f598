"""Where a cluster's sample goes, and the folder beside it that holds the work in progress."""

import contextlib
import errno
import os
import shutil
import stat
import uuid
from collections.abc import Iterator
from pathlib import Path

from ladle import _engine
from ladle._arguments import numbered
from ladle._errors import UsageError, os_error


def refusal(number: int, path: Path) -> Exception:
    return os_error(number, os.strerror(number), str(path))


def digits_for(tasks: int) -> int:
    return max(len(str(tasks)), 6)


class Destination:
    """One file, or with {} in its name a file for each task."""

    def __init__(self, output: str, allows_stale_parts: bool) -> None:
        self._allows_stale_parts = allows_stale_parts
        self.is_joined = "{}" not in Path(output).name
        self._output = Path(output)
        if output.endswith("/") or self._output.suffix == ".ladle":
            raise UsageError(f"{output!r} is the name of a folder or an index; write to a file")

    def names(self, tasks: int) -> list[Path]:
        if self.is_joined:
            return [self._output]
        return [self._part(number, tasks) for number in range(tasks)]

    def check(self, tasks: int, inputs: list[str]) -> None:
        """Raises before any work is done if an output would replace a file that must be kept."""
        _engine.check_marks_are_filled(str(self.names(tasks)[0]))
        self.check_no_later_parts(tasks)
        replaced = {}
        for name in filter(Path.exists, self.names(tasks)):
            status = name.stat()
            if not stat.S_ISREG(status.st_mode):
                raise UsageError(
                    f"{str(name)!r} is not a regular file; name one, with {{}} in it for parts"
                )
            _engine.check_replaceable(str(name))
            replaced[status.st_dev, status.st_ino] = name
        for status in map(os.stat, filter(os.path.exists, inputs if replaced else [])):
            if (identity := (status.st_dev, status.st_ino)) in replaced:
                raise UsageError(
                    f"{str(replaced[identity])!r} is also an input; write to another file"
                )

    def check_no_later_parts(self, tasks: int) -> None:
        if not self.is_joined and not self._allows_stale_parts:
            _engine.check_no_later_parts(str(self._output), digits_for(tasks), tasks)

    @contextlib.contextmanager
    def work_folder(self) -> Iterator[Path]:
        """Creates a temporary folder beside the output.

        On the output's file system, all workers can see it and a part can be renamed into place.
        """
        folder = self._output.resolve().parent / f".ladle-{uuid.uuid4().hex}"
        try:
            folder.mkdir(mode=0o700)
        except OSError as error:
            raise refusal(error.errno or errno.EIO, self._output) from None
        try:
            yield folder
        finally:
            # Rename the folder first, so that a step that is still running cannot add files to it.
            shutil.rmtree(folder.rename(folder.with_suffix(".old")), ignore_errors=True)

    def _part(self, number: int, tasks: int) -> Path:
        digits = str(number + 1).zfill(digits_for(tasks))
        return self._output.with_name(numbered(self._output.name, digits))
