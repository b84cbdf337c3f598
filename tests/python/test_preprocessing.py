"""Filters, mixes, patterns and arrays of positions give in Python what the command gives."""

from pathlib import Path

import numpy
import pytest

import ladle
from support.inputs import lines, listing, table, write
from support.scripts import bash


def test_a_mix_is_that_of_the_command():
    write("t.csv", table(3000))
    write("plain.txt", b"".join(lines(100)))
    sources = [
        ladle.Source("t.csv", "70%", where="score>1", columns="text=label"),
        ladle.Source(Path("plain.txt"), "30%"),
    ]
    options = {"seed": 1, "upsample": True, "match": "[1-7]", "add_columns": "_source"}
    report = ladle.mix(sources, 1000, output="m.jsonl", holdout=(0.1, "val.jsonl"), **options)
    expected = bash(
        "ladle mix -n 1000 -s 1 --upsample --match '[1-7]' --add-columns _source "
        "--holdout 10%:held.jsonl --source 70%:t.csv --where 'score>1' --columns text=label "
        "--source 30%:plain.txt"
    )
    assert Path("m.jsonl").read_bytes() == expected
    assert Path("val.jsonl").read_bytes() == Path("held.jsonl").read_bytes() != b""
    assert [source["sampled"] for source in report["sources"]] == [700, 300]

    frame = ladle.mix(sources, 1000, **options).to_pandas()
    assert frame["_source"].value_counts().to_dict() == {"t.csv": 700, "plain.txt": 300}


def test_a_mix_refuses_what_is_no_source_and_no_option():
    with pytest.raises(TypeError, match=r"ladle\.Source"):
        ladle.mix(["a.txt"], 1)
    with pytest.raises(TypeError, match="seed"):
        ladle.Source("a.txt", "1x", seed=1)


def test_a_filter_serves_counts_lookups_and_frames():
    write("t.csv", b"id,x\n" + b"".join(b"%d,%d\n" % (i, i % 3) for i in range(90_000)))
    assert ladle.count("t.csv", where="x=1") == 30_000
    with ladle.open("t.csv", where=["x=1", "id>3"]) as records:
        assert (len(records), records.take([-1, 0])) == (29_999, [b"89998,1\n", b"4,1\n"])
    sample = ladle.sample("t.csv", 5, where="x=1", columns="y=x", add_columns="_weight")
    assert sample.to_pandas().to_dict("list") == {"y": [1] * 5, "_weight": [6000.0] * 5}


@pytest.mark.parametrize("kind", [list, numpy.array, iter])
def test_positions_may_be_an_array(kind):
    records = lines(100)
    sample = ladle.sample(write("in", b"".join(records)), at=kind([70, 2, 2]), temp_dir=".")
    assert list(sample) == [records[70], records[2], records[2]]
    assert listing() == ["in"]


def test_a_mask_or_a_float_is_no_position():
    write("in", b"a\nb\n")
    for wrong in (numpy.array([True, False]), [True, False], [0.5]):
        with pytest.raises(TypeError):
            ladle.sample("in", at=wrong)
    with pytest.raises(ladle.Error, match="-1"):
        ladle.sample("in", at=[-1])


def test_an_index_is_updated_and_a_job_is_traced():
    ladle.index(write("in", b"".join(lines(30_000))))
    with Path("in").open("ab") as file:
        file.write(b"more\n")
    report = ladle.index("in", update=True, trace="trace.csv")
    assert (report["records"], report["io"]["scan"]["requests"]) == (30_001, 1)
    assert Path("trace.csv").read_text().count(",scan,in,") == 1


def test_a_local_pattern_is_expanded():
    for name in ("b.txt", "a.txt", "c.log"):
        write(name, name.encode() + b"\n")
    assert list(ladle.sample("*.txt", fraction=1)) == [b"a.txt\n", b"b.txt\n"]
