"""to_pandas reads a sample as ladle read its file."""

from unittest.mock import ANY

import pytest

import ladle
from support.inputs import table, write


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("a.csv", b'x,y\n1,"a\nb"\n\n2,5" disk', {"x": [1, 2], "y": ["a\nb", '5" disk']}),
        (
            "a.csv",
            b"\xef\xbb\xbfTitle\r\n\r\nx;y\r\n1;a,b\r\n2;c\r\n",
            {"x": [1, 2], "y": ["a,b", "c"]},
        ),
        ("a.csv", b"x,y\r1,2\r3,4\r", {"x": [1, 3], "y": [2, 4]}),
        ("a.csv", "x,y\n1,é\n".encode("utf-16"), {"x": [1], "y": ["é"]}),
        ("a.csv", b"x,y\n", {"x": [], "y": []}),
        ("a.csv", b"", {}),
        ("a.tsv", b'x\ty\n1\t"open\n2\tb\n', {"x": [1, 2], "y": ['"open', "b"]}),
        ("a.jsonl", b'{"x":1}\n\n{"x":2}\n', {"x": [1, 2]}),
        ("a.jsonl", b"", {}),
        ("a.tsv", b"x\ty\n1\ta\rb\r\n2\tc\n", {"x": [1, 2], "y": ["a\rb", "c"]}),
        (
            "a.jsonl",
            b'{"id":"007","made_at":1700000000,"x":0.12345678901234568}',
            {"id": ["007"], "made_at": [1700000000], "x": [0.12345678901234568]},
        ),
        (
            "a.fq",
            b"@r 1\nAC\nGT\n+\n+I\nII\n",
            {"name": ["r 1"], "sequence": ["ACGT"], "quality": ["+III"]},
        ),
        ("a.fa", b">r\r\nAC\r\nGT\r\n>s\r\n", {"name": ["r", "s"], "sequence": ["ACGT", ""]}),
        ("a.jsonl", b'{"007":1,"7":2}', {"007": [1], "7": [2]}),
        ("a.csv", b'"x","y"\n"r,1",1,\n"r2",3,4\n', {"x": [1, 3], "y": [ANY, 4]}),
        ("a.csv", b"x,y\n1,2,\n3,4\n", {"x": [1, 3], "y": [2, 4]}),
        pytest.param(
            *("a.csv", b"x,y\n1,2,z\n3,4\n", {"x": [1, 3], "y": [2, 4]}),
            marks=pytest.mark.filterwarnings("ignore:Length of header"),
        ),
        ("a.txt", b"one, 1\n\ntwo", {"record": ["one, 1", "", "two"]}),
    ],
)
def test_each_format(name, content, expected):
    assert ladle.sample(write(name, content), "100%").to_pandas().to_dict("list") == expected


def test_options_on_both_sides():
    path = write("a.csv", b"1;2,5;\xe9\n")
    sample = ladle.sample(path, 1, header=False, delimiter=";")
    assert sample.to_pandas(decimal=",", encoding="latin-1").to_numpy().tolist() == [[1, 2.5, "é"]]
    binary = ladle.sample(path, 2, record_size=4).to_pandas()
    assert list(binary["record"]) == [b"1;2,", b"5;\xe9\n"]


def test_escapes_and_interleaved_mates():
    escaped = ladle.sample(write("a.csv", b'x,y\n"a\\"",b\\\n\n'), 1, escape="\\")
    assert escaped.to_pandas().to_dict("list") == {"x": ['a"'], "y": ["b\n"]}
    nulls = ladle.sample(write("b.csv", b"x,y\n\\N,\\\\N\n"), 1, escape="\\").to_pandas()
    assert nulls["x"].isna().all()
    assert nulls["y"].tolist() == ["\\N"]
    mates = ladle.sample(write("a.fq", b"@r/1\nAC\n+\n@I\n@r/2\n\n+\n\n"), 1, interleaved=True)
    assert mates.to_pandas().to_numpy().tolist() == [["r/1", "AC", "@I"], ["r/2", "", ""]]


def test_a_sample_that_spilled():
    sample = ladle.sample(write("t.csv", table(300_000)), 250_000, seed=1)
    assert list(sample.to_pandas()["id"]) == ladle.positions(300_000, 250_000, seed=1).tolist()
