"""Turns a sample into a pandas DataFrame."""

from __future__ import annotations

import codecs
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

try:
    import pandas
except ImportError as error:
    raise ImportError("to_pandas() needs pandas: pip install pandas") from error

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from ladle._engine import Layout


class Records(Protocol):
    """What a frame needs of a `Sample`."""

    @property
    def header(self) -> bytes: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[bytes]: ...


class RowFile(io.RawIOBase):
    """Rows with one kind of line end, so that pandas parts them where ladle did."""

    def __init__(self, rows: Iterable[bytes], line_end: bytes) -> None:
        self._rows = (row.removesuffix(b"\n").rstrip(b"\r") + line_end for row in rows)
        self._batch = io.BytesIO()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        if size := self._batch.readinto(buffer):
            return size
        self._batch = io.BytesIO(b"".join(itertools.islice(self._rows, 256)))
        return self._batch.readinto(buffer)


def width_of(row: bytes, layout: Layout) -> int:
    if layout["escape"]:
        row = re.sub(re.escape(layout["escape"]) + b".", b"", row, flags=re.DOTALL)
    if layout["quoted"]:
        row = re.sub(b'"[^"]*"', b"", row)
    return row.count(layout["delimiter"]) + 1


def has_row_names(names: bytes, sample: Records, layout: Layout) -> bool:
    """Whether the rows have one field more than the header, as R writes them."""
    wider = width_of(names, layout) + 1
    return all(width_of(row, layout) == wider for row in itertools.islice(sample, 100)) and any(
        not row.rstrip(b"\r\n").endswith(layout["delimiter"]) for row in sample
    )


def without_nulls(row: bytes) -> bytes:
    r"""MySQL's \N becomes an empty field, where pandas would make it the letter."""
    return re.sub(rb"\\.", lambda pair: b"" if pair[0] == rb"\N" else pair[0], row, flags=re.DOTALL)


def table_frame(sample: Records, layout: Layout, options: dict[str, Any]) -> pandas.DataFrame:
    offset = layout["names_offset"]
    names = [] if offset is None else [sample.header.removeprefix(codecs.BOM_UTF8)[offset:]]
    if not names and not sample:
        return pandas.DataFrame()
    found: dict[str, Any] = {
        "sep": layout["delimiter"].decode("latin-1"),
        "lineterminator": layout["terminator"].decode(),
        "quoting": csv.QUOTE_MINIMAL if layout["quoted"] else csv.QUOTE_NONE,
        "header": 0 if names else None,
        "escapechar": layout["escape"].decode("latin-1") if layout["escape"] else None,
        # Otherwise a row of spaces would vanish.
        "skip_blank_lines": False,
    }
    # Otherwise rows that end with a separator would shift.
    if not (names and has_row_names(names[0], sample, layout)):
        found["index_col"] = False
    if "delimiter" in options:
        del found["sep"]
    if options.get("engine", "c") != "c":
        del found["lineterminator"]
    rows: Iterable[bytes] = map(without_nulls, sample) if layout["escape"] == b"\\" else sample
    file = io.BufferedReader(RowFile(itertools.chain(names, rows), layout["terminator"]))
    frame: pandas.DataFrame = pandas.read_csv(file, **(found | options))
    return frame


def json_frame(sample: Records, options: dict[str, Any]) -> pandas.DataFrame:
    # JSON has its types already; by default pandas would make "007" a number, and round floats.
    exact: dict[str, Any] = {
        "dtype": False,
        "convert_axes": False,
        "convert_dates": False,
        "precise_float": True,
    }
    file = io.BufferedReader(RowFile(sample, b"\n"))
    frame: pandas.DataFrame = pandas.read_json(file, lines=True, **(exact | options))
    return frame


def reads_of(lines: list[str]) -> Iterator[tuple[str, str, str]]:
    """A record's read, or its two mates. Only their length tells where the qualities end."""
    rest = iter(lines)
    for name in filter(None, rest):
        bases = "".join(itertools.takewhile(lambda line: not line.startswith("+"), rest))
        qualities = next(rest, "")
        while len(qualities) < len(bases):
            qualities += next(rest)
        yield name[1:], bases, qualities


def text_frame(sample: Records, layout: Layout, options: dict[str, Any]) -> pandas.DataFrame:
    end = layout["terminator"].decode()
    encoding, errors = options.pop("encoding", "utf-8"), options.pop("encoding_errors", "strict")

    def lines_of(record: bytes) -> list[str]:
        lines = record.decode(encoding, errors).removesuffix(end).split(end)
        return [line.removesuffix("\r") for line in lines] if end == "\n" else lines

    split = map(lines_of, sample)
    if layout["format"] == "fastq":
        reads = itertools.chain.from_iterable(map(reads_of, split))
        return pandas.DataFrame(reads, columns=["name", "sequence", "quality"], **options)
    if layout["format"] == "fasta":
        entries = [(lines[0][1:], "".join(lines[1:])) for lines in split]
        return pandas.DataFrame(entries, columns=["name", "sequence"], **options)
    return pandas.DataFrame({"record": ["\n".join(lines) for lines in split]}, **options)


def frame_of(sample: Records, layout: Layout, options: dict[str, Any]) -> pandas.DataFrame:
    if layout["format"] in ("csv", "tsv"):
        return table_frame(sample, layout, options)
    if layout["format"] == "jsonl":
        return json_frame(sample, options)
    if layout["format"] in ("binary", "bam"):
        return pandas.DataFrame({"record": list(sample)}, **options)
    return text_frame(sample, layout, options)
