"""Bad Parquet gets one clear line, and good Parquet stays within the budget."""

import base64
import json
import os
import random
import struct
from pathlib import Path

import numpy
import pyarrow as pa
import pyarrow.parquet as pq
import pyarrow.parquet.encryption as encryption
import pytest

from support.parquet import (
    TINY_PAGES,
    as_csv,
    by_duckdb,
    by_pyarrow,
    check_sample,
    plain_table,
    read,
    refusal,
    run,
)

MIB = 1 << 20


@pytest.fixture
def whole():
    options = {"compression": "none", "use_dictionary": False, "write_page_checksum": True}
    by_pyarrow(plain_table(500), "in.parquet", write_page_index=True, **options, **TINY_PAGES)
    return Path("in.parquet").read_bytes()


@pytest.mark.parametrize("size", [0, 3, 4, 5, 11, 1000, -9, -1])
def test_a_cut_file(whole, size):
    Path("in.parquet").write_bytes(whole[:size])
    assert "in.parquet: truncated" in refusal("in.parquet")


def test_a_bad_checksum(whole):
    value = plain_table(500)["text"][400].as_py().encode()
    Path("in.parquet").write_bytes(whole.replace(value, value.upper().replace(b",", b";")))
    line = refusal("in.parquet")
    assert "column 'text' of row group 1 is damaged" in line
    assert "checksum" in line


@pytest.mark.parametrize("size", [2**32 - 1, 2**31 - 1, 20_000, 0])
def test_a_footer_of_a_false_size(whole, size):
    Path("in.parquet").write_bytes(whole[:-8] + struct.pack("<I", size) + b"PAR1")
    assert "in.parquet: this Parquet file is damaged" in refusal("in.parquet")


def test_a_footer_that_claims_a_billion_columns():
    footer = b"\x15\x02\x19\xfc\x80\x94\xeb\xdc\x03" + bytes(99)
    Path("in.parquet").write_bytes(b"PAR1" + footer + struct.pack("<I", len(footer)) + b"PAR1")
    assert "damaged: its metadata is cut short" in refusal("in.parquet")


@pytest.mark.parametrize("field", [0, 1], ids=["plain", "stored"])
def test_a_page_that_claims_two_gigabytes(field):
    chance = random.Random(1)
    table = pa.table({"v": [chance.randbytes(3 * MIB)]})
    data = bytearray(Path(by_pyarrow(table, "in.parquet", use_dictionary=False)).read_bytes())
    # After the magic and the type come the two sizes, here of four bytes each.
    start = 7 + 5 * field
    assert data[start - 1] == 0x15 and data[start + 2] >= 0x80 > data[start + 3]
    data[start : start + 4] = b"\xfe\xff\xff\xff\x0f"
    del data[1000]
    Path("in.parquet").write_bytes(data)
    assert "a page is larger than its column" in refusal("in.parquet")


def test_a_damaged_offset_index_is_done_without(whole, caplog):
    footer_start = len(whole) - 8 - pq.read_metadata("in.parquet").serialized_size
    Path("bad.parquet").write_bytes(
        whole[: footer_start - 99] + b"\xff" * 99 + whole[footer_start:]
    )
    check_sample("bad.parquet", 50)
    assert "bad.parquet: an offset index is damaged" in caplog.text


class PlainKeys(encryption.KmsClient):
    def wrap_key(self, key, name):
        return base64.b64encode(key)


@pytest.mark.parametrize("plaintext_footer", [False, True])
def test_an_encrypted_file(plaintext_footer):
    settings = encryption.EncryptionConfiguration(
        footer_key="f", column_keys={"c": ["id"]}, plaintext_footer=plaintext_footer
    )
    factory = encryption.CryptoFactory(lambda _: PlainKeys())
    properties = factory.file_encryption_properties(encryption.KmsConnectionConfig(), settings)
    by_pyarrow(plain_table(9), "secret", encryption_properties=properties)
    assert "secret: this Parquet file is encrypted" in refusal("secret")


def test_parquet_and_text_do_not_mix(whole):
    as_csv(plain_table(9), "in.csv")
    assert "by ',', but in.parquet as parquet" in refusal("in.parquet", "in.csv")
    assert "in.parquet is read as parquet, but in.csv as csv" in refusal("in.csv", "in.parquet")
    assert "standard input is read as lines" in refusal("in.parquet", "-", input=b"a\n")
    assert "this is not Parquet" in refusal("in.csv", "-f", "parquet")
    assert "this is a Parquet file" in refusal("in.parquet", "-f", "csv")
    assert "its schema" in refusal("in.parquet", "--header-lines", 1)
    assert "there is no column 'x'; there are 'id'" in refusal("in.parquet", "--columns", "id,x")
    assert "names 'id' twice" in refusal("in.parquet", "--columns", "id,1")
    assert run("count", input=b"PAR1\nPARE\n").stdout == b"2\n"
    assert run("count", "-z", input=b"PARENT\0\0").stdout == b"2\n"


