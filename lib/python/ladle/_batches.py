"""The batches of one rank in one epoch."""

from __future__ import annotations

import operator
import secrets
import threading
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, SupportsIndex, TypeVar, cast

from ladle._engine import Epoch
from ladle._errors import UsageError
from ladle._sample import table_of

if TYPE_CHECKING:
    from ladle._records import Records

Batch = TypeVar("Batch")
Last = Literal["keep", "pad", "drop"]


def number_within(name: str, value: SupportsIndex, lowest: int, highest: int) -> int:
    if not isinstance(value, SupportsIndex):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    number = operator.index(value)
    if not lowest <= number <= highest:
        raise UsageError(f"{name} must be from {lowest:,} to {highest:,}, not {number:,}")
    return number


@dataclass(frozen=True)
class Settings:
    """The arguments of `Records.batches`."""

    batch_size: int
    seed: int | None
    epoch: int
    rank: int
    world_size: int
    start: int
    shuffle: bool
    last: Last
    arrow: bool

    def checked(self, records: int) -> Settings:
        """Returns a copy with plain integers, and with a seed."""
        world_size = number_within("world_size", self.world_size, 1, 2**24)
        if world_size == 1 and self.rank != 0 and isinstance(self.rank, int):
            raise UsageError(f"rank={self.rank} needs a world_size above it")
        if self.last not in ("keep", "pad", "drop"):
            raise UsageError(f'last must be "keep", "pad" or "drop", not {self.last!r}')
        if self.seed is None and self.shuffle and (world_size > 1 or self.start):
            raise UsageError("give a seed, so that all ranks and runs have the same order")
        seed = self.seed if self.seed is not None else secrets.randbits(63) * bool(self.shuffle)
        return replace(
            self,
            batch_size=number_within("batch_size", self.batch_size, 1, 2**36),
            seed=number_within("seed", seed, 0, 2**64 - 1),
            epoch=number_within("epoch", self.epoch, 0, 2**32 - 1),
            rank=number_within("rank", self.rank, 0, world_size - 1),
            world_size=world_size,
            start=number_within("start", self.start, 0, records),
            shuffle=bool(self.shuffle),
            arrow=bool(self.arrow),
        )


class Batches(Iterator[Batch]):
    """An iterator over one rank's batches in one epoch. `Records.batches` makes one.

    It begins to read at the first `next`, and then reads ahead on threads of its own. It may be
    pickled, or used after a fork. The copy goes on where the original is.
    """

    __module__ = "ladle"

    def __init__(self, records: Records, settings: Settings) -> None:
        self._records = records
        self._settings = settings.checked(records._size)
        self._steps = 0
        self._epoch: Epoch | None = None
        self._lock = threading.Lock()

    def __next__(self) -> Batch:
        with self._lock:
            if self._steps >= len(self):
                raise StopIteration
            try:
                batch = self._read()
            except BaseException:
                self._stop()  # The batch may be lost, so a further call starts from the state.
                raise
            self._steps += 1
            if self._steps == len(self):
                self._stop()
            return cast("Batch", batch)

    def _read(self) -> object:
        epoch = self._epoch or self._records._start_epoch(self, asdict(self._settings_from_here()))
        on_note = self._records._on_note
        if not self._settings.arrow:
            return epoch.next(on_note)
        [batch] = table_of(*epoch.next_stored(on_note)).combine_chunks().to_batches()
        return batch

    def __len__(self) -> int:
        """The number of this rank's batches from `start` on, including those that are done."""
        own = self._settings
        steps, rest = divmod(self._records._size - own.start, own.batch_size * own.world_size)
        fewest = {"keep": own.rank * own.batch_size, "pad": 0, "drop": rest}[own.last]
        return steps + (rest > fewest)

    def _settings_from_here(self) -> Settings:
        own = self._settings
        done = own.start + self._steps * own.batch_size * own.world_size
        return replace(own, start=min(done, self._records._size))

    def state_dict(self) -> dict[str, Any]:
        """Where the epoch is once every rank has had as many batches as this one."""
        now = self._settings_from_here()
        kept = {name: getattr(now, name) for name in ("seed", "epoch", "start", "shuffle")}
        return kept | {"records": self._records._size}

    def load_state_dict(self, state_dict: Mapping[str, Any]) -> None:
        """Goes on from a state. The batch size and the number of ranks may have changed."""
        size = self._records._size
        if state_dict["records"] != size:
            raise UsageError(
                f"the state is of {state_dict['records']:,} records, but there are {size:,}"
            )
        loaded = {name: state_dict[name] for name in ("seed", "epoch", "start", "shuffle")}
        settings = replace(self._settings, **loaded).checked(size)
        with self._lock:
            self._stop()
            self._settings, self._steps = settings, 0

    def close(self) -> None:
        """Stops reading ahead, and frees memory and scratch. A later `next` starts again."""
        with self._lock:
            self._stop()

    def _stop(self) -> None:
        # It counts as running until its threads have ended, in case of a fork.
        if self._epoch is not None:
            self._epoch.stop()
            self._epoch = None

    def __reduce__(self) -> tuple[type[Batches[Batch]], tuple[Records, Settings]]:
        return type(self), (self._records, self._settings_from_here())

    def __repr__(self) -> str:
        return f"<ladle.Batches: {self._steps:,} of {len(self):,} done>"
