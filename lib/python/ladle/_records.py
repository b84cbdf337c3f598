"""Files as a sequence of records."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, Self, SupportsIndex, Unpack, overload

from ladle._arguments import is_url, keywords_of, note_taker, path_of, paths_of
from ladle._engine import Lookup
from ladle._errors import InputError, UsageError
from ladle._options import OpenOptions, Paths

FIRST_BATCH_RECORDS = 16
BATCH_BYTES = 8 << 20
MOST_BATCH_RECORDS = 1 << 16


def version_of(path: str) -> tuple[int, int]:
    status = Path(path).stat()
    return status.st_size, status.st_mtime_ns


class Records(Sequence[bytes]):
    """The records of files, as `bytes` with their line ends. `ladle.open` makes one.

    The object may be shared by threads, used after a fork, and pickled. An unpickled copy reopens
    the files when it is first read, and then scans the files that have no index.
    """

    __module__ = "ladle"

    def __init__(self, paths: Paths, **options: Unpack[OpenOptions]) -> None:
        keywords = keywords_of("open", OpenOptions, options)
        for name in ("index", "temp_dir"):  # The working folder may change.
            if isinstance(path := keywords.get(name), str | bytes | os.PathLike) and path:
                keywords[name] = path if is_url(path_of(path)) else Path(path_of(path)).absolute()
        lookup = Lookup(paths_of(paths), keywords, note_taker(keywords))
        self._inputs = [os.fsdecode(path) for path in lookup.inputs]
        self._versions = {path: version_of(path) for path in self._inputs if not is_url(path)}
        self._remote_versions = lookup.remote_versions
        self._keywords = {**keywords, "files_from": None, "glob": None}
        self._size = lookup.size
        self._header = lookup.header
        self._start(lookup)

    def _start(self, lookup: Lookup | None) -> None:
        self._lookup = lookup
        self._is_closed = False
        self._lock = threading.RLock()
        _fork_guard.watch(self)

    @property
    def header(self) -> bytes:
        """What comes before the records in a file; empty if there is nothing."""
        return self._header

    def take(self, positions: Iterable[SupportsIndex]) -> list[bytes]:
        """The records at those positions, in that order, fetched in one forward pass.

        Positions count from 0, may repeat, and count from the end if negative.
        """
        wanted = list(positions)
        with self._lock:
            return self._opened().take(wanted, note_taker(self._keywords))

    __getitems__ = take  # PyTorch's DataLoader fetches a whole batch through this.

    def _opened(self) -> Lookup:
        if self._is_closed:
            raise UsageError("these records are closed")
        if self._lookup is None:
            lookup = Lookup(self._inputs, self._keywords, note_taker(self._keywords))
            if lookup.size != self._size:
                raise InputError(
                    f"the files had {self._size:,} records when they were opened, "
                    f"and now have {lookup.size:,}"
                )
            for path, version in self._versions.items():
                if version_of(path) != version:
                    raise InputError(f"{path!r} has changed since the records were opened")
            for then, now in zip(self._remote_versions, lookup.remote_versions, strict=True):
                name, tag = then
                if not tag:
                    raise InputError(f"{name} gives no ranges, so a copy cannot open it again")
                if then != now:
                    raise InputError(f"{name} has changed since the records were opened")
            self._lookup = lookup
        return self._lookup

    def close(self) -> None:
        """Releases the file descriptors and threads now, instead of at garbage collection."""
        with self._lock:
            self._lookup = None
            self._is_closed = True

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, index: SupportsIndex) -> bytes: ...
    @overload
    def __getitem__(self, index: slice) -> list[bytes]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> bytes | list[bytes]:
        if isinstance(index, slice):
            return self.take(range(self._size)[index])
        return self.take([index])[0]

    def __iter__(self) -> Iterator[bytes]:
        done, count = 0, FIRST_BATCH_RECORDS
        while batch := self[done : done + count]:
            yield from batch
            done += len(batch)
            fitting = count * BATCH_BYTES // max(sum(map(len, batch)), 1)
            count = max(1, min(fitting, 16 * count, MOST_BATCH_RECORDS))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<ladle.Records: {self._size:,} records>"

    def __getstate__(self) -> dict[str, Any]:
        kept = ("_inputs", "_versions", "_remote_versions", "_keywords", "_size", "_header")
        return {name: getattr(self, name) for name in kept}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self._start(None)


class ForkGuard:
    """Locks every `Records` during a fork, and stops its threads, which a child would lack."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._watched: weakref.WeakSet[Records] = weakref.WeakSet()
        self._held: list[Records] = []
        os.register_at_fork(
            before=self._hold, after_in_parent=self._release, after_in_child=self._release
        )

    def watch(self, records: Records) -> None:
        with self._lock:
            self._watched.add(records)

    def _hold(self) -> None:
        self._lock.acquire()
        for records in self._watched:
            records._lock.acquire()
            self._held.append(records)
            if records._lookup is not None:
                records._lookup.prepare_for_fork()

    def _release(self) -> None:
        while self._held:
            self._held.pop()._lock.release()
        self._lock.release()


_fork_guard = ForkGuard()


def open(paths: Paths, **options: Unpack[OpenOptions]) -> Records:
    """Opens files as one sequence of records, with `len`, indexing and `take`.

    Files with an index are ready at once; the others are scanned first. The options are those that
    `sample` has for reading, such as format="csv" or save_index=True.
    """
    return Records(paths, **options)
