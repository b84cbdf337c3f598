"""A finished sample, read back in bounded memory."""

from __future__ import annotations

import bisect
from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ladle._engine import StoredSample
from ladle._report import Report, parse_report

if TYPE_CHECKING:
    import pandas

BATCH_RECORDS = 8192
BATCH_BYTES = 1 << 20


class Sample:
    """The records that `sample` or `shuffle` drew, as `bytes` with their line ends.

    It is complete when it is returned, and can be iterated any number of times, from any thread.
    Beyond a few megabytes it lies in scratch files, which vanish with it.
    """

    __module__ = "ladle"

    def __init__(self, stored: StoredSample) -> None:
        self._stored = stored
        self._report = parse_report(stored.report)
        self._size = self._report["sampled"]

    @property
    def header(self) -> bytes:
        """What comes before the records in a file; empty if there is nothing."""
        return self._stored.header

    @property
    def report(self) -> Report:
        """What the job did and what it cost."""
        return self._report

    def __len__(self) -> int:
        return self._size

    def __repr__(self) -> str:
        records, seed = self._report["records"], self._report["seed"]
        return f"<ladle.Sample: {self._size:,} of {records:,} records, seed {seed}>"

    def __iter__(self) -> Iterator[bytes]:
        done = start = 0
        while done < self._size:
            ends = array("Q")
            ends.frombytes(
                self._stored.read_ends(done * ends.itemsize, BATCH_RECORDS * ends.itemsize)
            )
            del ends[max(bisect.bisect(ends, start + BATCH_BYTES), 1) :]
            batch_start = start
            batch = self._stored.read_bytes(start, ends[-1] - start)
            for end in ends:
                yield batch[start - batch_start : end - batch_start]
                start = end
            done += len(ends)

    def to_pandas(self, **options: Any) -> pandas.DataFrame:
        """The sample as a DataFrame, a row for each record. It needs the extra `pandas`.

        A table goes through `pandas.read_csv` with the separator and the header that ladle found,
        and JSON Lines through `pandas.read_json`; FASTQ has the columns `name`, `sequence` and
        `quality`, FASTA the first two, and any other format the column `record`. `options` go to
        pandas. Text is taken as UTF-8, unless `encoding` says otherwise.
        """
        from ladle._frames import frame_of

        return frame_of(self, self._stored.layout, options)
