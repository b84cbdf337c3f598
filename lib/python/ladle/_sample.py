"""A finished sample, read back in bounded memory."""

from __future__ import annotations

import bisect
import itertools
from array import array
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from ladle._engine import StoredSample
from ladle._report import Report, parse_report

if TYPE_CHECKING:
    import pandas
    import pyarrow

    from ladle._frames import Records

BATCH_RECORDS = 8192
BATCH_BYTES = 1 << 20


def has_schema(stored: StoredSample) -> bool:
    return stored.layout["format"] in ("parquet", "arrow")


def table_of(records: Records, stored: StoredSample) -> pyarrow.Table:
    try:
        import pyarrow.parquet
    except ImportError as error:
        raise ImportError("a table needs pyarrow: pip install pyarrow") from error
    if has_schema(stored):
        return pyarrow.parquet.ParquetFile(pyarrow.BufferReader(stored.as_parquet())).read()
    from ladle._frames import frame_of

    return pyarrow.Table.from_pandas(frame_of(records, stored, {}))


class Sample:
    """The records that `sample` or `shuffle` drew, as `bytes` with their line ends.

    The rows of Parquet and Arrow come as lines of JSON.

    A sample is complete when it is returned, and can be iterated any number of times, from any
    thread. Beyond a few megabytes it is stored in scratch files, which are deleted with the object.
    """

    __module__ = "ladle"

    def __init__(self, stored: StoredSample) -> None:
        self._stored = stored
        self._report = parse_report(stored.report)
        self._size = self._report["sampled"]
        self._has_schema = has_schema(stored)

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
            batch = self._stored.read_bytes(start, ends[-1] - start)
            borders = itertools.pairwise([start, *ends])
            records = [batch[begin - start : end - start] for begin, end in borders]
            yield from self._stored.json_lines_of(records) if self._has_schema else records
            start = ends[-1]
            done += len(ends)

    def to_pandas(self, **options: Any) -> pandas.DataFrame:
        """The sample as a DataFrame, a row for each record. It needs the extra `pandas`.

        A table is read by `pandas.read_csv`, with the separator and the header that ladle found.
        JSON Lines is read by `pandas.read_json`. FASTQ has the columns `name`, `sequence` and
        `quality`, and FASTA has `name` and `sequence`. VCF, SAM, BED, GFF and similar formats have
        a column for each field. Any other format has the single column `record`.

        No value is changed: "007" stays text, and a large integer stays exact in a column with
        nulls. `options` are passed to pandas. Text is decoded as UTF-8, unless `encoding` says
        otherwise.

        Parquet and Arrow keep their types: it is `to_arrow().to_pandas(**options)`.
        """
        from ladle._frames import frame_of, frame_of_table

        if self._has_schema:
            return frame_of_table(self.to_arrow(), options)
        return frame_of(self, self._stored, options)

    def to_arrow(self) -> pyarrow.Table:
        """The sample as a pyarrow Table. It needs the extra `arrow`.

        Parquet and Arrow keep their schema. Any other format goes through `to_pandas()`.
        """
        return table_of(self, self._stored)
