"""What is made of the rows of Parquet: Parquet, text and tables in Python."""

import base64
import decimal
import json
import random
import uuid
from pathlib import Path

import duckdb
import numpy
import pandas
import polars
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ladle
import ladle.dask
from support.parquet import by_duckdb, by_pyarrow, plain_table, random_table, read, run

Decimal = decimal.Decimal


@pytest.mark.parametrize(
    ("kind", "value", "spelled"),
    [
        ("bool", True, "true"),
        ("int8", -5, "-5"),
        ("uint32", 2**32 - 1, "4294967295"),
        ("uint64", 2**64 - 1, "18446744073709551615"),
        ("float16", numpy.float16(-1.5), "-1.5"),
        ("float32", 0.1, "0.1"),
        ("float64", 100000, "100000.0"),
        ("float64", 1e300, "1e+300"),
        ("float64", float("nan"), '"NaN"'),
        ("float32", float("-inf"), '"-Infinity"'),
        (pa.decimal128(5, 3), Decimal("-0.010"), "-0.010"),
        (pa.decimal128(5, 0), Decimal(0), "0"),
        (pa.decimal256(60, 1), Decimal(f"-1{'0' * 50}.5"), f"-1{'0' * 50}.5"),
        ("string", 'é"\\\n\x01', r'"é\"\\\n\u0001"'),
        ("binary", b"\xff\x00", '"/wA="'),
        (pa.uuid(), uuid.UUID(int=255).bytes, '"00000000-0000-0000-0000-0000000000ff"'),
        ("date32", -1, '"1969-12-31"'),
        ("date32", 2**31 - 1, '"+5881580-07-11"'),
        ("time32[ms]", 3_723_004, '"01:02:03.004"'),
        ("timestamp[us]", -1, '"1969-12-31T23:59:59.999999"'),
        (pa.timestamp("ns", "Asia/Tokyo"), 1, '"1970-01-01T00:00:00.000000001Z"'),
        ("null", None, "null"),
        (pa.list_(pa.list_(pa.int8())), [[], None, [1, None]], "[[],null,[1,null]]"),
        (pa.map_(pa.int8(), pa.string()), [(1, "a"), (2, None)], '{"1":"a","2":null}'),
        (pa.struct({"a": pa.bool_(), "b": pa.int8()}), {"b": 1}, '{"a":null,"b":1}'),
    ],
)
def test_how_a_value_is_spelled(kind, value, spelled):
    by_pyarrow(pa.table({"v": pa.array([value], kind)}), "in.parquet")
    assert run("-n", 1, "in.parquet").stdout.decode() == f'{{"v":{spelled}}}\n'


def test_how_int96_and_an_interval_are_spelled():
    times = pa.table({"v": pa.array([-1], "timestamp[ns]")})
    by_pyarrow(times, "a.parquet", use_deprecated_int96_timestamps=True)
    assert list(ladle.sample("a.parquet", 1)) == [b'{"v":"1969-12-31T23:59:59.999999999"}\n']
    by_duckdb(pa.table({"v": [pa.MonthDayNano([14, 3, 4_005_000_000])]}), "b.parquet")
    assert list(ladle.sample("b.parquet", 1)) == [b'{"v":"P14M3DT4.005S"}\n']


def as_json(scalar):
    """What `json.loads` makes of a value's spelling, if its numbers with a point are decimals."""
    kind = scalar.type
    if not scalar.is_valid:
        return None
    if pa.types.is_struct(kind):
        return {name: as_json(value) for name, value in scalar.items()}
    if pa.types.is_map(kind):
        return {pair[0].as_py(): as_json(pair[1]) for pair in scalar.values}
    if pa.types.is_list(kind):
        return [as_json(item) for item in scalar.values]
    if pa.types.is_timestamp(kind):
        return str(numpy.datetime64(scalar.value, kind.unit)) + ("Z" if kind.tz else "")
    value = scalar.as_py()
    if pa.types.is_time(kind):
        return value.isoformat("microseconds")
    if pa.types.is_date(kind):
        return value.isoformat()
    if isinstance(value, bytes):
        return base64.b64encode(value).decode()
    return Decimal(repr(value)) if isinstance(value, float) else value


@pytest.mark.parametrize("seed", range(30))
def test_json_lines_hold_what_pyarrow_reads(seed):
    table = random_table(random.Random(seed), 120)
    lines = ladle.sample(by_pyarrow(table, "in.parquet"), "100%")
    assert [json.loads(line, parse_float=Decimal) for line in lines] == [
        as_json(row) for row in table.to_struct_array()
    ]


