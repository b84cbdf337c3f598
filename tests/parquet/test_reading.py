"""Any Parquet file gives the rows that pyarrow's `take` does, from the pages that hold them."""

import random
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import ladle
from support.parquet import (
    TINY_PAGES,
    VALUES,
    by_duckdb,
    by_polars,
    by_pyarrow,
    check_sample,
    plain_table,
    random_table,
    read,
    run,
)
from support.scripts import ROOT

CODECS = ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]


def check_several_samples(path, chance, rows):
    for count in (1, chance.randint(2, 30), rows // 2, rows):
        check_sample(
            path,
            count,
            seed=chance.getrandbits(64),
            threads=chance.choice([1, 2, 7]),
            memory=chance.choice(["1M", "1G"]),
            index=chance.random() < 0.8,
        )


@pytest.mark.parametrize("seed", range(60))
def test_random_tables_by_pyarrow(seed):
    chance = random.Random(seed)
    rows = chance.choice([1, 40, 700, 2500])
    by_pyarrow(
        random_table(chance, rows),
        "in.parquet",
        compression=chance.choice(CODECS),
        data_page_version=chance.choice(["1.0", "2.0"]),
        data_page_size=chance.choice([100, 300, 1 << 20]),
        write_batch_size=chance.choice([1, 13, 1024]),
        row_group_size=chance.choice([97, 1000, None]),
        use_dictionary=chance.random() < 0.6,
        dictionary_pagesize_limit=chance.choice([100, 1 << 20]),
        write_page_index=chance.random() < 0.5,
        write_page_checksum=chance.random() < 0.5,
        store_decimal_as_integer=chance.random() < 0.5,
        use_compliant_nested_type=chance.random() < 0.8,
    )
    check_several_samples("in.parquet", chance, rows)


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_by_polars(seed):
    chance = random.Random(100 + seed)
    by_polars(
        random_table(chance, 1500),
        "in.parquet",
        compression=chance.choice(["uncompressed", *CODECS[1:]]),
        data_page_size=chance.choice([200, None]),
        row_group_size=chance.choice([400, None]),
    )
    check_several_samples("in.parquet", chance, 1500)


@pytest.mark.parametrize("seed", range(20))
def test_random_tables_by_duckdb(seed):
    chance = random.Random(200 + seed)
    table = random_table(chance, 2500)
    # pyarrow cannot decode the deltas that DuckDB's v2 writes between distant 32-bit integers.
    has_int32 = "int32" in table.schema.to_string(truncate_metadata=False, element_size_limit=9999)
    by_duckdb(
        table,
        "in.parquet",
        compression=chance.choice(["uncompressed", *CODECS[1:]]),
        parquet_version="v1" if has_int32 or seed % 4 == 0 else "v2",
        row_group_size=2048,
    )
    check_several_samples("in.parquet", chance, 2500)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize("codec", CODECS)
def test_every_type_in_every_codec(codec, version):
    fields = [pa.field(str(kind), kind) for kind in VALUES]
    table = random_table(random.Random(1), 300, fields)
    by_pyarrow(table, "in.parquet", compression=codec, data_page_version=version, **TINY_PAGES)
    check_sample("in.parquet", 40)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
@pytest.mark.parametrize(
    ("encoding", "kinds"),
    [
        ("PLAIN", list(VALUES)),
        ("RLE", [pa.bool_()]),
        ("DELTA_BINARY_PACKED", [pa.int32(), pa.int64()]),
        ("DELTA_LENGTH_BYTE_ARRAY", [pa.string()]),
        ("DELTA_BYTE_ARRAY", [pa.string(), pa.binary(3)]),
        ("BYTE_STREAM_SPLIT", [pa.float32(), pa.float64(), pa.int64(), pa.binary(3)]),
    ],
)
def test_every_encoding(encoding, kinds, version):
    fields = [pa.field(str(kind), kind) for kind in kinds] + [pa.field("l", pa.list_(kinds[0]))]
    by_pyarrow(
        random_table(random.Random(2), 3000, fields),
        "in.parquet",
        use_dictionary=False,
        column_encoding=encoding,
        data_page_version=version,
        data_page_size=2000,
        write_batch_size=500,
    )
    assert encoding in pq.read_metadata("in.parquet").row_group(0).column(0).encodings
    for count in (5, 200, 3000):
        check_sample("in.parquet", count)


def test_duckdbs_deltas_between_distant_32_bit_integers():
    fields = [pa.field("u", pa.uint32()), pa.field("i", pa.int32())]
    table = random_table(random.Random(6), 3000, fields)
    by_duckdb(table, "in.parquet", parquet_version="v2")
    assert pq.read_metadata("in.parquet").row_group(0).column(0).encodings == (
        "DELTA_BINARY_PACKED",
    )
    for count in (9, 3000):
        expected = table.take(ladle.positions(3000, count, seed=1))
        assert ladle.sample("in.parquet", count, seed=1).to_arrow().equals(expected)


def test_int96_stays_int96():
    table = random_table(random.Random(3), 500, [pa.field("at", pa.timestamp("ms"))])
    by_pyarrow(table, "in.parquet", use_deprecated_int96_timestamps=True, version="1.0")
    check_sample("in.parquet", 50)
    assert pq.read_metadata("out.parquet").schema.column(0).physical_type == "INT96"


@pytest.mark.parametrize("count", [1, 7, 30, 60])
def test_rows_that_run_on_from_page_to_page(count):
    # By pyarrow 14, which ended a page in mid-row. Some pages begin no row at all.
    for seed in range(20):
        check_sample(ROOT / "data/fuzz/parquet/split-rows", count, seed)


@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_lists_without_an_offset_index(version):
    lists = pa.array([range(row % 50) for row in range(60_000)], pa.list_(pa.int64()))
    options = {"use_dictionary": False, "write_page_index": False, "data_page_size": 100_000}
    by_pyarrow(pa.table({"l": lists}), "in.parquet", data_page_version=version, **options)
    for count in (50_000, 2000, 9):
        pages = check_sample("in.parquet", count, threads=6)["io"]["pages"]
    assert (pages["fetched"] <= 9) == (version == "2.0")


@pytest.mark.parametrize("nulls", [0, 0.9, 2])
@pytest.mark.parametrize("version", ["1.0", "2.0"])
def test_snappy_pages_whose_bytes_are_mostly_in_their_first_rows(nulls, version):
    # Such a page is decompressed only as far as its wanted rows seem to lie.
    chance = random.Random(5)
    values = [chance.randbytes(999 if row % 1000 < 100 else 3) * 3 for row in range(4000)]
    numbers = [None if row % 1000 > 1000 * (1 - nulls) else chance.random() for row in range(4000)]
    table = pa.table({"v": values, "n": pa.array(numbers, "float64")})
    options = {"use_dictionary": False, "max_rows_per_page": 1000, "data_page_version": version}
    by_pyarrow(table, "in.parquet", **options)
    for seed in range(30):
        check_sample("in.parquet", 1 + seed, seed)


def test_pages_without_values():
    table = pa.table({"l": [[1], None, [2, 3]]})
    by_pyarrow(table, "in.parquet", data_page_size=1, write_batch_size=1, write_page_index=False)
    assert ladle.sample("in.parquet", 3).to_arrow().to_pylist() == table.to_pylist()


def test_empty_row_groups_and_files():
    table = plain_table(100)
    with pq.ParquetWriter("in.parquet", table.schema) as writer:
        for start, rows in [(0, 0), (0, 60), (60, 0), (60, 0), (60, 40), (100, 0)]:
            writer.write_table(table.slice(start, rows))
    assert pq.read_metadata("in.parquet").num_row_groups == 6
    check_sample("in.parquet", 30)
    check_sample("in.parquet", 0)
    by_pyarrow(table.slice(0, 0), "empty.parquet")
    check_sample("empty.parquet", "50%")
    assert ladle.count(["empty.parquet", "in.parquet", "empty.parquet"]) == 100
    assert ladle.count(by_pyarrow(pa.table({}), "nothing.parquet")) == 0


def test_a_row_group_of_more_rows_than_one_round_takes():
    column = pa.array(range(2_500_000), pa.int32())
    by_pyarrow(pa.table({"n": column}), "in.parquet", row_group_size=len(column))
    check_sample("in.parquet", 1000, memory="1M")


@pytest.fixture
def paged():
    """Four row groups of 25 pages in each of five columns."""
    return by_pyarrow(
        plain_table(100_000),
        "in.parquet",
        row_group_size=25_000,
        max_rows_per_page=1000,
        write_batch_size=1000,
        use_dictionary=False,
        write_page_index=False,
    )


@pytest.mark.parametrize("has_index", [False, True])
@pytest.mark.parametrize("count", [1, 20, 5000])
def test_only_the_pages_of_the_sample_are_fetched(paged, has_index, count):
    if has_index:
        options = {"max_rows_per_page": 1000, "write_batch_size": 1000, "use_dictionary": False}
        by_pyarrow(read(paged), paged, row_group_size=25_000, write_page_index=True, **options)
    io = check_sample(paged, count, max_gap=0)["io"]
    touched = len(set(ladle.positions(100_000, count, seed=1) // 1000))
    assert io["pages"] == {
        "fetched": 5 * touched,
        "bound": 5 * min(count, 100),
        "input": 500,
        "is_estimate": False,
    }
    assert io["fetch"]["bytes"] == pytest.approx(
        Path(paged).stat().st_size * touched / 100, rel=0.1
    )
    assert io["fetch"]["backward_seeks"] == io["scan"]["bytes"] == 0
    assert not has_index or io["index"]["requests"] <= 4


def test_a_count_reads_the_footer_alone(paged):
    assert run("count", paged, "--stats-json", "r").stdout == b"100000\n"
    io = ladle.sample(paged, 0).report["io"]
    assert io["head"]["bytes"] < 64 * 1024
    assert [io[kind]["bytes"] for kind in ("fetch", "scan", "index")] == [0, 0, 0]


def test_other_columns_stay_unread(paged):
    chunks = [pq.read_metadata(paged).row_group(group).column(2) for group in range(4)]
    sample = ladle.sample(paged, "100%", columns="group", max_gap=0)
    assert sample.report["io"]["fetch"]["bytes"] == sum(c.total_compressed_size for c in chunks)
    io = ladle.sample(paged, 1, group_by="group", seed=1, max_gap=0).report["io"]
    assert io["scan"]["bytes"] == sum(chunk.total_compressed_size for chunk in chunks)
    assert io["pages"]["fetched"] <= 25


@pytest.mark.parametrize("has_index", [False, True])
def test_a_dictionary_is_read_only_for_a_page_that_uses_it(has_index):
    chance = random.Random(4)
    by_pyarrow(
        pa.table({"text": [chance.randbytes(100) for _ in range(5000)]}),
        "in.parquet",
        dictionary_pagesize_limit=200_000,
        data_page_size=5000,
        write_batch_size=50,
        write_page_index=has_index,
    )
    fetched = {}
    for row in (10, 4000):
        Path("at").write_text(str(row))
        fetched[row] = ladle.sample("in.parquet", at="at").report["io"]["fetch"]["bytes"]
    assert fetched[4000] < 12_000 < 200_000 < fetched[10]


def test_direct_reads_and_small_blocks(paged):
    check_sample(paged, 300, direct=True)
    check_sample(paged, 300, block_size=64, io="pread")


def test_the_report_and_the_plan(paged):
    report = run("-n", 1, paged, "--stats").stderr.decode()
    assert report.splitlines()[1].startswith(
        "5 of 500 pages fetched against min(m, n/B) for each column = 5 (1.00x)"
    )
    plan = run("-n", 20, paged, "--explain").stderr.decode()
    predicted = int(plan.split("fetch      about ")[1].split()[0])
    needed = ladle.sample(paged, 20, seed=1).report["io"]["fetch"]["needed_blocks"]
    assert needed / 2 < predicted < needed * 2
