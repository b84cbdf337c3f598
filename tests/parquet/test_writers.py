"""Parquet as other programs write it: shards that differ, odd footers and odd folders."""

import itertools
import os
import struct
import uuid
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy
import pandas
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ladle
import ladle.dask
from support.parquet import by_duckdb, by_pyarrow, read, refusal, run


def shards(*columns, **options):
    """A folder with a file for each array, whose column is x."""
    for number, column in enumerate(columns):
        table = pa.table({"x": column, "after": pa.array([number] * len(column), "int8")})
        by_pyarrow(table, f"d/{number:02}.parquet", **options)
    return "d"


def copy_of(path):
    ladle.sample(path, "100%", output="out.parquet")
    return read("out.parquet")


def edit_footer(path, old, new):
    data = Path(path).read_bytes()
    start = len(data) - 8 - struct.unpack("<I", data[-8:-4])[0]
    assert old in data[start:]
    footer = data[start:-8].replace(old, new, 1)
    Path(path).write_bytes(data[:start] + footer + struct.pack("<I", len(footer)) + b"PAR1")


def categories(names, used=None, ordered=True):
    indices = pa.array(range(len(names)) if used is None else used, "int8")
    return pa.DictionaryArray.from_arrays(indices, pa.array(names, "string"), ordered=ordered)


def test_categories_come_from_the_first_file_with_rows():
    lists = [[f"{number}a", f"{number}b"] for number in range(30)]
    shards(categories([], ordered=False), *(categories(names, [1], False) for names in lists))
    outputs = set()
    for threads in (1, 2, 8, 8, 8, 8):
        ladle.sample("d", 5, seed=1, output="out.parquet", threads=threads)
        outputs.add(Path("out.parquet").read_bytes())
    assert len(outputs) == 1
    assert read("out.parquet")["x"].chunk(0).dictionary.to_pylist()[:2] == lists[0]


@pytest.mark.parametrize(
    ("lists", "order"),
    [
        (["lo hi", "lo mid hi"], "lo mid hi"),
        (["b c", "c d", "a b"], "a b c d"),
        (["a b", "a c"], None),
        (["a b", "b a"], None),
    ],
)
def test_the_orders_of_categories_are_merged_or_dropped(client, lists, order):
    shards(*(categories(names.split()) for names in lists))
    column = copy_of("d")["x"]
    assert column.to_pylist() == " ".join(lists).split()
    if order:
        assert column.type.ordered
        assert column.chunk(0).dictionary.to_pylist() == order.split()
    else:
        assert column.type == pa.string()
    ladle.dask.sample(client, "d", "100%", output="cluster.parquet", task_size=1)
    assert read("cluster.parquet")["x"].equals(column)


def test_a_category_that_only_a_later_row_group_has_ends_the_order():
    tables = [pa.table({"x": categories(names)}) for names in (["lo", "hi"], ["lo", "mid", "hi"])]
    with pq.ParquetWriter("in.parquet", tables[0].schema) as writer:
        for table in tables:
            writer.write_table(table)
    assert copy_of("in.parquet")["x"].type == pa.string()


def extremes(kind):
    bounds = numpy.iinfo(kind)
    return pa.array([int(bounds.min), None, int(bounds.max)], kind)


def decimals(digits):
    largest = Decimal(f"{10**digits - 1}e-2")
    return pa.array(
        [largest, None, largest.copy_negate(), Decimal("-0.01")], pa.decimal128(digits, 2)
    )


NARROW_AND_WIDE = [
    (extremes("int32"), extremes("int64")),
    (extremes("int8"), extremes("int32")),
    (extremes("uint32"), extremes("int64")),
    (extremes("uint16"), extremes("uint64")),
    (decimals(4), decimals(18)),
    (decimals(9), decimals(30)),
    (pa.array([[-1, None], []], pa.list_(pa.int32())), pa.array([[2**40]])),
    (pa.array([[], None]), pa.array([["a"]])),
    (pa.nulls(2), pa.array([1, None], pa.timestamp("ms", "Asia/Tokyo"))),
    (pa.nulls(2), pa.array([[{"a": 1, "b": "c"}], None])),
    (pa.array([[], [None], None]), pa.array([[{"a": 1, "b": ["c"]}]])),
    (pa.array([{"a": None}, None]), pa.array([{"a": [1, 2]}])),
    (pa.nulls(2), categories(["lo", "hi"])),
    (pa.nulls(2, "float64"), pa.array(["a"])),
    (pa.array([], "float64"), pa.array(["a"])),
]


