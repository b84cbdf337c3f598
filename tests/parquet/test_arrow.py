"""Arrow files and streams, against pyarrow and Polars."""

import datetime
import decimal
import gzip
import json
import random
from pathlib import Path

import polars
import pyarrow as pa
import pyarrow.parquet
import pytest

import ladle
from support.inputs import table as csv_table
from support.inputs import write
from support.remote import Job, run, same_as_local
from support.training import check_cuts_are_refused, chosen

COLUMNS = {
    "null": (pa.null(), lambda i: None),
    "flag": (pa.bool_(), lambda i: i % 3 == 0),
    "small": (pa.uint8(), lambda i: i % 200),
    "real": (pa.float32(), lambda i: i / 4),
    "text": (pa.string(), lambda i: "é" * (i % 30)),
    "large": (pa.large_binary(), lambda i: bytes([i % 256]) * (i % 5)),
    "view": (pa.string_view(), lambda i: f"{i}" * (i % 9)),
    "fixed": (pa.binary(3), lambda i: b"%03d" % (i % 1000)),
    "price": (pa.decimal128(9, 2), decimal.Decimal),
    "seconds": (pa.timestamp("s", "Europe/Paris"), int),
    "nanos": (pa.timestamp("ns"), int),
    "day": (pa.date64(), lambda i: datetime.date(2000, 1, 1 + i % 28)),
    "span": (pa.duration("ms"), int),
    "list": (pa.list_(pa.string()), lambda i: ["a", None, str(i)][: i % 4]),
    "lists": (pa.large_list(pa.list_(pa.bool_())), lambda i: [[True] * (i % 11), None, []]),
    "vector": (pa.list_(pa.int16(), 3), lambda i: [i, None, 2]),
    "record": (pa.struct({"a": pa.int64(), "b": pa.string()}), lambda i: {"a": i, "b": None}),
    "map": (pa.map_(pa.string(), pa.int32()), lambda i: [("k", i)] * (i % 2)),
    "category": (pa.dictionary(pa.int8(), pa.string(), ordered=True), lambda i: "zyx"[i % 3]),
    "uuid": (pa.uuid(), lambda i: b"%016d" % i),
}


def all_types(rows):
    rng = random.Random(1)
    columns = {"id": pa.array(range(rows))}
    for name, (kind, value) in COLUMNS.items():
        has_nulls = name != "vector"
        values = [None if has_nulls and rng.random() < 0.2 else value(i) for i in range(rows)]
        columns[name] = pa.array(values, kind)
    return pa.table(columns, metadata={"huggingface": "{}"})


def save(name, table, batch_rows=None, stream=False, **options):
    begin = pa.ipc.new_stream if stream else pa.ipc.new_file
    with begin(name, table.schema, options=pa.ipc.IpcWriteOptions(**options)) as writer:
        writer.write_table(table, batch_rows)
    return Path(name)


def load(name, stream=False):
    return (pa.ipc.open_stream if stream else pa.ipc.open_file)(name).read_all()


def rows_at(table, positions):
    rows = table.to_pylist()
    return [rows[position] for position in positions]


@pytest.mark.parametrize("compression", [None, "lz4", "zstd"])
@pytest.mark.parametrize(("stream", "batch_rows"), [(False, None), (False, 37), (True, 100)])
def test_every_type_survives(stream, batch_rows, compression):
    table = all_types(1000)
    save("a.arrow", table, batch_rows, stream, compression=compression)
    for count in (0, 3, 400, 1000):
        ladle.sample("a.arrow", count, seed=7, output="o.arrow")
        found = load("o.arrow", stream)
        assert found.schema.equals(table.schema)
        assert found.schema.metadata == table.schema.metadata
        assert found.to_pylist() == rows_at(table, chosen(1000, count))
        assert (
            count == 0
            or found["category"].chunk(0).dictionary == table["category"].chunk(0).dictionary
        )


def test_every_mode_gives_what_parquet_does():
    table = all_types(900)
    save("a.arrow", table, 64, stream=True)
    pyarrow.parquet.write_table(table, "a.parquet")
    for options in [
        ["-n", 2, "-g", "category", "--columns", "id,t=text", "--add-columns", "_row,_weight"],
        ["-n", 9, "-w", "id", "--where", "record.a>100"],
        ["-p", 0.3, "-k", "id", "--shuffle"],
        ["--budget", "20K"],
        ["-n", 5, "--columns", "id", "--where", "_file~a"],
    ]:
        assert Job(*options, "a.arrow").output == Job(*options, "a.parquet").output != b""
    sample = ladle.sample("a.arrow", 5, seed=7)
    assert sample.to_arrow()["view"].to_pylist() == [
        row["view"] for row in rows_at(table, chosen(900, 5))
    ]


def test_pipes_compression_and_urls(web):
    table = pa.table({"id": range(50_000), "text": [f"{i:200}" for i in range(50_000)]})
    whole = save("a.arrow", table, 1000, stream=True).read_bytes()
    remote = same_as_local(web.url, "-n", 4, "@a.arrow")
    assert remote.io["remote"]["bytes"] < len(whole) / 2
    for data in (whole, gzip.compress(whole, 1)):
        assert run("-n", 4, "--seed", 7, input=data).stdout == remote.output


def test_a_batch_that_is_larger_than_memory_is_read_by_rows():
    rows = 100_000
    table = pa.table({"id": range(rows), "text": [f"{i:1000}" for i in range(rows)]})
    save("a.arrow", table)
    sparse = Job("-n", 10, "a.arrow", "--memory", "1M")
    assert sparse.io["fetch"]["bytes"] < 100_000
    assert Job("-n", 10, "a.arrow", "-w", "id").io["scan"]["bytes"] < 9 * rows
    dense = Job("shuffle", "a.arrow", "--memory", "16M", "-o", "o.arrows")
    assert dense.report["peak_memory_bytes"] < (16 + 64) << 20
    assert load("o.arrows", stream=True).sort_by("id") == table
    save("packed.arrow", table, compression="zstd")
    with pytest.raises(ladle.UsageError, match=r"needs --memory \d+M"):
        ladle.sample("packed.arrow", 1, memory="1M")


