"""Turns a sample into a pandas DataFrame."""

from __future__ import annotations

import contextlib
import csv
import io
import itertools
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Protocol

try:
    import pandas
except ImportError as error:
    raise ImportError("to_pandas() needs pandas: pip install pandas") from error

from ladle._exact import LARGEST_EXACT_FLOAT, exact_column, whole_numbers

if TYPE_CHECKING:
    import pyarrow
    from _typeshed import WriteableBuffer

    from ladle._engine import Layout, StoredSample


# If the caller gives one of these options, the values are left as pandas reads them.
READING_OPTIONS = {
    "chunksize",
    "decimal",
    "dtype_backend",
    "iterator",
    "keep_default_na",
    "na_filter",
    "na_values",
    "thousands",
}
FIELD_FORMATS = ("vcf", "sam", "bed", "gff", "pairs", "w3c")
NUMERIC_FIELDS = {
    "vcf": "POS QUAL",
    "sam": "FLAG POS MAPQ PNEXT TLEN",
    "bed": "chromStart chromEnd start end score thickStart thickEnd blockCount",
    "gff": "start end score phase",
    "pairs": "pos1 pos2",
}


class Records(Protocol):
    """What a frame needs of a `Sample`."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[bytes]: ...


class RowFile(io.RawIOBase):
    """A file of rows with uniform line ends, so that pandas splits them where ladle did."""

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
    r"""Replaces MySQL's \N with an empty field. pandas would read it as the letter N."""
    return re.sub(rb"\\.", lambda pair: b"" if pair[0] == rb"\N" else pair[0], row, flags=re.DOTALL)


def table_frame(
    sample: Records,
    layout: Layout,
    has_decimal_comma: Callable[[int], bool],
    options: dict[str, Any],
) -> pandas.DataFrame:
    names = [] if layout["names_row"] is None else [layout["names_row"]]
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
        "skipinitialspace": layout["spaced"],
        # Otherwise the last digit of a float may change.
        "float_precision": "round_trip",
    }
    # Otherwise rows that end with a separator would shift.
    if not (names and has_row_names(names[0], sample, layout)):
        found["index_col"] = False
    if "delimiter" in options:
        del found["sep"]
    if options.get("engine", "c") != "c":
        del found["lineterminator"], found["float_precision"]

    def read(**more: Any) -> pandas.DataFrame:
        rows: Iterable[bytes] = map(without_nulls, sample) if layout["escape"] == b"\\" else sample
        file = io.BufferedReader(RowFile(itertools.chain(names, rows), layout["terminator"]))
        frame: pandas.DataFrame = pandas.read_csv(file, **(found | options | more))
        return frame

    frame = read()
    types = options.get("dtype") or {}
    if options.keys() & READING_OPTIONS or not isinstance(types, dict):
        return frame
    texts = read(dtype=str, keep_default_na=False, na_values=[""])
    settled = {*types, *(options.get("converters") or ())}
    places = {name.decode(errors="replace").strip(): i for i, name in enumerate(layout["names"])}
    for number, label in enumerate(frame.columns):
        place = places.get(str(label).strip(), label if isinstance(label, int) else number)
        if label not in settled and place not in settled:
            column = exact_column(frame[label], texts[label], has_decimal_comma(place))
            frame[label] = column.array
    if frame.index.nlevels == 1 and texts.index.inferred_type == "string":
        labels = exact_column(pandas.Series(frame.index), pandas.Series(texts.index), False)
        frame.index = pandas.Index(labels, name=frame.index.name)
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
    if options.keys() & {"chunksize", "dtype", "nrows", "typ"}:
        return frame
    # If a column has a null or a fraction, pandas converts its integers to floats, which rounds the
    # large ones.
    floats = frame.select_dtypes("float")
    rounded = list(floats.columns[(floats.abs() >= LARGEST_EXACT_FLOAT).any()])
    objects = [json.loads(record) for record in sample] if rounded else []
    for label in rounded:
        values = [row[int(label)] if isinstance(row, list) else row.get(label) for row in objects]
        if any(isinstance(value, int) and abs(value) > LARGEST_EXACT_FLOAT for value in values):
            frame[label] = whole_numbers(values)
    return frame