@pytest.mark.parametrize("as_integers", [False, True])
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize(("narrow", "wide"), NARROW_AND_WIDE)
def test_a_type_gives_way_to_one_that_holds_it(narrow, wide, place, as_integers):
    columns = [narrow, narrow]
    columns.insert(place, wide)
    shards(*columns, store_decimal_as_integer=as_integers)
    copy = copy_of("d")
    assert copy["x"].to_pylist() == [value for part in columns for value in part.to_pylist()]
    assert copy["x"].type == read(f"d/{place:02}.parquet")["x"].type
    assert copy["after"].to_pylist() == [i for i, part in enumerate(columns) for _ in part]
    one_by_one = (run("-p", 1, f"d/{number:02}.parquet").stdout for number in range(3))
    assert run("-p", 1, "d").stdout == b"".join(one_by_one)


@pytest.mark.parametrize("first_as_integer", [False, True])
def test_one_decimal_in_two_physical_types(first_as_integer):
    table = pa.table({"x": decimals(9)})
    for number, as_integer in enumerate([first_as_integer, not first_as_integer]):
        by_pyarrow(table, f"d/{number}.parquet", store_decimal_as_integer=as_integer)
    assert copy_of("d").equals(pa.concat_tables([table, table]))


def test_integers_of_which_neither_holds_the_other():
    columns = [extremes("uint8"), extremes("int8"), extremes("uint32")]
    copy = copy_of(shards(*columns))["x"]
    assert copy.to_pylist() == [value for column in columns for value in column.to_pylist()]


def test_pandas_reads_widened_integers_beside_nulls_exactly():
    Path("d").mkdir()
    for kind, value in (("Int8", 1), ("Int64", 2**60 + 1), ("object", None)):
        pandas.DataFrame({"x": [value, None]}, dtype=kind).to_parquet(f"d/{kind}.parquet")
    copy_of("d")
    assert pandas.read_parquet("out.parquet").x.dropna().tolist() == [2**60 + 1, 1]


@pytest.mark.parametrize("name", ["0", "2"])
def test_a_shard_without_any_column(client, name):
    by_pyarrow(pa.table({"x": [7]}), "d/1.parquet")
    pandas.DataFrame().to_parquet(f"d/{name}.parquet")
    assert run("-n", 1, "-g", "x", "--columns", "x", "d").stdout == b'{"x":7}\n'
    ladle.dask.sample(client, "d", 1, output="cluster.parquet", task_size=1)
    assert read("cluster.parquet").equals(copy_of("d"))


def test_periods_of_different_lengths_are_refused():
    Path("d").mkdir()
    for length in "DM":
        periods = pandas.period_range("2026", periods=1, freq=length)
        pandas.DataFrame({"x": periods}).to_parquet(f"d/{length}.parquet")
    assert "column 'x' is period" in refusal("d")


def test_a_column_that_duckdb_found_all_null(client):
    Path("d").mkdir()
    duckdb.sql("copy (select null x) to 'd/0.parquet'")
    by_duckdb(pa.table({"x": ["a"]}), "d/1.parquet")
    assert copy_of("d")["x"].to_pylist() == [None, "a"]
    ladle.dask.sample(client, "d", "100%", output="cluster.parquet", task_size=1)
    assert read("cluster.parquet").equals(read("out.parquet"))


@pytest.mark.parametrize(
    "columns",
    [
        (extremes("int64"), extremes("uint64")),
        (pa.array([0.1], "float32"), pa.array([0.1])),
        (decimals(9), pa.array([Decimal(1)])),
        (pa.array([1]), pa.array([1], pa.duration("s"))),
        (pa.array([1, None]), pa.array(["a"])),
    ],
)
def test_types_that_would_change_a_value_are_refused(columns):
    assert "column 'x' is" in refusal(shards(*columns))