@pytest.mark.parametrize("is_compressed", [False, True])
def test_rows_that_are_larger_than_they_seem_keep_the_memory_bound(is_compressed):
    table = pa.table({"a": ["x"] * (0 if is_compressed else 200_000) + ["y" * 65536] * 1500})
    save(
        "a.arrow",
        table,
        *([16] if is_compressed else []),
        compression="zstd" if is_compressed else None,
    )
    job = Job("-p", 1, "a.arrow", "--memory", "8M", "-o", "o.arrow")
    assert (load("o.arrow") == table, job.report["peak_memory_bytes"] < (8 + 64) << 20) == (
        True,
        True,
    )


def test_chats_and_enums_of_polars():
    chats = [[{"role": "user", "content": "hello " * (i % 5)}] * (i % 3) for i in range(300)]
    grades = polars.Series(["low", "high"] * 150, dtype=polars.Enum(["low", "high"]))
    frame = polars.DataFrame({"chat": chats, "grade": grades})
    frame.write_ipc("a.arrow")
    for count in (1, 100):
        ladle.sample("a.arrow", count, seed=7, output="o.arrow")
        assert polars.read_ipc("o.arrow").equals(frame[chosen(300, count)])
    batch = next(ladle.open("a.arrow").batches(4, arrow=True))
    assert batch["grade"].dictionary.to_pylist() == ["low", "high"]


@pytest.mark.parametrize("deltas", [False, True])
def test_dictionaries_that_change(deltas):
    words = [f"w{i}" for i in range(300)]
    options = pa.ipc.IpcWriteOptions(emit_dictionary_deltas=deltas)
    schema = pa.schema({"word": pa.dictionary(pa.int32(), pa.string()), "pad": pa.string()})
    with pa.ipc.new_stream("a.arrow", schema, options=options) as writer:
        for end in range(10, 301, 10):
            known = words[0 if deltas else end - 10 : end]
            column = pa.DictionaryArray.from_arrays(
                pa.array(range(len(known))[-10:], pa.int32()), known
            )
            writer.write_batch(pa.record_batch([column, ["." * 50_000] * 10], schema=schema))
    ladle.sample("a.arrow", 250, seed=7, output="o.feather", memory="1M")
    found = load("o.feather")["word"]
    assert (found.to_pylist(), found.num_chunks > 1) == ([words[i] for i in chosen(300, 250)], True)


def test_polars_and_conversions():
    frame = polars.read_csv(
        write("a.csv", csv_table(500).replace(b'5" disk', b"a disk of five inches"))
    )
    frame = frame.with_columns(polars.col("label").cast(polars.Categorical))
    frame.write_ipc("a.ipc")
    frame.write_ipc_stream("a.arrows", compression="zstd")
    frame.write_parquet("a.parquet")
    for name in ("a.ipc", "a.arrows", "a.parquet", "a.csv"):
        ladle.sample(name, 20, seed=7, output="o.arrow")
        read = polars.read_ipc_stream if name == "a.arrows" else polars.read_ipc
        assert read("o.arrow").rows() == frame[chosen(500, 20)].rows()
    ladle.sample("a.ipc", 20, seed=7, output="o.parquet")
    assert polars.read_parquet("o.parquet").rows() == frame[chosen(500, 20)].rows()


def test_a_folder_as_datasets_saves_it():
    Path("d").mkdir()
    for number in range(3):
        ids = pa.array(range(number * 10, number * 10 + 10), "int32" if number else "int16")
        save(f"d/data-{number:05}.arrow", pa.table({"id": ids}), 4, stream=True)
    write("d/state.json", b'{\n "_split": null\n}')
    write("d/dataset_info.json", b"{\n}")
    assert [json.loads(row)["id"] for row in ladle.sample("d", "100%")] == list(range(30))
    ladle.sample("d", "100%", shard_records=20, output="out/{}.arrow")
    assert [len(load(path, stream=True)) for path in sorted(Path("out").iterdir())] == [20, 10]
    save("d/other.arrow", pa.table({"id": ["a"]}))
    with pytest.raises(ladle.InputError, match="column 'id' is"):
        ladle.sample("d", 1)


@pytest.mark.parametrize("stream", [False, True])
def test_a_cut_or_damaged_input_gets_one_line(stream):
    path = save("a.arrow", all_types(30), 10, stream)
    whole = path.read_bytes()
    check_cuts_are_refused(path, [*range(0, len(whole), 408), len(whole) - 8, len(whole) - 1])
    rng, messages = random.Random(1), []
    for _ in range(400):
        damaged = bytearray(whole)
        damaged[rng.randrange(len(whole))] ^= 1 << rng.randrange(8)
        try:
            ladle.sample(write("damaged.arrow", damaged), 20, memory="8M", seed=1)
        except ladle.Error as error:
            messages.append(str(error))
    assert len(messages) > 40
    assert all(message.startswith("damaged.arrow") and "\n" not in message for message in messages)


def test_a_type_without_rows_in_parquet_is_refused_by_name():
    union = pa.UnionArray.from_sparse(pa.array([0], pa.int8()), [pa.array([1])])
    with pytest.raises(ladle.InputError, match="sparse_union"):
        ladle.sample(save("a.arrow", pa.table({"u": union})), 1)