def reads_of(lines: list[str]) -> Iterator[tuple[str, str, str]]:
    """Yields a record's read, or its two mates.

    The qualities have no end marker, so lines are read until there is a quality for each base.
    """
    rest = iter(lines)
    for name in filter(None, rest):
        bases = "".join(itertools.takewhile(lambda line: not line.startswith("+"), rest))
        qualities = next(rest, "")
        while len(qualities) < len(bases):
            qualities += next(rest)
        yield name[1:], bases, qualities


def field_frame(rows: list[list[str]], layout: Layout, options: dict[str, Any]) -> pandas.DataFrame:
    """Builds a frame with a column for each field of VCF, SAM or a similar format."""
    names = [name.decode(errors="replace").removeprefix("#") for name in layout["names"]]
    if layout["format"] == "sam":
        rows = [[*row[: len(names)], "\t".join(row[len(names) :])] for row in rows]
        names.append("tags")
    width = max(map(len, rows), default=len(names))
    names = [*names[:width], *map(str, range(len(names) + 1, width + 1))]
    frame = pandas.DataFrame(rows, columns=names, **options)
    for name in set(NUMERIC_FIELDS.get(layout["format"], "").split()).intersection(names):
        with contextlib.suppress(ValueError):  # A file may use the field for something else.
            frame[name] = pandas.to_numeric(frame[name].mask(frame[name] == "."))
    return frame


def text_frame(sample: Records, layout: Layout, options: dict[str, Any]) -> pandas.DataFrame:
    end = layout["terminator"].decode()
    encoding, errors = options.pop("encoding", "utf-8"), options.pop("encoding_errors", "strict")

    def lines_of(record: bytes) -> list[str]:
        lines = record.decode(encoding, errors).removesuffix(end).split(end)
        return [line.removesuffix("\r") for line in lines] if end == "\n" else lines

    split = map(lines_of, sample)
    if layout["format"] in FIELD_FORMATS:
        separator = layout["delimiter"].decode()
        return field_frame([lines[0].split(separator) for lines in split], layout, options)
    if layout["format"] == "fastq":
        reads = itertools.chain.from_iterable(map(reads_of, split))
        return pandas.DataFrame(reads, columns=["name", "sequence", "quality"], **options)
    if layout["format"] == "fasta":
        entries = [(lines[0][1:], "".join(lines[1:])) for lines in split]
        return pandas.DataFrame(entries, columns=["name", "sequence"], **options)
    return pandas.DataFrame({"record": ["\n".join(lines) for lines in split]}, **options)


def frame_of_table(table: pyarrow.Table, options: dict[str, Any]) -> pandas.DataFrame:
    """Converts `table`, keeping large integers exact. Beside a null, pyarrow would round them."""
    frame: pandas.DataFrame = table.to_pandas(**options)
    if "types_mapper" in options:
        return frame
    for field in table.schema:
        if "int64" not in str(field.type) or list(frame.columns).count(field.name) != 1:
            continue
        column, converted = table[field.name], frame[field.name]
        if field.type.num_fields > 0:
            frame[field.name] = column.to_pandas(integer_object_nulls=True).array
        elif converted.dtype.kind == "f" and (converted.abs() >= LARGEST_EXACT_FLOAT).any():
            frame[field.name] = whole_numbers(column.to_pylist())
    return frame


def frame_of(sample: Records, stored: StoredSample, options: dict[str, Any]) -> pandas.DataFrame:
    layout = stored.layout
    if layout["format"] in ("csv", "tsv"):
        return table_frame(sample, layout, stored.has_decimal_comma, options)
    if layout["format"] == "jsonl":
        return json_frame(sample, options)
    if layout["format"] == "json":
        return json_frame([element.replace(b"\n", b" ") for element in sample], options)
    if layout["format"] in ("binary", "bam", "npy", "tar"):
        return pandas.DataFrame({"record": list(sample)}, **options)
    return text_frame(sample, layout, options)
