"""JSON arrays, against Python's json."""

import csv
import gzip
import json
from pathlib import Path

import pytest

import ladle
from support.inputs import write
from support.remote import Job, run, same_as_local
from support.training import check_cuts_are_refused, chosen


def rows(count):
    """Their nested objects and their strings begin as the rows do."""
    return [
        {
            "id": i,
            "label": "abc"[i % 3],
            "text": '],\\", {"id"' * (i % 5),
            "turns": [{"id": 1}] * (i % 4),
        }
        for i in range(count)
    ]


def dump(name, value, **style):
    return write(name, json.dumps(value, **style).encode())


@pytest.mark.parametrize("style", [{}, {"indent": 2}, {"separators": (",", ":")}])
def test_every_route_gives_the_same_elements(style, web):
    written = rows(20_000)
    whole = dump("a.json", written, **style).read_bytes()
    output = Job("-n", 300, "a.json").output
    assert json.loads(output) == [written[i] for i in chosen(20_000, 300)]
    for data in (whole, b"\xef\xbb\xbf \r\n" + whole + b"\n", gzip.compress(whole, 1)):
        assert run("-n", 300, "--seed", 7, input=data).stdout == output
    Job("index", "a.json")
    indexed = same_as_local(web.url, "-n", 300, "@a.json")
    assert (indexed.output, indexed.io["scan"]["bytes"]) == (output, 0)
    assert all(record in whole for record in ladle.sample("a.json", 50))


def test_an_indented_array_stays_as_it_is():
    path = dump("a.json", rows(9), indent=4)
    assert Job("-p", 1, path).output == path.read_bytes() + b"\n"


@pytest.mark.parametrize("name", ["a.json", "a"])
@pytest.mark.parametrize(
    "values", [[], [1], [None, 1], ["a", "]"], [1.5, None, True, "", [[]], {}, -2e30]]
)
def test_elements_of_any_kind(name, values):
    for indent in (None, 1):
        dump(name, values, indent=indent)
        ladle.sample(name, "100%", output="o.json")
        ladle.sample(name, "100%", output="o.jsonl")
        assert json.loads(Path("o.json").read_bytes()) == values
        assert list(map(json.loads, Path("o.jsonl").read_bytes().splitlines())) == values


def test_the_format_may_be_named_and_commas_may_lead():
    path = write("a", b'[{"a":0}\n,{"a":1}\n]')
    named = write("a.json", path.read_bytes())
    for options in ([path], [path, "-f", "json"], [named, "--no-header"]):
        Job("-p", 1, "-o", "o.jsonl", *options)
        assert Path("o.jsonl").read_bytes() == b'{"a":0}\n{"a":1}\n'


def test_lines_that_are_arrays_stay_lines():
    assert ladle.count(write("a.json", b"[1,2,3]\n[4]\n")) == 2
    assert ladle.count(write("a.jsonl", b"[1,2,3]\n")) == 1
    assert ladle.count(write("a.log", b"[1] up, on\n")) == 1


def test_fields_are_columns_as_in_json_lines():
    written = rows(60)
    dump("a.json", written, indent=2)
    write("a.jsonl", "".join(json.dumps(row) + "\n" for row in written).encode())
    options = {"group_by": "label", "where": "id>9", "seed": 1}
    expected = list(map(json.loads, ladle.sample("a.jsonl", 2, **options)))
    assert list(map(json.loads, ladle.sample("a.json", 2, **options))) == expected
    assert ladle.sample("a.json", 2, **options).to_pandas().to_dict("records") == expected

    ladle.sample("a.json", 2, **options, columns="n=id,turns", output="o.json")
    assert json.loads(Path("o.json").read_bytes()) == [
        {"n": row["id"], "turns": row["turns"]} for row in expected
    ]
    for name, parse in [
        ("o.json", json.loads),
        ("o.jsonl", lambda text: list(map(json.loads, text.splitlines()))),
    ]:
        ladle.sample("a.json", 2, **options, add_columns="_row", output=name)
        assert parse(Path(name).read_text()) == [row | {"_row": row["id"]} for row in expected]
    ladle.sample("a.json", 2, **options, output="o.csv")
    with Path("o.csv").open(newline="") as table:
        assert [row["text"] for row in csv.DictReader(table)] == [row["text"] for row in expected]
    ladle.mix([ladle.Source("a.json", "1x"), ladle.Source("a.jsonl", "1x")], output="m.jsonl")
    mixed = map(json.loads, Path("m.jsonl").read_bytes().splitlines())
    assert sorted(mixed, key=lambda row: row["id"])[::2] == written


def test_each_shard_is_an_array_within_its_size():
    written = rows(200)
    paths = [
        dump("a.json", written[:50], indent=2),
        dump("b.json", []),
        dump("c.json", written[50:]),
    ]
    ladle.sample(paths, "100%", shard_bytes=1000, output="out/{}.json")
    shards = [path.read_bytes() for path in sorted(Path("out").iterdir())]
    assert 950 < max(map(len, shards)) <= 1000
    assert [row for shard in shards for row in json.loads(shard)] == written


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (b'[{"a":1} {"a":2}]', "record 1 is followed by neither a comma"),
        (b"[1,,2]", "record 1 has a comma after it"),
        (b"[1,2,]", "record 2 has a comma after it"),
        (b"[,1]", "begins with a comma"),
        (b"[1, 'a']", "record 2 is not JSON"),
        (b"[\n1\n]\n[\n2\n]", "the file goes on"),
    ],
)
def test_a_malformed_array_is_refused(text, message):
    with pytest.raises(ladle.InputError, match=message):
        ladle.count(write("a.json", text))


def test_a_cut_array_is_refused():
    path = dump("a.json", rows(5), indent=1)
    check_cuts_are_refused(path, range(1, path.stat().st_size, 3))
