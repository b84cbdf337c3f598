"""Every mode takes from Parquet what it takes from a text copy, of one file or of many."""

import gzip
import json
import pickle
import random
import shlex
import shutil
from pathlib import Path

import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq
import pytest

import ladle
import ladle.dask
from support.parquet import (
    TINY_PAGES,
    as_csv,
    by_duckdb,
    by_polars,
    by_pyarrow,
    plain_table,
    read,
    refusal,
    run,
)

ROWS = 9000


@pytest.fixture
def copies():
    """One table as CSV, and as a folder of Parquet from three writers."""
    table = plain_table(ROWS)
    by_pyarrow(table.slice(0, 4000), "data/a.parquet", row_group_size=1500, **TINY_PAGES)
    by_polars(table.slice(4000, 2000), "data/b.parquet", row_group_size=700)
    by_duckdb(table.slice(6000).select([4, 0, 1, 2, 3]), "data/c.parquet")
    Path("data/_SUCCESS").touch()
    Path("at").write_text("8999\n3\n4000\n3\n")
    return as_csv(table, "table.csv")


def outputs(command, source, suffix):
    """The rows of each file that the command writes, and its notes."""
    shutil.rmtree("out", ignore_errors=True)
    Path("out").mkdir()
    done = run(*shlex.split(command.replace("@", suffix)), "--seed", 7, source)
    assert done.returncode == 0, done.stderr
    load = read if suffix == ".parquet" else pyarrow.csv.read_csv
    rows = {path.name.partition(".")[0]: load(path).to_pylist() for path in Path("out").iterdir()}
    assert any(rows.values())
    return rows, done.stderr


@pytest.mark.parametrize("suffix", [".parquet", ".csv"])
@pytest.mark.parametrize(
    "command",
    [
        "-n 100 -o out/a@",
        "-n 80% -o out/a@ --rest out/b@",
        "-n 100 --strategy stream -o out/a@",
        "-p 0.1 -o out/a@ --rest out/b@",
        "-n 20000 -r --shuffle -o out/a@",
        "-n 50 -w weight -o out/a@",
        "-n 50 -w weight -r -o out/a@",
        "-n 3 -g user -o out/a@ --rest out/b@",
        "-n 93 -g user -o out/a@",
        "-n 10% -g group,user -o out/a@",
        "-g group --balance -o out/a@",
        "-g group --quota 1=5 --quota 4=2% -o out/a@",
        "-p 0.2 -k user -o out/a@ --rest out/b@",
        "-p 0.2 -k id --shuffle -o out/a@",
        "-n 9 -k user -o out/a@",
        "-n 10% -k 1 -o out/a@",
        "--budget 5000 --size-by weight -g group -o out/a@",
        "--at at -o out/a@",
        "-n 2500 --shard-records 1000 -o out/{}@",
        "shuffle --memory 1M -o out/a@",
        "shuffle --shard-records 4000 -o out/{}@",
        "split --part 10%:out/a@ --part rest:out/b@",
        "split --folds 3 -g group -o out/{}@",
        "split --folds 3 -k user -o out/{}@",
        "split --folds 3 -k user -g group -o out/{}@",
    ],
)
def test_a_mode_agrees_with_csv(copies, command, suffix):
    assert outputs(command, "data", suffix) == outputs(command, copies, ".csv")


@pytest.mark.parametrize("options", [{}, {"group_by": "group"}, {"columns": "text"}])
def test_a_budget_of_bytes_agrees_with_json_lines(copies, options):
    columns = options.get("columns")
    ladle.sample("data", "100%", output="copy.jsonl", columns=columns)
    sample = list(ladle.sample("data", budget="20K", seed=3, **options))
    options = options | {"columns": None}
    assert len(sample) > 100
    assert sample == list(ladle.sample("copy.jsonl", budget="20K", seed=3, **options))


