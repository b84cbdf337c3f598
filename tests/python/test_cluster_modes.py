"""Each kind of job, with its keywords, on a real cluster. tests/cluster has many more cases."""

import json
import shutil
from pathlib import Path

import numpy
import pytest

import ladle
import ladle.dask
from ladle import Source
from support.inputs import contents, reads, table, write
from support.training import samples, write_tar

SHARDS = {"output": "out/p{}.csv.zst", "shard_bytes": "20K"}
PARTS = {"out/a.csv": "80%", "out/b.jsonl": "rest"}
MATES = ["1.fq", "2.fq"]
COSTS = ("io", "seconds", "peak_memory_bytes", "strategy", "external_sort", "generator")


@pytest.fixture(autouse=True)
def inputs():
    Path("d").mkdir()
    for number in range(4):
        write(f"d/{number}.csv", table(700, first=1000 * number))
    ladle.index("d/0.csv")
    ladle.sample("d/1.csv", fraction=1, output="t.parquet", memory="1M")
    for mate in (1, 2):
        write(f"{mate}.fq", reads(2000, mate))


@pytest.mark.parametrize(
    ("job", "arguments", "options"),
    [
        ("sample", ["d", 90], {"weight": "score", "add_columns": ["_file", "_row"], **SHARDS}),
        ("sample", ["d", "30%"], {"group_by": "user", "where": "score>1", "rest": "out/rest.csv"}),
        ("sample", ["d"], {"group_by": "label", "quota": {"a": 5, "b": "9%"}, "shuffle": True}),
        ("sample", ["d"], {"balance": True, "group_by": "score", "bins": {"score": 2}}),
        ("sample", ["d"], {"total": 300, "group_by": ["label", "user"], "add_columns": "_weight"}),
        ("sample", ["d"], {"fraction": 0.4, "key": "user", "save_positions": "out/positions"}),
        ("sample", ["d", 9], {"key": "user", "replace": True}),
        ("sample", ["d"], {"budget": "200K", "upsample": True, **SHARDS}),
        ("sample", ["d"], {"at": [2700, 5, 5, 900]}),
        ("sample", ["t.parquet", 5], {"group_by": "label", "where": "score<5"}),
        ("sample", [MATES, 50], {"paired": True, "output": ["out/1.fq", "out/2.fq"]}),
        ("shuffle", ["d"], SHARDS),
        ("shuffle", ["d"], {"key": "user", "columns": "user,id"}),
        ("split", ["d", PARTS], {"output": None, "shuffle": True}),
        ("split", ["d", PARTS], {"output": None, "key": "user"}),
        ("split", ["d"], {"folds": 3, "output": "out/fold{}.csv", "group_by": "label"}),
        (
            "mix",
            [[Source("d", "70%", where="label!=c"), Source("t.parquet", "30%")]],
            {"budget": 9000, "size_by": "score", "upsample": True}
            | {"holdout": ("5%", "out/val.jsonl"), "output": "out/{}.jsonl", "shard_records": 999},
        ),
    ],
)
def test_a_cluster_gives_what_one_machine_does(client, job, arguments, options):
    def result_of(run, **more):
        shutil.rmtree("out", ignore_errors=True)
        Path("out").mkdir()
        report = run(*arguments, **{"seed": 3, "output": "out/o.csv"} | options | more)
        return contents("out"), {key: value for key, value in report.items() if key not in COSTS}

    def on_cluster(*arguments, **options):
        return getattr(ladle.dask, job)(client, *arguments, **options)

    expected = result_of(getattr(ladle, job))
    for task_size in (None, "30K", "5K"):
        assert result_of(on_cluster, task_size=task_size) == expected


@pytest.mark.parametrize("suffix", ["tar", "npy", "json", "arrow"])
@pytest.mark.parametrize("sharding", [{}, {"shard_bytes": "9K"}])
def test_training_formats(client, suffix, sharding):
    write_tar("a.tar", samples(100))
    numpy.save("a.npy", numpy.arange(9000).reshape(-1, 3))
    write("a.json", json.dumps([{"id": [i]} for i in range(2000)], indent=1).encode())
    ladle.sample("d", "100%", output="a.arrow")
    names = [f"a.{suffix}", *{"json": ["a.jsonl"], "tar": ["a.tar.gz"]}.get(suffix, [])]
    for name in names:
        options = {"seed": 3, "shuffle": True, **sharding}
        file = ("{}" if sharding else "") + name
        for folder in ("one", "many"):
            Path(folder).mkdir(exist_ok=True)
        ladle.sample(names[0], "70%", output=f"one/{file}", **options)
        ladle.dask.sample(
            client, names[0], "70%", output=f"many/{file}", task_size="20K", **options
        )
        assert contents("many") == contents("one")


def test_a_count_takes_filters_and_keeps_indexes(client):
    assert ladle.dask.count(client, "d", where="score>3") == ladle.count("d", where="score>3")
    assert ladle.dask.count(client, "d", save_index=True) == 2800
    assert len(list(Path("d").glob("*.ladle"))) == 4
