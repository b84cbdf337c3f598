"""The keyword arguments of each job: the command's long options, with _ for -.

Generated from lib/options/table.cpp by: cmake --build build --target python_types
"""

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any, Literal, SupportsIndex, TypeAlias, TypedDict

Path: TypeAlias = str | bytes | PathLike[str] | PathLike[bytes]
Paths: TypeAlias = Path | Iterable[Path]
# A whole number, or text as the command reads it: "10k", "64M", "5%".
Quantity: TypeAlias = SupportsIndex | float | str
# A name in the header, a number from 1, or a JSON field such as "user.id".
Column: TypeAlias = int | str
Columns: TypeAlias = Column | list[str] | list[int] | list[Column] | tuple[Column, ...]
# How many from each group, by its value, or by a tuple of those of several columns.
Quotas: TypeAlias = Mapping[Any, Quantity]
GeneratorChoice: TypeAlias = Literal[
    "auto",
    "hash",
    "tree",
    "sort",
    "bucket",
    "swap",
    "cachediff",
    "select",
    "vitter",
    "heap",
    "reservoir",
    "reservoir-skip",
]
IoChoice: TypeAlias = Literal[
    "auto",
    "uring",
    "pread",
]
StrategyChoice: TypeAlias = Literal[
    "auto",
    "seek",
    "stream",
]


class SampleOptions(TypedDict, total=False):
    seed: Quantity | None
    replace: bool | None
    shuffle: bool | None
    generator: GeneratorChoice | None
    fraction: float | str | None
    at: Path | Iterable[SupportsIndex] | None
    upsample: bool | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    weight: Column | None
    group_by: Columns | None
    balance: bool | None
    total: Quantity | None
    min_per_group: Quantity | None
    bins: Mapping[str, int] | str | list[str] | None
    quota: Quotas | None
    key: Columns | None
    decimal: str | None
    max_record_bytes: Quantity | None
    size_by: Column | None
    budget: Quantity | None
    coverage: float | str | None
    genome_size: Quantity | None
    rest: Paths | None
    shard_records: Quantity | None
    shard_bytes: Quantity | None
    add_columns: str | list[str] | tuple[str, ...] | None
    save_positions: Path | None
    probe: bool | None
    min_record_bytes: Quantity | None
    single_line_fields: bool | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    save_index: bool | None
    strategy: StrategyChoice | None
    records: Quantity | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None


class ShuffleOptions(TypedDict, total=False):
    seed: Quantity | None
    key: Columns | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    decimal: str | None
    max_record_bytes: Quantity | None
    shard_records: Quantity | None
    shard_bytes: Quantity | None
    add_columns: str | list[str] | tuple[str, ...] | None
    save_positions: Path | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    save_index: bool | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None


class SplitOptions(TypedDict, total=False):
    seed: Quantity | None
    paired: bool | None
    shuffle: bool | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    group_by: Columns | None
    key: Columns | None
    bins: Mapping[str, int] | str | list[str] | None
    decimal: str | None
    max_record_bytes: Quantity | None
    shard_records: Quantity | None
    shard_bytes: Quantity | None
    add_columns: str | list[str] | tuple[str, ...] | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    save_index: bool | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None


class SourceOptions(TypedDict, total=False):
    size_by: Column | None
    key: Columns | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    decimal: str | None
    max_record_bytes: Quantity | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    quiet: bool | None


class MixOptions(TypedDict, total=False):
    budget: Quantity | None
    seed: Quantity | None
    upsample: bool | None
    shard_records: Quantity | None
    shard_bytes: Quantity | None
    add_columns: str | list[str] | tuple[str, ...] | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    size_by: Column | None
    key: Columns | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    decimal: str | None
    max_record_bytes: Quantity | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    quiet: bool | None


class CountOptions(TypedDict, total=False):
    probe: bool | None
    min_record_bytes: Quantity | None
    single_line_fields: bool | None
    seed: Quantity | None
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    decimal: str | None
    max_record_bytes: Quantity | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    save_index: bool | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None


class IndexOptions(TypedDict, total=False):
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None


class OpenOptions(TypedDict, total=False):
    where: str | list[str] | tuple[str, ...] | None
    match: str | None
    extract: str | None
    union_by_name: bool | None
    decimal: str | None
    max_record_bytes: Quantity | None
    format: str | None
    columns: Columns | None
    delimiter: str | None
    escape: str | None
    record_start: str | None
    interleaved: bool | None
    record_size: Quantity | None
    lines_per_record: Quantity | None
    zero_terminated: bool | None
    header: bool | None
    header_lines: Quantity | None
    header_bytes: Quantity | None
    verbatim: bool | None
    skip_bad: bool | None
    allow: str | list[str] | tuple[str, ...] | None
    files_from: Paths | None
    glob: str | list[str] | tuple[str, ...] | None
    max_gap: Quantity | None
    io: IoChoice | None
    decompress: bool | None
    direct: bool | None
    connections: Quantity | None
    sign_request: bool | None
    index: Path | bool | None
    restart_spacing: Quantity | None
    save_index: bool | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    quiet: bool | None


class PositionOptions(TypedDict, total=False):
    seed: Quantity | None
    replace: bool | None
    shuffle: bool | None
    generator: GeneratorChoice | None
    memory: Quantity | None
    block_size: Quantity | None
    threads: Quantity | None
    temp_dir: Path | None
    stats_json: Path | None
    trace: Path | None
    quiet: bool | None