def test_a_column_decides_without_being_written(copies):
    whole = ladle.sample("data", 2, group_by="user", seed=1).to_arrow()
    some = ladle.sample("data", 2, group_by="user", seed=1, columns="text,id").to_arrow()
    assert some.equals(whole.select(["text", "id"]))
    done = run("-n", 93, "-g", "user", "--columns", "id", "data")
    assert b"has 92 records" in done.stderr
    assert b"'?'" not in done.stderr


def test_nested_keys_and_nulls():
    rows = [{"user": {"id": i % 7 or None}, "tags": [i % 2], "w": i % 3 or None} for i in range(99)]
    by_pyarrow(pa.Table.from_pylist(rows), "in.parquet")

    def groups(column):
        return [g["value"] for g in ladle.sample("in.parquet", 1, group_by=column).report["groups"]]

    assert groups("user.id") == ["", *"123456"]
    assert groups("tags") == ["[0]", "[1]"]
    assert "record 1: column 'w': the weight '' is empty" in refusal("-w", "w", "in.parquet")
    assert ladle.sample("in.parquet", 66, weight="w", skip_bad=True).report["skipped"] == 33
    assert "there is no column 'user.x'" in refusal("-g", "user.x", "in.parquet")


def test_mates(copies):
    ladle.sample(["data", copies], 50, output=["a.parquet", "b.csv"], paired=True)
    assert read("a.parquet").to_pylist() == pyarrow.csv.read_csv("b.csv").to_pylist()


def test_pipes_and_compressed_files(copies):
    expected = run("-n", 9, "-s", 1, "data").stdout
    first, second, third = sorted(Path("data").glob("*.parquet"))
    assert run("-n", 9, "-s", 1, "-", second, third, input=first.read_bytes()).stdout == expected
    assert run("-n", 9, "-s", 1, first, "-", third, input=second.read_bytes()).stdout == expected
    Path("c.gz").write_bytes(gzip.compress(third.read_bytes()))
    assert run("-n", 9, "-s", 1, first, second, "c.gz").stdout == expected
    assert expected.count(b"\n") == 9


def test_no_index_is_needed_or_written(copies):
    assert b"needs no index" in run("index", "data").stderr
    assert run("-n", 1, "--save-index", "data").returncode == 0
    assert not list(Path().rglob("*.ladle"))
    assert "drop --probe" in run("-n", 1, "--probe", "data").stderr.decode()
    assert b"is read in pages" in run("experiment", "data/a.parquet", "-o", "plots").stderr


def test_random_access(copies):
    rows = plain_table(ROWS).to_pylist()
    with ladle.open("data") as records:
        assert len(records) == ROWS
        assert [json.loads(line) for line in records.take([-1, 5, 4100])] == [
            rows[-1],
            rows[5],
            rows[4100],
        ]
        assert [json.loads(line) for line in pickle.loads(pickle.dumps(records))] == rows


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda t: t.drop_columns("user"), "column 'user' is missing here, but string in a"),
        (lambda t: t.append_column("more", t["id"]), "column 'more' is int64 here, but missing"),
        (
            lambda t: t.set_column(2, "group", t["group"].cast("uint64")),
            "column 'group' is uint64 here, but int64",
        ),
        (
            lambda t: t.set_column(2, "group", t["group"].cast("duration[s]")),
            "column 'group' is duration[s] here, but int64",
        ),
    ],
)
def test_schemas_that_differ(change, words):
    files = [by_pyarrow(plain_table(9), "a"), by_pyarrow(change(plain_table(9)), "b")]
    assert f"b: {words}" in refusal(*files)
    assert len(ladle.sample(files, "100%", columns=["id", "text"])) == 18


def nested_schema(chance):
    def field(name, kind):
        return pa.field(name, kind, nullable=chance.random() < 0.4)

    item = field("element", pa.struct([field("a", pa.int8()), field("b", pa.string())]))
    return pa.schema([field("n", pa.int64()), field("l", pa.list_(item))])


