"""Filters, unions, conversions and mixes with Parquet."""

import datetime
import decimal
import json
import math
import random
from pathlib import Path

import duckdb
import pandas
import pyarrow as pa
import pyarrow.csv
import pytest

import ladle
from support.parquet import (
    as_csv,
    by_duckdb,
    by_polars,
    by_pyarrow,
    plain_table,
    read,
    refusal,
    run,
)


def rows(path, **options):
    return [json.loads(line) for line in ladle.sample(path, fraction=1, **options)]


@pytest.mark.parametrize(
    "mode",
    [
        {"count": 30},
        {"count": "20%", "shuffle": True},
        {"fraction": 0.3, "key": "user"},
        {"count": 3, "group_by": "group", "add_columns": "_weight,_row"},
        {"total": 40, "group_by": "weight", "bins": {"weight": 4}},
        {"count": 5, "key": "user", "replace": True},
        {"budget": 500, "size_by": "words", "upsample": True},
    ],
    ids=str,
)
def test_a_filter_takes_from_parquet_what_it_takes_from_a_text_copy(mode):
    table = plain_table(6000)
    by_pyarrow(table, "t.parquet", row_group_size=500)
    as_csv(table, "t.csv")
    for suffix in ("parquet", "csv"):
        where = ["id >= 2200", "id < 5100", "user !~ 7"]
        ladle.sample(f"t.{suffix}", seed=3, where=where, output=f"{suffix}.csv", **mode)
    taken = pyarrow.csv.read_csv("parquet.csv")
    assert len(taken) > 0
    assert taken == pyarrow.csv.read_csv("csv.csv")


def test_a_filter_skips_row_groups_and_files():
    for year in (2025, 2026):
        by_pyarrow(plain_table(20_000), f"d/year={year}/p.parquet", row_group_size=1000)

    def scanned(*where):
        report = ladle.sample("d", 1, where=list(where), output="out.parquet")
        return report["matched"], report["io"]["scan"]["bytes"]

    matched, whole = scanned("id >= 0")
    assert matched == 40_000
    assert whole < sum(path.stat().st_size for path in Path("d").rglob("*.parquet")) / 4
    matched, part = scanned("id >= 19000", "year = 2026")
    assert matched == 1000
    assert part < whole / 20


@pytest.mark.parametrize("writer", [by_pyarrow, by_polars, by_duckdb])
def test_statistics_never_hide_a_match(writer):
    chance = random.Random(1)
    start = datetime.date(2025, 12, 1)
    numbers = sorted(chance.randrange(-50, 50) for _ in range(5000))
    columns = {
        "i": numbers,
        "u": pa.array([2**63 + number for number in numbers], pa.uint64()),
        "f": pa.array([math.nan if n % 7 == 0 else n / 10 for n in numbers], pa.float32()),
        "d": [decimal.Decimal(number) / 4 for number in numbers],
        "s": [None if number % 9 == 0 else f"{number + 50} " for number in numbers],
        "day": [start + datetime.timedelta(number) for number in numbers],
    }
    writer(pa.table(columns), "t.parquet", row_group_size=2048 if writer is by_duckdb else 200)
    ladle.sample("t.parquet", fraction=1, output="t.csv")
    values = {"i": -7, "u": 2**63, "f": 0.3, "d": 1.25, "s": 9, "day": "2026-01-01"}
    for column, value in values.items():
        for sign in ("=", "!=", "<", "<=", ">", ">="):
            where = f"{column} {sign} {value}"
            assert ladle.count("t.parquet", where=where) == ladle.count("t.csv", where=where), where


def test_a_table_gets_types_that_lose_nothing():
    table = "id,real,zip,large,nothing\n" + "1,2,12345,3,\n" * 150_000
    Path("t.csv").write_text(table + "2,0.5,01234,9223372036854775808,\n")
    ladle.sample("t.csv", fraction=1, output="t.parquet")
    found = read("t.parquet")
    assert found.schema.types == [pa.int64(), pa.float64(), *[pa.string()] * 3]
    assert found.slice(150_000).to_pylist() == [
        {"id": 2, "real": 0.5, "zip": "01234", "large": "9223372036854775808", "nothing": None}
    ]


def test_json_keeps_its_nesting_and_mixed_values_become_text():
    Path("t.jsonl").write_text(
        '{"a": [1, 2], "b": {"x": true}, "c": 1, "day": "2026-01-01"}\n'
        '{"a": [0.5, NaN], "b": {"y": []}, "c": "one", "e": {}}\n'
    )
    ladle.sample("t.jsonl", fraction=1, output="t.parquet")
    first, second = read("t.parquet").to_pylist()
    assert first == {
        "a": [1, 2],
        "b": {"x": True, "y": None},
        "c": "1",
        "day": "2026-01-01",
        "e": None,
    }
    assert (second["b"], second["c"], second["e"]) == ({"x": None, "y": []}, "one", "{}")
    assert duckdb.sql("select count(*) from 't.parquet' where isnan(a[2])").fetchall() == [(1,)]


