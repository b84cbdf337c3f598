"""Files as a sequence of records."""

from __future__ import annotations

import operator
import os
import threading
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self, SupportsIndex, Unpack, overload

from ladle._arguments import is_url, keywords_of, note_taker, path_of, paths_of
from ladle._batches import Batches, Last, Settings
from ladle._engine import Epoch, Lookup, keep_forever
from ladle._errors import InputError, UsageError
from ladle._options import OpenOptions, Paths

if TYPE_CHECKING:
    import pyarrow

FIRST_BATCH_RECORDS = 16
SUBCLASS_BATCH_RECORDS = 256
BATCH_BYTES = 8 << 20
MOST_BATCH_RECORDS = 1 << 16


def version_of(path: str) -> tuple[int, int]:
    status = Path(path).stat()
    return status.st_size, status.st_mtime_ns


class Fetched(threading.local):
    """The records that a subclass's `__getitem__` is about to ask for on this thread."""

    by_position: tuple[Records, dict[int, bytes]] | None = None


_fetched = Fetched()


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
        self._on_note: Callable[[str], None] = note_taker(self._keywords)
        self._readers: weakref.WeakSet[Batches[Any]] = weakref.WeakSet()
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
            return self._opened().take(wanted, self._on_note)

    def __getitems__(self, positions: Iterable[SupportsIndex]) -> list[Any]:
        """What indexing gives for each position. PyTorch's DataLoader fetches a batch with this."""
        wanted = list(positions)
        if type(self).__getitem__ is Records.__getitem__:
            return self.take(wanted)
        # A subclass most likely asks for these very records, so they are fetched in one pass.
        numbers = (operator.index(each) for each in wanted if isinstance(each, SupportsIndex))
        likely = [number for number in numbers if -self._size <= number < self._size]
        _fetched.by_position = self, dict(zip(likely, self.take(likely), strict=True))
        try:
            return [self[position] for position in wanted]
        finally:
            _fetched.by_position = None

    def locate(self, position: SupportsIndex) -> tuple[str, int]:
        """The file that has the record, and the record's number in that file, from 0."""
        with self._lock:
            file, row = self._opened().locate(position)
        return self._inputs[file], row

    @overload
    def batches(
        self,
        batch_size: int,
        *,
        seed: int | None = ...,
        epoch: int = ...,
        rank: int = ...,
        world_size: int = ...,
        start: int = ...,
        shuffle: bool = ...,
        last: Last = ...,
        arrow: Literal[False] = ...,
    ) -> Batches[list[bytes]]: ...
    @overload
    def batches(
        self,
        batch_size: int,
        *,
        seed: int | None = ...,
        epoch: int = ...,
        rank: int = ...,
        world_size: int = ...,
        start: int = ...,
        shuffle: bool = ...,
        last: Last = ...,
        arrow: Literal[True],
    ) -> Batches[pyarrow.RecordBatch]: ...
    def batches(
        self,
        batch_size: int,
        *,
        seed: int | None = None,
        epoch: int = 0,
        rank: int = 0,
        world_size: int = 1,
        start: int = 0,
        shuffle: bool = True,
        last: Last = "keep",
        arrow: bool = False,
    ) -> Batches[Any]:
        """One rank's batches of one epoch, in a uniformly random order over all files.

        The order is cut into batches, and batch j goes to rank j mod `world_size`. So every record
        comes exactly once.

        Args:
            batch_size: The number of records in a batch.
            seed: The same on all ranks. Epoch 0 has the order of `shuffle` for this seed.
            epoch: Each epoch has an independent order.
            rank: Which of the `world_size` readers this is, from 0.
            world_size: The number of readers that share the epoch.
            start: How many records of the whole order are done, by all ranks together.
            shuffle: False keeps the order of the input.
            last: With "keep", the last batch may be short, and some ranks may get one batch fewer.
                "pad" fills the last step with repeated records, and "drop" leaves it out.
            arrow: Whether a batch is a pyarrow RecordBatch, and not a list of `bytes`.
        """
        return Batches(
            self, Settings(batch_size, seed, epoch, rank, world_size, start, shuffle, last, arrow)
        )

    def _start_epoch(self, reader: Batches[Any], settings: dict[str, object]) -> Epoch:
        with self._lock:
            self._readers.add(reader)
            reader._epoch = Epoch(self._opened(), settings)
            return reader._epoch

    def _has_running_epoch(self) -> bool:
        return any(reader._epoch is not None for reader in self._readers)

    def _leave_epochs_to_parent(self) -> None:
        """For the child of a fork, in which the parent's reading threads are missing."""
        if not self._has_running_epoch():
            return
        keep_forever((self._lookup, [reader._epoch for reader in self._readers]))
        self._lookup = None
        for reader in self._readers:
            reader._epoch, reader._lock = None, threading.Lock()

    def _opened(self) -> Lookup:
        if self._is_closed:
            raise UsageError("these records are closed")
        if self._lookup is None:
            lookup = Lookup(self._inputs, self._keywords, self._on_note)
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
            readers = list(self._readers)
        for reader in readers:
            reader.close()

    def __len__(self) -> int:
        return self._size

    @overload
    def __getitem__(self, index: SupportsIndex) -> bytes: ...
    @overload
    def __getitem__(self, index: slice) -> list[bytes]: ...
    def __getitem__(self, index: SupportsIndex | slice) -> bytes | list[bytes]:
        if isinstance(index, slice):
            return self.take(range(self._size)[index])
        owner, fetched = _fetched.by_position or (None, {})
        if owner is self and operator.index(index) in fetched:
            return fetched[operator.index(index)]
        return self.take([index])[0]

    def __iter__(self) -> Iterator[bytes]:
        if type(self).__getitem__ is not Records.__getitem__:
            for first in range(0, len(self), SUBCLASS_BATCH_RECORDS):
                yield from self.__getitems__(range(len(self))[first:][:SUBCLASS_BATCH_RECORDS])
            return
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

    def __getstate__(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """All attributes, a subclass's too, but for those that belong to this process."""
        state: Any = super().__getstate__()
        attributes, slots = state if isinstance(state, tuple) else (state, {})
        own = ("_lookup", "_is_closed", "_lock", "_on_note", "_readers")
        return {name: value for name, value in attributes.items() if name not in own}, slots

    def __setstate__(self, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
        attributes, slots = state
        vars(self).update(attributes)
        for name, value in slots.items():
            setattr(self, name, value)
        self._start(None)


class ForkGuard:
    """Locks every `Records` during a fork, and stops its idle threads, which a child would lack."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._watched: weakref.WeakSet[Records] = weakref.WeakSet()
        self._held: list[Records] = []
        os.register_at_fork(
            before=self._hold, after_in_parent=self._release, after_in_child=self._release_in_child
        )

    def watch(self, records: Records) -> None:
        with self._lock:
            self._watched.add(records)

    def _hold(self) -> None:
        self._lock.acquire()
        for records in self._watched:
            records._lock.acquire()
            self._held.append(records)
            if records._lookup is not None and not records._has_running_epoch():
                records._lookup.prepare_for_fork()

    def _release_in_child(self) -> None:
        for records in self._held:
            records._leave_epochs_to_parent()
        self._release()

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