def test_only_parquet_loads_its_module(whole):
    def loaded(path):
        return run("count", path, env=os.environ | {"LD_DEBUG": "files"}).stderr

    assert b"libparquet" in loaded("in.parquet")
    assert b"libarrow" not in loaded(as_csv(plain_table(9), "in.csv"))
    elsewhere = os.environ | {"LADLE_PARQUET_DIR": "."}
    assert "module, which does not load" in refusal("in.parquet", env=elsewhere)


def test_a_large_footer_needs_its_memory():
    table = pa.table({f"c{i}": range(300) for i in range(100)})
    by_pyarrow(table, "in.parquet", row_group_size=1)
    needed = refusal("in.parquet", "--memory", "1M").partition("needs --memory ")[2].split()[0]
    check_within(int(needed.removesuffix("M")), "-n", 3)


def nested(levels, name, leaves):
    kind = pa.struct([(str(leaf), pa.int8()) for leaf in range(leaves)])
    for _ in range(levels):
        kind = pa.struct([(name, kind)])
    pq.ParquetWriter("in.parquet", pa.schema([("x", kind)]), store_schema=False).close()


def test_long_paths_count_towards_the_footer():
    nested(60, "n" * 1000, 2000)
    needed = refusal("in.parquet", "--memory", "1M").partition("needs --memory ")[2].split()[0]
    check_within(int(needed.removesuffix("M")), "-n", 3, "-o", "out.parquet")


def test_the_depth_of_a_schema_is_limited():
    nested(97, "n", 1)
    assert run("count", "in.parquet").stdout == b"0\n"
    nested(98, "n", 1)
    assert "its schema has 101 levels, which is over the limit of 100" in refusal("in.parquet")


@pytest.mark.parametrize(("columns", "values"), [(1, 10_000_000), (40, 300_000)])
def test_a_long_row_needs_its_memory(columns, values):
    column = pa.ListArray.from_arrays([0, 1, values, values + 1], numpy.zeros(values + 1, "int8"))
    by_pyarrow(pa.table(dict.fromkeys(map(str, range(columns)), column)), "in.parquet")
    needed = refusal("in.parquet", "--memory", "1M").partition("needs --memory ")[2].split()[0]
    for output in ("out.jsonl", "out.parquet"):
        check_within(int(needed.removesuffix("M")), "-n", 3, "-o", output)
    assert read("out.parquet").equals(read("in.parquet"))


def check_within(mebibytes, *arguments, exception=0):
    arguments += ("in.parquet", "--threads", 8, "--memory", f"{mebibytes}M", "--stats-json", "r")
    done = run(*arguments)
    assert done.returncode == 0, done.stderr
    report = json.loads(Path("r").read_text())
    assert report["peak_memory_bytes"] <= (mebibytes + 64 + exception) * MIB
    return report


def noise(rows, width):
    data = numpy.random.default_rng(width).bytes(rows * width)
    fixed = pa.FixedSizeBinaryArray.from_buffers(pa.binary(width), rows, [None, pa.py_buffer(data)])
    return fixed.cast(pa.binary())


SHAPES = {
    "two large columns": lambda: pa.table({"a": noise(60_000, 1000), "b": noise(60_000, 999)}),
    "wide": lambda: pa.table({f"c{i}": noise(2000, 300) for i in range(200)}),
    "very wide": lambda: pa.table(dict.fromkeys(map(str, range(3000)), noise(800, 30))),
    "one long value again and again": lambda: pa.table(
        {"a": pa.DictionaryArray.from_arrays([0] * 3000, ["x" * 50_000]), "b": range(3000)}
    ),
    "one wide value again and again": lambda: pa.table(
        {"a": pa.array([bytes(200_000)] * 600, pa.binary(200_000)), "b": range(600)}
    ),
    "long names in lists": lambda: pa.table({"l": [[{"n" * 160: True}] * 100] * 9000}),
    "vectors": lambda: pa.table(
        {"v": pa.FixedSizeListArray.from_arrays(numpy.arange(15_000_000.0), 500)}
    ),
    "long rows": lambda: pa.table(
        {"l": pa.FixedSizeListArray.from_arrays(numpy.zeros(15_000_000, "int8"), 500_000)}
    ),
    "tiny rows": lambda: pa.table({"n": numpy.arange(6_000_000, dtype="int32")}),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_memory_stays_within_the_bound(shape):
    table = SHAPES[shape]()
    by_pyarrow(table, "in.parquet", row_group_size=len(table), write_page_index=False)
    check_within(8, "shuffle", "-o", "out.parquet")
    assert pq.read_metadata("out.parquet").num_rows == len(table)
    report = check_within(1, "-n", "100%", "-o", "out.parquet", "--rest", "/dev/null")
    assert read("out.parquet").equals(read("in.parquet"))
    assert shape == "tiny rows" or report["io"]["fetch"]["backward_seeks"] == 0
    check_within(1, "-p", 0.3, "-o", "/dev/null")


def test_large_pages_come_one_at_a_time():
    by_duckdb(pa.table({f"c{i}": noise(20_000, 1500 + i) for i in range(4)}), "in.parquet")
    check_within(1, "-n", 50, "-o", "out.parquet", exception=2 * 30)