def test_tables_are_flat():
    table = pa.table({"a,b": ["x\ty", "", None, 'q"'], "l": [[1, 2], [], None, [None]]})
    by_pyarrow(table, "in.parquet")
    expected = {
        ("out.csv", None): '"a,b",l\nx\ty,"[1,2]"\n"",[]\n"",\n"q""",[null]\n',
        ("one.csv", "a,b"): '"a,b"\nx\ty\n""\n""\n"q"""\n',
    }
    for (name, columns), text in expected.items():
        ladle.sample("in.parquet", 4, output=name, columns=columns)
        assert Path(name).read_text() == text
        assert ladle.count(name) == 4


@pytest.mark.parametrize("name", ["out.orc", "out.fq", "out.parquet.gz"])
def test_a_name_that_promises_something_else(name):
    by_pyarrow(plain_table(3), "in.parquet")
    for more in ([], ["--explain"]):
        assert run("-n", 1, "in.parquet", "-o", name, *more).returncode == 2
    assert not Path(name).exists()


def test_the_output_samples_well_and_others_read_it(caplog):
    table = plain_table(200_000)
    by_pyarrow(table, "in.parquet")
    ladle.sample("in.parquet", "100%", output="out.parquet", memory="64M")
    footer = pq.read_metadata("out.parquet")
    assert footer.num_row_groups > 3
    chunk = footer.row_group(2).column(4)
    assert (chunk.compression, chunk.has_offset_index) == ("ZSTD", True)
    assert read("out.parquet").equals(table)
    assert polars.read_parquet("out.parquet").equals(polars.from_arrow(table))
    assert duckdb.sql("from 'out.parquet' where id = 150000").fetchall() == [
        tuple(table.slice(150_000, 1).to_pylist()[0].values())
    ]
    for seed in range(5):
        sample = ladle.sample("out.parquet", 1, seed=seed)
        assert sample.to_arrow().equals(table.take(ladle.positions(200_000, 1, seed=seed)))
        assert sample.report["io"]["decoded_bytes"] < 600_000
    assert not caplog.text


def test_the_threads_do_not_change_the_file():
    by_pyarrow(plain_table(100_000), "in.parquet")
    for threads in (1, 5):
        ladle.shuffle("in.parquet", output=f"{threads}.pq", seed=1, memory="16M", threads=threads)
    assert Path("1.pq").read_bytes() == Path("5.pq").read_bytes()


def test_shards_of_a_size():
    table = plain_table(3000)
    by_pyarrow(table, "in.parquet")
    for suffix in ("pq", "jsonl"):
        ladle.sample("in.parquet", "100%", output="{}." + suffix, shard_bytes="50K")
        sizes = [path.stat().st_size for path in Path().glob(f"*.{suffix}")]
        assert len(sizes) > 2
        assert max(sizes) <= 50 * 1024
    assert pa.concat_tables(map(read, sorted(Path().glob("*.pq")))).equals(table)


def test_the_schema_and_true_metadata_stay():
    fields = [
        pa.field("id", pa.int8(), nullable=False, metadata={"PARQUET:field_id": "7", "unit": "m"}),
        pa.field("kind", pa.dictionary(pa.int8(), pa.string())),
        pa.field("wait", pa.duration("s")),
        pa.field("vector", pa.list_(pa.float32(), 2)),
    ]
    values = {"id": [1, 2], "kind": ["a", "b"], "wait": [3, 4], "vector": [[1, 2], [3, 4]]}
    spark = "org.apache.spark.sql.parquet.row.metadata"
    for name in "ab":
        metadata = {"licence": "CC0", "shard": name, spark: "{}"}
        by_pyarrow(pa.table(values, pa.schema(fields, metadata)), name)
    ladle.sample("a", 1, output="out.parquet")
    assert pq.read_metadata("out.parquet").schema.equals(pq.read_metadata("a").schema)
    assert pq.read_schema("out.parquet").equals(pq.read_schema("a"), check_metadata=True)
    ladle.sample(["a", "b"], 1, output="out.parquet", columns="wait,id")
    expected = pa.schema([pq.read_schema("a").field(n) for n in (2, 0)], {"licence": "CC0"})
    assert pq.read_schema("out.parquet").equals(expected, check_metadata=True)