def test_a_footer_whose_total_of_rows_is_zero():
    by_pyarrow(pa.table({"x": range(5)}), "in.parquet")
    edit_footer("in.parquet", b"\x16\x0a\x19\x1c", b"\x16\x00\x19\x1c")
    assert pq.read_metadata("in.parquet").num_rows == 0
    assert copy_of("in.parquet")["x"].to_pylist() == list(range(5))
    edit_footer("in.parquet", b"\x16\x00\x19\x1c", b"\x16\x08\x19\x1c")
    assert "do not add up" in refusal("in.parquet")


def test_a_logical_type_of_the_future_is_kept():
    values = pa.array([uuid.UUID(int=7).bytes], pa.uuid())
    by_pyarrow(pa.table({"a": [1], "x": values}), "in.parquet", store_schema=False)
    type_number_99 = b"\x0c\xc6\x01\x00\x00"
    edit_footer("in.parquet", b"\xec\x00\x00", type_number_99)
    ladle.sample("in.parquet", 1, output="out.parquet", columns=["x"])
    assert type_number_99 in Path("out.parquet").read_bytes()
    assert read("out.parquet")["x"].to_pylist() == [uuid.UUID(int=7).bytes]


@pytest.mark.parametrize("kind", ["float16", "float32", "float64"])
def test_a_chunk_with_nan_has_no_minimum_and_maximum(kind):
    with_nan = numpy.array([1, -numpy.nan, 2], kind)
    table = pa.table({"with": with_nan, "without": numpy.array([1, numpy.inf, 2], kind)})
    copy_of(by_pyarrow(table, "in.parquet"))
    group = pq.read_metadata("out.parquet").row_group(0)
    assert [group.column(i).statistics.has_min_max for i in (0, 1)] == [False, True]
    assert len(duckdb.sql("""from 'out.parquet' where isnan("with")""").fetchall()) == 1


def test_damaged_levels_never_reach_an_output():
    rows = [None, {"a": [1, None], "b": [{"c": 1, "d": None}, None]}, {"a": [], "b": None}] * 3
    options = {"compression": "none", "use_dictionary": False, "write_statistics": False}
    whole = Path(by_pyarrow(pa.table({"x": rows}), "in.parquet", **options)).read_bytes()
    data_end = len(whole) - 8 - pq.read_metadata("in.parquet").serialized_size
    errors = []
    for place, bit in itertools.product(range(4, data_end), (1, 2, 8, 64)):
        Path("in.parquet").write_bytes(
            whole[:place] + bytes([whole[place] ^ bit]) + whole[place + 1 :]
        )
        try:
            ladle.sample("in.parquet", "100%", output="out.parquet")
        except ladle.InputError as error:
            errors.append(str(error))
        else:
            read("out.parquet").validate(full=True)
    assert any("column 'x'" in error and "do not fit together" in error for error in errors)


@pytest.mark.parametrize(
    ("folders", "values"),
    [
        (["y=2026", "y=NULL"], [{"y": 2026}, {"y": None}]),
        (["y=NULL", "y=__HIVE_DEFAULT_PARTITION__"], [{"y": "NULL"}, {"y": None}]),
        (["_d=1"], [{"_d": 1}]),
        (["city=K%C3%B6ln", "city=K%F6ln"], [{"city": "Köln"}] * 2),
        (["y=1/HIVE_UNION_SUBDIR_1", "y=2"], [{"y": 1}, {"y": 2}]),
    ],
)
def test_partition_folders(folders, values):
    for folder in folders:
        by_pyarrow(pa.table({"a": [0]}), f"d/{folder}/p.parquet")
    assert copy_of("d").drop_columns("a").to_pylist() == values


def test_a_partition_folder_that_is_not_text():
    by_pyarrow(pa.table({"a": [0]}), "d/city/p.parquet")
    Path("d/city").rename(os.fsdecode(b"d/city=K\xf6ln"))
    assert "is not UTF-8" in refusal("d")
