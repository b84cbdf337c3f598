"""The keyword arguments of each job: the command's long options, with _ for -."""

from collections.abc import Iterable
from os import PathLike
from typing import Literal, SupportsIndex, TypeAlias, TypedDict

Path: TypeAlias = str | bytes | PathLike[str] | PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]
# A whole number, or text as the command reads it: "10k", "64M", "5%".
Quantity: TypeAlias = SupportsIndex | float | str
# A name in the header, a number from 1, or a JSON field such as "user.id".
Column: TypeAlias = int | str
Generator: TypeAlias = Literal[
    "auto", "hash", "tree", "sort", "bucket",
    "swap", "cachediff", "select", "vitter", "heap", "reservoir", "reservoir-skip",
]  # fmt: skip


class ResourceOptions(TypedDict, total=False):
    memory: Quantity | None
    threads: Quantity | None
    block_size: Quantity | None
    temp_dir: Path | None
    quiet: bool | None


class ReadingOptions(ResourceOptions, total=False):
    format: Literal["auto", "lines", "csv", "tsv", "jsonl", "fastq", "fasta"] | None
    delimiter: str | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    decompress: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    max_gap: Quantity | None
    io: Literal["auto", "uring", "pread"] | None
    direct: bool | None


class SeedOption(TypedDict, total=False):
    seed: Quantity | None


class ReportOption(TypedDict, total=False):
    stats_json: Path | None


class SelectionOptions(SeedOption, total=False):
    replace: bool | None
    shuffle: bool | None
    generator: Generator | None


class ProbeOptions(TypedDict, total=False):
    probe: bool | None
    min_record_bytes: Quantity | None
    single_line_fields: bool | None


class ColumnOptions(TypedDict, total=False):
    group_by: Column | None
    key: Column | None
    max_record_bytes: Quantity | None


class PositionOptions(ResourceOptions, SelectionOptions, ReportOption, total=False):
    pass


class IndexOptions(ReadingOptions, ReportOption, total=False):
    pass


class ShuffleOptions(IndexOptions, SeedOption, total=False):
    save_index: bool | None


class CountOptions(ShuffleOptions, ProbeOptions, total=False):
    pass


class SplitOptions(ShuffleOptions, ColumnOptions, total=False):
    pass


class ClusterSampleOptions(ReadingOptions, SelectionOptions, total=False):
    fraction: float | str | None


class SampleOptions(ClusterSampleOptions, ReportOption, ProbeOptions, ColumnOptions, total=False):
    save_index: bool | None
    weight: Column | None
    rest: Paths | None
    strategy: Literal["auto", "seek", "stream"] | None
    records: Quantity | None