def test_geo_metadata_loses_its_bounds():
    column = {"encoding": "WKB", "geometry_types": []}
    geo = {"primary_column": "text", "columns": {"text": column | {"bbox": [0, 0, 9, 9]}}}
    by_pyarrow(plain_table(5).replace_schema_metadata({"geo": json.dumps(geo)}), "in.parquet")
    kept = ladle.sample("in.parquet", 1).to_arrow().schema.metadata[b"geo"]
    assert json.loads(kept) == geo | {"columns": {"text": column}}
    assert not ladle.sample("in.parquet", 1, columns="id").to_arrow().schema.metadata


def test_pandas_gets_its_types_and_its_index_back():
    frame = pandas.DataFrame(
        {
            "count": pandas.array([2**62 + 1, None, 3, 4], dtype="Int64"),
            "at": pandas.date_range("2026-01-01", periods=4, tz="Europe/Oslo"),
            "month": pandas.period_range("2026-01", periods=4, freq="M"),
        },
        index=pandas.Index(list("wxyz"), name="key"),
    )
    frame.to_parquet("in.parquet")
    positions = ladle.positions(4, 3, seed=1)
    sample = ladle.sample("in.parquet", 3, seed=1)
    pandas.testing.assert_frame_equal(sample.to_pandas(), frame.iloc[positions], check_freq=False)
    assert list(ladle.sample("in.parquet", 3, columns="at").to_pandas().index) == [0, 1, 2]

    frame.set_axis(pandas.RangeIndex(10, 14, name="id")).to_parquet("range.parquet")
    assert b"kept the index 'id' as a range" in run("-n", 1, "range.parquet").stderr
    with pytest.raises(ladle.InputError, match="as a range"):
        ladle.open("range.parquet")
    assert list(ladle.shuffle("range.parquet", verbatim=True).to_pandas().index) == [0, 1, 2, 3]


@pytest.mark.parametrize("ordered", [False, True])
def test_categories_keep_their_order_and_the_unused_ones(client, ordered):
    kind = pandas.CategoricalDtype(["low", "unused", "mid", "high"], ordered)
    frame = pandas.DataFrame({"level": pandas.Series(["high", None, "low", "mid"] * 9, dtype=kind)})
    frame.to_parquet("in.parquet")
    ladle.split("in.parquet", {"a.parquet": 2, "b.parquet": "rest"})
    ladle.dask.sample(client, "in.parquet", 9, output="c.parquet")
    frames = [pandas.read_parquet(f"{name}.parquet") for name in "abc"]
    for sample in [*frames, ladle.sample("in.parquet", 1).to_pandas()]:
        assert list(sample["level"].cat.categories) == list(kind.categories)
        assert sample["level"].cat.ordered == ordered
    pandas.testing.assert_frame_equal(ladle.sample("in.parquet", "100%").to_pandas(), frame)


def test_the_shards_of_pandas_may_have_other_categories():
    cities = []
    for name, size in (("a", 100), ("b", 120)):
        own = [f"{name}{number}" for number in range(size)]
        columns = {"city": pandas.Categorical(own), "n": pandas.array([None] * size, dtype="Int64")}
        pandas.DataFrame(columns).to_parquet(name)
        cities += own
    frame = ladle.sample(["a", "b"], "100%").to_pandas()
    assert list(frame["city"]) == cities
    assert [str(kind) for kind in frame.dtypes] == ["category", "Int64"]


def test_arrow_types_that_differ_give_way_to_those_of_parquet():
    for name, values in (("a", ["a", "b"]), ("b", ["x", "y", "z"])):
        enum = polars.Series([values[0]], dtype=polars.Enum(values))
        array = polars.Series([values], dtype=polars.Array(polars.String, len(values)))
        polars.DataFrame({"enum": enum, "array": array}).write_parquet(name)
    ladle.sample(["a", "b"], 2, output="out.parquet")
    expected = [{"enum": "a", "array": ["a", "b"]}, {"enum": "x", "array": ["x", "y", "z"]}]
    assert (
        polars.read_parquet("out.parquet").to_dicts() == read("out.parquet").to_pylist() == expected
    )


def test_types_that_only_polars_knows_stay():
    frame = polars.DataFrame({"n": polars.Series([2**100], dtype=polars.Int128)})
    frame.write_parquet("in.parquet")
    ladle.sample("in.parquet", 1, output="out.parquet")
    assert polars.read_parquet("out.parquet").equals(frame)


def test_text_becomes_a_table_too():
    Path("in.csv").write_text("a,b\n1,2.5\n")
    assert ladle.sample("in.csv", 1).to_arrow().to_pylist() == [{"a": 1, "b": 2.5}]
