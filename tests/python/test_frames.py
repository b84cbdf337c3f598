"""to_pandas reads a sample as ladle read its file."""

from unittest.mock import ANY

import pandas
import pyarrow as pa
import pyarrow.parquet as pq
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


def values_of(sample):
    frame = sample.to_pandas()
    return {
        name: [None if value is pandas.NA or value != value else value for value in frame[name]]
        for name in frame
    }


@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        (
            "a.csv",
            b"id;x\n1152921504606846977;1,5\n;1.011,25\n",
            {"id": [2**60 + 1, None], "x": [1.5, 1011.25]},
        ),
        (
            "a.csv",
            b"zip,tel,n\n01234,+4412,1\n99999,+4413,NA\n",
            {"zip": ["01234", "99999"], "tel": ["+4412", "+4413"], "n": [1, None]},
        ),
        ("a.csv", b"land,n\nNA,1\nDE,2\n,3\n", {"land": ["NA", "DE", None], "n": [1, 2, 3]}),
        (
            "a.csv",
            b"x,y\n0.12345678901234568,9007199254740993\n1,0.5\n",
            {"x": [0.12345678901234568, 1], "y": ["9007199254740993", "0.5"]},
        ),
        ("a.csv", b'list,n\n"1,2",a\n"3,4,5",b\n', {"list": ["1,2", "3,4,5"], "n": ["a", "b"]}),
        ("a.csv", b'site, depth\n, m\n"a", 1\nb, 2\n', {"site": ["a", "b"], "depth": [1, 2]}),
        ("a.csv", b"1,a\n2,b\n", {0: [1, 2], 1: ["a", "b"]}),
        (
            "a.jsonl",
            b'{"id":1152921504606846977}\n{"id":null}\n{}',
            {"id": [2**60 + 1, None, None]},
        ),
        (
            "a.vcf",
            b"##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tQUAL\tme\n1\t5\t.\t.\t0/1\n2\t7\t9\t3.5\t1\n",
            {
                "CHROM": ["1", "2"],
                "POS": [5, 7],
                "ID": [".", "9"],
                "QUAL": [None, 3.5],
                "me": ["0/1", "1"],
            },
        ),
        ("a.bed", b"1 5 9\n", {"chrom": ["1"], "chromStart": [5], "chromEnd": [9]}),
    ],
)
def test_no_value_changes(name, content, expected):
    assert values_of(ladle.sample(write(name, content), "100%")) == expected


def test_the_fields_of_sam_and_gff():
    write("a.sam", b'007\t0\tc\t1\t9\t2M\t*\t0\t0\tAC\t"I\tNM:i:0\tRG:Z:g\n')
    row = ladle.sample("a.sam", 1).to_pandas().iloc[0]
    assert list(row[["QNAME", "POS", "QUAL", "tags"]]) == ["007", 1, '"I', "NM:i:0\tRG:Z:g"]
    write("a.gff", b"c\t.\tgene\t1\t9\t.\t+\t.\tID=g\n")
    row = ladle.sample("a.gff", 1).to_pandas().iloc[0]
    assert list(row[["type", "end", "attributes"]]) == ["gene", 9, "ID=g"]
    assert list(ladle.sample("a.gff", 0).to_pandas())[:2] == ["seqid", "source"]


def test_large_integers_of_parquet_stay_exact():
    large = 2**60 + 1
    pq.write_table(pa.table({"id": [large, None], "ids": [[large, None], []]}), "a.parquet")
    frame = ladle.sample("a.parquet", 2).to_pandas()
    assert int(frame["id"][0]) == large
    assert list(frame["ids"][0]) == [large, None]


def test_the_callers_own_types_stay():
    sample = ladle.sample(write("a.csv", b"zip,n\n01234,007\n"), 1)
    assert sample.to_pandas(dtype={"zip": int}).to_dict("list") == {"zip": [1234], "n": ["007"]}
