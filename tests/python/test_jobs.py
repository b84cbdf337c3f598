"""Each function gives what the command gives."""

import errno
import gc
import gzip
import json
import os
import pickle
import re
import shlex
from pathlib import Path

import numpy
import pytest

import ladle
from ladle import _errors, _options
from support.inputs import lines, listing, reads, table, write
from support.scripts import ROOT, bash


def test_a_sample_is_the_records_at_the_seeds_positions():
    records = lines(30_000)
    sample = ladle.sample(write("in", b"".join(records)), 20_000, seed=42)
    expected = [records[position] for position in ladle.positions(30_000, 20_000, seed=42)]
    assert list(sample) == expected
    assert list(sample) == expected
    assert (len(sample), sample.header, sample.report["records"]) == (20_000, b"", 30_000)


def test_a_shuffle_into_shards_saves_positions_that_give_it_again():
    write("in", b"".join(lines(25)))
    report = ladle.shuffle("in", output="p{}", shard_records=10, save_positions="saved")
    shards = [path.read_bytes() for path in sorted(Path().glob("p*"))]
    assert (report["shards"], [shard.count(b"\n") for shard in shards]) == (3, [10, 10, 5])
    assert b"".join(ladle.sample("in", at="saved")) == b"".join(shards)


def test_records_larger_than_a_batch_come_whole():
    records = [b"a\n", b"x" * 6_000_000 + b"\n", b"\n", b"y" * 1_100_000 + b"\n"]
    assert list(ladle.sample(write("in", b"".join(records)), "100%")) == records


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("-n 5%", {"count": "5%"}),
        ("-n 2 -g label -g 4", {"count": 2, "group_by": ["label", 4]}),
        ("--balance -g score", {"balance": True, "group_by": "score"}),
        (
            "-g label,score --quota a,1=9 --quota b,2=5%",
            {"group_by": ("label", "score"), "quota": {("a", 1): 9, "b,2": "5%"}},
        ),
        ("-n 3 -k user", {"count": 3, "key": "user"}),
        ("--budget 1k --size-by score", {"budget": "1k", "size_by": "score"}),
        ("-n 1k -r --shuffle", {"count": 1e3, "replace": True, "shuffle": True}),
        ("-p 0.1", {"fraction": 0.1}),
        ("-p 30% -k user", {"fraction": "30%", "key": "user"}),
        ("-n 4 -w score -g 2", {"count": numpy.int64(4), "weight": "score", "group_by": 2}),
        ("-n 9 --generator reservoir-skip", {"count": 9, "generator": "reservoir-skip"}),
        ("-n 9 -f lines --header-lines 2", {"count": 9, "format": "lines", "header_lines": 2}),
        ("-n 9 --no-header -d ';'", {"count": 9, "header": False, "delimiter": ";"}),
        (
            "-n 9 --record-size 1 --header-bytes 3",
            {"count": 9, "record_size": 1, "header_bytes": 3},
        ),
        ("-n 9 --strategy stream --memory 1M", {"count": 9, "strategy": "stream", "memory": "1M"}),
    ],
)
def test_options_mean_what_the_flags_do(flags, options):
    write("t.csv", table(600))
    expected = bash('ladle -s 7 t.csv "$@"', *shlex.split(flags))
    sample = ladle.sample("t.csv", seed=7, **options)
    assert sample.header + b"".join(sample) == expected
    ladle.sample(["t.csv"], seed=7, output="out.gz", **options)
    assert gzip.decompress(Path("out.gz").read_bytes()) == expected


@pytest.mark.parametrize(
    ("command", "keywords", "others"),
    [
        ("sample", _options.SampleOptions, {"count", "output", "paired", "explain"}),
        ("shuffle", _options.ShuffleOptions, {"output", "paired"}),
        ("split", _options.SplitOptions, {"part", "folds", "output"}),
        ("count", _options.CountOptions, set()),
        ("index", _options.IndexOptions, {"check", "update"}),
        ("positions", _options.PositionOptions, {"of", "count", "output", "binary"}),
    ],
)
def test_every_flag_has_a_keyword(command, keywords, others):
    text = bash('ladle "$1" --help', command).decode()
    flags = re.findall(r"^  (?:-\w,)?--(?:no-)?([\w-]+)", text, re.MULTILINE)
    names = {flag.replace("-", "_") for flag in flags} - {"help", "version", "stats"}
    assert names == keywords.__annotations__.keys() | others


def test_the_keywords_are_those_of_the_option_table():
    checked_in = (ROOT / "lib/python/ladle/_options.py").read_text()
    advice = "run: cmake --build build --target python_types"
    assert checked_in == bash("write_python_types").decode(), advice


@pytest.mark.parametrize("name", sorted(_options.SampleOptions.__annotations__.keys() - {"quiet"}))
def test_the_engine_reads_every_keyword(name):
    with pytest.raises(TypeError):
        ladle.sample(write("in", b"a\n"), None if name == "fraction" else 1, **{name: object()})


def test_the_report_is_the_commands_and_its_seed_repeats_the_sample():
    path = write("in", b"".join(lines(100)))
    sample = ladle.sample(path, 10, stats_json="report.json")
    assert sample.report == json.loads(Path("report.json").read_text())
    assert sample.report.keys() == ladle.Report.__required_keys__
    assert list(ladle.sample(path, 10, seed=sample.report["seed"])) == list(sample)