def test_a_long_record_and_many_sparse_fields_fit():
    Path("long.csv").write_text("id,text\n1," + "a" * 3_000_000 + "\n")
    ladle.sample("long.csv", 1, output="long.parquet")
    assert read("long.parquet").to_pylist() == [{"id": 1, "text": "a" * 3_000_000}]

    Path("t.jsonl").write_text("".join(f'{{"k{i % 1000}": 1}}\n' for i in range(10_000)))
    done = run("-p", 1, "t.jsonl", "--memory", "1M", "-o", "t.parquet", "--stats-json", "-")
    assert json.loads(done.stderr)["peak_memory_bytes"] < 65 << 20
    assert read("t.parquet")["k7"].null_count == 9990


def test_numbers_that_are_not_finite_survive_a_mix():
    by_pyarrow(pa.table({"x": [1.5, math.inf], "word": ["NaN", "NaN"]}), "a.parquet")
    Path("b.jsonl").write_text('{"x": 2}\n')
    ladle.mix([ladle.Source(name, "1x") for name in ("a.parquet", "b.jsonl")], output="m.parquet")
    mixed = read("m.parquet").sort_by("x").to_pydict()
    assert mixed == {"x": [1.5, 2, math.inf], "word": ["NaN", None, "NaN"]}


def test_timestamps_and_booleans_are_filtered_as_in_a_text_copy():
    frame = pandas.DataFrame({"t": pandas.date_range("2026-01-01", periods=48, freq="h")})
    frame["ok"] = frame.index % 4 == 0
    frame.to_parquet("t.parquet", row_group_size=5)
    frame.to_csv("t.csv", index=False)
    counts = {"t >= 2026-01-01 12:00": 36, "t <= 2026-01-01T12:00:00": 13, "t = 2026-01-02": 1}
    for path in ("t.parquet", "t.csv"):
        assert {where: ladle.count(path, where=where) for where in counts} == counts
        assert ladle.count(path, where="ok in true,True") == 12
        with pytest.raises(ladle.InputError, match="spells differently"):
            ladle.count(path, where="ok = TRUE")


def test_a_union_fills_missing_columns_with_nulls():
    by_pyarrow(pa.table({"a": [1], "b": ["x"]}), "d/1.parquet")
    by_pyarrow(pa.table({"c": [[0.5]], "a": [2]}), "d/2.parquet")
    assert "--union-by-name" in refusal("d")
    ladle.sample("d", fraction=1, union_by_name=True, output="out.parquet")
    expected = [{"a": 1, "b": "x", "c": None}, {"a": 2, "b": None, "c": [0.5]}]
    assert read("out.parquet").to_pylist() == expected
    assert rows("d", union_by_name=True, columns="n=c", where="b=") == [{"n": [0.5]}]


def test_renamed_and_added_columns_keep_the_types():
    table = pa.table({"t": pa.array([1, 2], pa.timestamp("ms", "UTC")), "x": [3, 4]})
    by_pyarrow(table, "t.parquet")
    added = ["_file", "_row", "_weight"]
    found = ladle.sample("t.parquet", 2, columns="when=t", add_columns=added).to_arrow()
    assert found.schema.names == ["when", *added]
    assert found.schema.types == [table["t"].type, pa.string(), pa.int64(), pa.float64()]
    assert [*found.to_pylist()[1].values()][1:] == ["t.parquet", 1, 1.0]


def test_a_mix_of_like_sources_keeps_the_schema_and_one_of_unlike_sources_unites_it():
    table = pa.table({"text": ["a", "b"], "day": [datetime.date(2026, 1, 1)] * 2})
    like = [ladle.Source(by_pyarrow(table, f"{name}.parquet"), "2x") for name in "xy"]
    ladle.mix(like, output="like.parquet", holdout=("50%", "held.parquet"), seed=1)
    assert read("like.parquet").schema == read("held.parquet").schema == table.schema
    assert len(read("like.parquet")) == 2 * (4 - len(read("held.parquet")))

    Path("plain.txt").write_text("c\n")
    plain = ladle.Source("plain.txt", "1x")
    with pytest.raises(ladle.UsageError, match="'day' would lose its type"):
        ladle.mix([like[0], plain], output="unlike.parquet")
    texts = ladle.Source("x.parquet", "1x", columns="text")
    ladle.mix([texts, plain], output="unlike.parquet", add_columns="_source")
    assert read("unlike.parquet").sort_by("text").to_pydict() == {
        "text": ["a", "b", "c"],
        "_source": ["x.parquet", "x.parquet", "plain.txt"],
    }