def nested_value(chance, field):
    if field.nullable and chance.random() < 0.3:
        return None
    if pa.types.is_struct(field.type):
        return {child.name: nested_value(chance, child) for child in field.type}
    if pa.types.is_list(field.type):
        return [nested_value(chance, field.type.value_field) for _ in range(chance.randrange(3))]
    return "x" if field.type == pa.string() else chance.randrange(99)


@pytest.mark.parametrize("seed", range(12))
def test_a_column_may_be_optional_in_some_files_only(seed, client):
    chance, rows = random.Random(seed), []
    for number in range(3):
        schema = nested_schema(chance)
        own = [{field.name: nested_value(chance, field) for field in schema} for _ in range(30)]
        table = pa.Table.from_pylist(own, schema.with_metadata({"shard": str(number)}))
        by_pyarrow(table, f"data/{number}.parquet")
        rows += own
    sample = ladle.sample("data", "100%")
    assert [json.loads(line) for line in sample] == sample.to_arrow().to_pylist() == rows
    ladle.dask.sample(client, "data", "100%", output="out.parquet", task_size=1)
    assert read("out.parquet").equals(sample.to_arrow(), check_metadata=True)


@pytest.fixture
def hive():
    folders = ["year=2023/city=7", "year=2024/city=S%C3%A3o%2FPaulo"]
    for number, folder in enumerate([*folders, "year=__HIVE_DEFAULT_PARTITION__/city=8"]):
        by_pyarrow(plain_table(900, 900 * number), f"run=1/hive/{folder}/part.parquet")
    return "run=1/hive"


def test_folders_become_columns(hive):
    table = ladle.sample(hive, 1, group_by="city", columns="city,year").to_arrow()
    assert table.schema == pa.schema({"city": "string", "year": "int64"})
    assert table.to_pydict() == {"city": ["7", "São/Paulo", "8"], "year": [2023, 2024, None]}
    assert ladle.sample(hive, 1).to_arrow().column_names[-3:] == ["text", "year", "city"]
    by_pyarrow(plain_table(1), f"{hive}/z.parquet")
    assert "column 'year' is missing here" in refusal(hive)


def test_what_only_looks_like_a_table_is_refused(hive):
    Path(hive, "_delta_log").mkdir()
    assert b"belongs to a Delta table" in run("count", hive).stderr
    Path("pointer.parquet").write_text("size 123\n")
    assert b"its name says Parquet" in run("count", "pointer.parquet").stderr
    assert run("count", by_pyarrow(plain_table(2), "a.parquet.gzip")).stderr == b""
    summary = pq.read_metadata("a.parquet.gzip")
    summary.set_file_path("a.parquet.gzip")
    summary.write_metadata_file("_metadata")
    assert "this only lists other Parquet files" in refusal("_metadata")


def test_a_stored_column_outranks_a_folder():
    by_pyarrow(plain_table(5), "group=x/part.parquet")
    assert ladle.sample("group=x", 5).to_arrow().equals(plain_table(5))


@pytest.mark.parametrize("options", [{"count": 70}, {"fraction": 0.5, "shuffle": True}])
def test_a_cluster_writes_what_one_machine_does(client, copies, hive, options):
    for source in ("data", hive):
        ladle.sample(source, output="alone.parquet", seed=2, **options)
        ladle.dask.sample(client, source, output="out.parquet", task_size="9K", seed=2, **options)
        assert read("out.parquet").equals(read("alone.parquet"))
    assert ladle.dask.count(client, "data") == ROWS


def test_a_cluster_divides_by_row_group(client, copies):
    report = ladle.dask.sample(
        client, "data", "100%", output="{}.csv.gz", task_size=1, columns="id"
    )
    files = [pq.read_metadata(path) for path in sorted(Path("data").glob("*.parquet"))]
    groups = [file.row_group(i).num_rows for file in files for i in range(file.num_row_groups)]
    assert report["parts"] == groups
    assert report["io"]["pages"]["fetched"] >= len(groups)
    parts = [pyarrow.csv.read_csv(path) for path in sorted(Path().glob("*.csv.gz"))]
    assert pa.concat_tables(parts).equals(plain_table(ROWS).select(["id"]))
