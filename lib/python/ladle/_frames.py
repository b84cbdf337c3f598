"""Turns a sample into a pandas DataFrame."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

try:
    import pandas
except ImportError as error:
    raise ImportError("to_pandas() needs pandas: pip install pandas") from error

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from ladle._engine import Layout, StoredSample


class SampleFile(io.RawIOBase):
    """Some bytes, and then all the records."""

    def __init__(self, first: bytes, stored: StoredSample) -> None:
        self._first = io.BytesIO(first)
        self._stored = stored
        self._offset = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: WriteableBuffer, /) -> int:
        if size := self._first.readinto(buffer):
            return size
        view = memoryview(buffer)
        piece = self._stored.read_bytes(self._offset, len(view))
        view[: len(piece)] = piece
        self._offset += len(piece)
        return len(piece)


def table_frame(stored: StoredSample, options: dict[str, Any]) -> pandas.DataFrame:
    layout = stored.layout
    offset = layout["names_offset"]
    names = b"" if offset is None else stored.header.removeprefix(codecs.BOM_UTF8)[offset:]
    if not names and not stored.read_bytes(0, 1):
        return pandas.DataFrame()
    found: dict[str, Any] = {
        "sep": layout["delimiter"].decode("latin-1"),
        "quoting": csv.QUOTE_MINIMAL if layout["quoted"] else csv.QUOTE_NONE,
        "header": 0 if names else None,
        # Otherwise a row of spaces would vanish, and rows that end with a separator would shift.
        "skip_blank_lines": False,
        "index_col": False,
    }
    if "delimiter" in options:
        del found["sep"]
    frame: pandas.DataFrame = pandas.read_csv(
        io.BufferedReader(SampleFile(names, stored)), **(found | options)
    )
    return frame


def read_of(lines: list[str]) -> tuple[str, str, str]:
    plus = next(number for number, line in enumerate(lines) if line.startswith("+"))
    return lines[0][1:], "".join(lines[1:plus]), "".join(lines[plus + 1 :])


def text_frame(
    records: Iterable[bytes],
    layout: Layout,
    encoding: str = "utf-8",
    encoding_errors: str = "strict",
) -> pandas.DataFrame:
    end = layout["terminator"].decode()

    def lines_of(record: bytes) -> list[str]:
        lines = record.decode(encoding, encoding_errors).removesuffix(end).split(end)
        return [line.removesuffix("\r") for line in lines] if end == "\n" else lines

    split = map(lines_of, records)
    if layout["format"] == "fastq":
        return pandas.DataFrame(map(read_of, split), columns=["name", "sequence", "quality"])
    if layout["format"] == "fasta":
        entries = [(lines[0][1:], "".join(lines[1:])) for lines in split]
        return pandas.DataFrame(entries, columns=["name", "sequence"])
    return pandas.DataFrame({"record": ["\n".join(lines) for lines in split]})


def frame_of(
    records: Iterable[bytes], stored: StoredSample, options: dict[str, Any]
) -> pandas.DataFrame:
    layout = stored.layout
    if layout["format"] in ("csv", "tsv"):
        return table_frame(stored, options)
    if layout["format"] == "jsonl":
        file = io.BufferedReader(SampleFile(b"", stored))
        frame: pandas.DataFrame = pandas.read_json(file, lines=True, **options)
        return frame
    if layout["format"] == "binary":
        return pandas.DataFrame({"record": list(records)}, **options)
    return text_frame(records, layout, **options)