def test_shuffle_split_and_mates():
    write("t.csv", table(100))
    write("1.fq", reads(50, 1))
    write("2.fq", reads(50, 2))
    bash("""mkdir expected; cd expected; ladle shuffle -s 1 ../t.csv -o shuffled
        ladle split -s 1 ../t.csv --part 80%:train --part rest:test -g label
        ladle split -s 1 ../t.csv --folds 3 -o 'fold-{}'
        ladle -s 1 -n 5 --paired ../[12].fq -o s1 -o s2 --rest r1 --rest r2""")
    shuffled = ladle.shuffle("t.csv", seed=1)
    write("shuffled", shuffled.header + b"".join(shuffled))
    report = ladle.split("t.csv", {"train": "80%", Path("test"): "rest"}, seed=1, group_by="label")
    ladle.split("t.csv", folds=3, output="fold-{}", seed=1)
    ladle.sample(["1.fq", "2.fq"], 5, seed=1, paired=True, output=["s1", "s2"], rest=["r1", "r2"])
    assert report["parts"] == [80, 20]
    for expected in Path("expected").iterdir():
        assert Path(expected.name).read_bytes() == expected.read_bytes(), expected.name


def test_count_index_and_explain():
    path = write(os.fsdecode(b"caf\xe9"), b"".join(lines(5000)))
    assert ladle.count([path, b"caf\xe9"]) == 10_000
    assert ladle.index(path)["records"] == ladle.index(path, check=True)["records"] == 5000
    assert ladle.sample(path, 3).report["io"]["scan"]["bytes"] == 0
    assert ladle.sample(path, 3, index=False).report["io"]["scan"]["bytes"] > 0
    assert "no scan is needed" in ladle.explain(path, 3)
    write(path, b"other\n")
    with pytest.raises(ladle.InputError, match="stale"):
        ladle.index(path, check=True)


def test_positions_are_the_engines_own_memory():
    array = ladle.positions("2^63", "1M", seed=3, memory="1M")
    assert not array.flags.owndata
    assert array.flags.writeable
    view = array[::2]
    del array
    gc.collect()
    written = numpy.frombuffer(bash("ladle positions --of 2^63 -n 1M -s 3 --binary"), "<u8")
    assert view.dtype == numpy.uint64
    assert numpy.array_equal(view, written[::2])
    assert ladle.positions(0, 5, replace=True, quiet=True).shape == (0,)
    with pytest.raises(MemoryError):
        ladle.positions(2**62, 2**60)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: ladle.sample("missing", 1), FileNotFoundError, "missing"),
        (lambda: ladle.sample("in", 1, output="."), IsADirectoryError, "directory"),
        (lambda: ladle.sample("in", 1, output="/dev/full"), OSError, "No space"),
        (lambda: ladle.sample("in", -1), ladle.UsageError, "count: '-1'"),
        (lambda: ladle.sample("in", 0.5), ValueError, "count: '0.5'"),
        (lambda: ladle.sample("in"), ladle.UsageError, "count or fraction"),
        (lambda: ladle.sample([], 1), ladle.UsageError, "no input"),
        (lambda: ladle.sample("in\0", 1), ladle.UsageError, "NUL"),
        (lambda: ladle.sample("in", 1, output="in"), ladle.UsageError, "also an input"),
        (lambda: ladle.sample(["in", "in"], 1, paired=True), ladle.UsageError, "one for each"),
        (lambda: ladle.sample("in", 1, format="xml"), ladle.UsageError, "one of auto, lines"),
        (lambda: ladle.sample("in", 1, sed=1), TypeError, "keyword argument 'sed'"),
        (lambda: ladle.sample("in", 1, header=0), TypeError, "True or False"),
        (lambda: ladle.sample("in", 1, delimiter=b","), TypeError, "number or a str"),
        (lambda: ladle.sample("in", 1, output="-"), ladle.UsageError, "standard output"),
        (lambda: ladle.sample({"in"}, 1), TypeError, "order"),
        (lambda: ladle.sample("in", 1, format="csv", output="out"), ladle.InputError, "line 2"),
        (lambda: ladle.split("in", folds=2, output="out"), ladle.UsageError, "{}"),
    ],
)
def test_errors_are_ordinary_exceptions_and_leave_nothing(call, error, message):
    write("in", b'a\n"b\n')
    with pytest.raises(error, match=re.escape(message)) as raised:
        call()
    assert type(pickle.loads(pickle.dumps(raised.value))) is raised.type
    assert isinstance(raised.value, ladle.Error) == (error is not TypeError)
    assert listing() == ["in"]


@pytest.mark.parametrize("number", [errno.ENOENT, errno.EACCES, errno.EPIPE, errno.ENOSPC, 0])
def test_a_refusal_is_the_usual_os_error_and_ladles_too(number):
    usual = OSError(number, "refused")
    error = pickle.loads(pickle.dumps(_errors.os_error(number, "refused")))
    assert isinstance(error, type(usual))
    assert isinstance(error, ladle.Error)
    assert (error.errno, error.strerror, str(error)) == (number, "refused", str(usual))


def test_any_other_failure_is_a_runtime_error_and_ladles_too():
    error = pickle.loads(pickle.dumps(_errors.RuntimeError("failed")))
    assert isinstance(error, RuntimeError)
    assert isinstance(error, ladle.Error)


def test_notes_are_logged_unless_quiet(caplog):
    path = write("in", b"a\n")
    ladle.sample(path, 5, quiet=True)
    assert caplog.messages == []
    ladle.sample(path, 5)
    assert [record.name for record in caplog.records] == ["ladle"]
    assert "only 1" in caplog.messages[0]


def test_the_version_is_the_projects():
    assert f"ladle VERSION {ladle.__version__} " in (ROOT / "CMakeLists.txt").read_text()
