"""A program written against the released Python package: every function and keyword.

Expected results are those recorded for the command line that each call mirrors.
"""

import json
import logging
import re
from pathlib import Path

import numpy
import pytest

import ladle
import ladle.dask
from promises.inputs import content, place
from promises.jobs import CLASSICAL_GENERATORS, SAME_SAMPLE_GENERATORS
from promises.recording import digest, recorded
from promises.report_keys import PROBE_REPORT, REPORT, SAMPLE_REPORT, SPLIT_REPORT, departures

RECORDED = recorded()

# Each job's keywords, with values that leave the result for lines.txt as it is.
RESOURCES = {"memory": "8M", "threads": 2, "block_size": 4096, "temp_dir": ".", "quiet": True}
READING = RESOURCES | {
    "format": "lines", "delimiter": None, "record_size": None, "lines_per_record": 1,
    "zero_terminated": False, "header": False, "header_lines": None, "header_bytes": None,
    "decompress": True, "index": True, "restart_spacing": None, "max_gap": 0, "io": "pread",
    "direct": False,
}  # fmt: skip
SELECTING = {"replace": False, "shuffle": False, "generator": "auto"}
PROBING = {"probe": False, "min_record_bytes": None, "single_line_fields": False}
COLUMNS = {"group_by": None, "key": None, "max_record_bytes": "1M"}
SCANNING = READING | {"save_index": False, "stats_json": "report.json"}
SAMPLING = SCANNING | SELECTING | PROBING | COLUMNS | {
    "fraction": None, "weight": None, "rest": None, "strategy": "auto", "records": None,
}  # fmt: skip


class Released:
    """The recorded job of that text. Its inputs are put in the working folder."""

    def __init__(self, text):
        [job] = [job for job in RECORDED if re.fullmatch(re.escape(text) + r" -s \d+", job)]
        self.seed = int(job.split()[-1])
        self.facts = RECORDED[job].split()
        given(*(word for word in text.split() if content(word) is not None))

    def printed(self, data):
        return f"stdout={digest(data)}" in self.facts

    def wrote(self, *names):
        return all(f"{name}={digest(Path(name).read_bytes())}" in self.facts for name in names)


def given(*names):
    for name in names:
        place(Path(name), content(name))


def bytes_of(sample):
    return sample.header + b"".join(sample)


def has_shape(report, shape):
    return type(report) is dict and not list(departures(report, shape))


def test_names():
    assert {
        "InputError", "Report", "Sample", "UsageError", "__version__", "count", "explain", "index",
        "positions", "sample", "shuffle", "split",
    } <= set(ladle.__all__)  # fmt: skip
    assert {"count", "index", "sample"} <= set(ladle.dask.__all__)
    assert re.fullmatch(r"\d+\.\d+\.\d+", ladle.__version__)
    assert {*REPORT, "parts", "probe"} <= set(ladle.Report.__annotations__)


@pytest.mark.parametrize(
    ("arguments", "count", "options"),
    [
        ("-n 25 lines.txt", 25, SAMPLING),
        ("-n 25 lines.txt", numpy.int64(25), dict.fromkeys(SAMPLING)),
        ("-n 5k lines.txt", "5k", {}),
        ("-n 2.5% lines.txt", "2.5%", {}),
        ("-n 600 lines.txt", 6e2, {"index": False, "io": "auto", "format": "auto"}),
        ("-p 0.03 lines.txt", None, {"fraction": 0.03}),
        ("-n 3000 -r --shuffle lines.txt", 3000, {"replace": True, "shuffle": True}),
        ("-n 1000 --records 1200 lines.txt", 1000, {"records": "1,200"}),
        ("-n 25 --strategy stream lines.txt", 25, {"strategy": "stream"}),
        ("-n 30 --strategy seek r1.fq.gz", 30, {"strategy": "seek", "format": "fastq"}),
        ("-n 5 -r -g label -w 4 table.csv", 5, {"replace": True, "group_by": "label", "weight": 4}),
        ("-p 10% -k user.id events.jsonl", None, {"fraction": "10%", "key": "user.id"}),
        ("-n 30 -f jsonl events.jsonl", 30, {"format": "jsonl"}),
        ("-n 30 -f tsv quoted.tsv", 30, {"format": "tsv"}),
        ("-n 30 -f fasta genes.fa", 30, {"format": "fasta"}),
        ("-n 30 -z names.nul", 30, {"zero_terminated": True}),
        ("-n 30 --lines-per-record 3 lines.txt", 30, {"lines_per_record": 3}),
        ("-n 2 -g 2 --no-header headless.csv", 2, {"group_by": 2, "header": False}),
        ("-n 99% --shuffle -H lines.txt", "99%", {"shuffle": True, "header": True}),
        ("-n 99% --shuffle --header-lines 3 crlf.txt", "99%", {"shuffle": True, "header_lines": 3}),
        (
            "-n 99% --shuffle --header-bytes 48 --record-size 8 vectors.bin",
            "99%",
            {"shuffle": True, "header_bytes": 48, "record_size": 8},
        ),
        (
            "-n 99% --shuffle -f csv -d tab quoted.tsv",
            "99%",
            {"shuffle": True, "format": "csv", "delimiter": "\t"},
        ),
        (
            "-n 30 --no-decompress --record-size 24 magic.bin",
            30,
            {"decompress": False, "record_size": 24},
        ),
        (
            "--probe -n 20 --block-size 256 --min-record-bytes 7 big-lines.txt",
            20,
            {"probe": True, "block_size": 256, "min_record_bytes": 7},
        ),
        (
            "--probe -n 20 --block-size 256 --single-line-fields big-flat.csv",
            20,
            {"probe": True, "block_size": 256, "single_line_fields": True},
        ),
        *(
            (f"-n 30 --generator {name} lines.txt", 30, {"generator": name})
            for name in SAME_SAMPLE_GENERATORS + CLASSICAL_GENERATORS
        ),
    ],
)
def test_sample(arguments, count, options):
    job = Released(f"ladle {arguments}")
    sample = ladle.sample(arguments.split()[-1], count, seed=job.seed, **options)
    assert job.printed(bytes_of(sample))
    assert has_shape(sample.report, PROBE_REPORT if options.get("probe") else REPORT)


def test_sample_object():
    job = Released("ladle -n 30 table.csv.gz")
    sample = ladle.sample(paths=Path("table.csv.gz"), count=30, output=None, seed=str(job.seed))
    assert isinstance(sample, ladle.Sample)
    assert sample.header == b"id,label,user,score,note\n"
    assert len(sample) == len(list(sample)) == sample.report["sampled"] == 30
    assert {type(record) for record in sample} == {bytes}
    assert job.printed(bytes_of(sample))
    assert sample.report["seed"] == str(job.seed)
    ids = [int(record.split(b",")[0]) for record in sample]
    assert sample.to_pandas(usecols=["id"]).to_dict("list") == {"id": ids}


@pytest.mark.parametrize(
    ("name", "options", "first_row"),
    [
        ("flat.csv", {}, {"id": 0, "label": "cat", "user": "u92", "score": 1.0, "note": "plain"}),
        ("table.tsv", {}, {"id": 0, "label": "cat", "user": "u92", "score": 1.0, "note": "plain"}),
        ("events.jsonl", {}, {"id": 0, "label": "cat", "user": {"id": "u92"}, "score": 1.0}),
        (
            "r1.fq",
            {},
            {"name": "r0/1", "sequence": "TTGCAANACGTTGCAANA", "quality": "@I+FF#@I+FF#@I+FF#"},
        ),
        (
            "genes.fa",
            {},
            {
                "name": "s0 gene",
                "sequence": "CGGTCAACGGTCAACGGTCAACGGTCAACGGTCAACGGTCAACGGTCAACGGTCAACGGTCAACG",
            },
        ),
        ("five.txt", {}, {"record": "a"}),
        ("five.txt", {"record_size": 4}, {"record": b"a\nb\n"}),
    ],
)
def test_to_pandas(name, options, first_row):
    given(name)
    assert ladle.sample(name, "100%", **options).to_pandas().to_dict("records")[0] == first_row


def test_sample_of_several_paths():
    job = Released("ladle -n 50 lines.txt lines.txt other-lines.txt")
    paths = iter(["lines.txt", b"lines.txt", Path("other-lines.txt")])
    assert job.printed(bytes_of(ladle.sample(paths, 50, seed=job.seed)))


def test_sample_into_files():
    job = Released("ladle -n 30 --rest rest.txt lines.txt")
    report = ladle.sample(
        "lines.txt", 30, output="out", rest="rest.txt", stats_json="report.json", seed=job.seed
    )
    assert job.printed(Path("out").read_bytes()) and job.wrote("rest.txt")
    assert has_shape(report, SAMPLE_REPORT)
    assert has_shape(json.loads(Path("report.json").read_text()), SAMPLE_REPORT)


def test_mates():
    mates, outputs = ["r1.fq", "r2.fq"], ["a.fq", "b.fq"]
    job = Released("ladle -n 20 --paired -o a.fq -o b.fq r1.fq r2.fq")
    ladle.sample(mates, 20, paired=True, output=outputs, rest=["c.fq", "d.fq"], seed=job.seed)
    assert job.wrote(*outputs)
    assert ladle.count(["c.fq", "d.fq"]) == 2 * 1180
    job = Released("ladle shuffle --paired -o a.fq -o b.fq r1.fq r2.fq.gz")
    assert has_shape(ladle.shuffle(mates, paired=True, output=outputs, seed=job.seed), REPORT)
    assert job.wrote(*outputs)


def test_explain():
    given("lines.txt")
    assert "lines.txt" in ladle.explain(paths="lines.txt", count=5, seed=1, **SAMPLING)
    assert "lines.txt" in ladle.explain("lines.txt", fraction=0.5)


def test_shuffle():
    job = Released("ladle shuffle ragged.txt.gz")
    assert job.printed(bytes_of(ladle.shuffle(paths="ragged.txt.gz", seed=job.seed, **SCANNING)))


@pytest.mark.parametrize(
    ("column", "options"),
    [
        ("", SCANNING | COLUMNS | {"format": "csv", "lines_per_record": None, "header": True}),
        (" -g label", {"group_by": "label"}),
        (" -k user", {"key": "user"}),
    ],
)
def test_split(column, options):
    job = Released(f"ladle split --part 70%:a.out --part rest:b.out{column} table.csv")
    parts = {"a.out": "70%", Path("b.out"): "rest"}
    assert has_shape(ladle.split("table.csv", parts, seed=job.seed, **options), SPLIT_REPORT)
    assert job.wrote("a.out", "b.out")
    job = Released(f"ladle split --folds 3 -o fold-{{}}.csv{column} table.csv")
    ladle.split(
        paths="table.csv", parts=None, folds=3, output="fold-{}.csv", seed=job.seed, **options
    )
    assert job.wrote("fold-1.csv", "fold-2.csv", "fold-3.csv")


def test_count():
    job = Released("ladle count --probe --block-size 128 big-lines.txt")
    records = ladle.count(paths="big-lines.txt", seed=1, **SCANNING, **PROBING)
    assert (type(records), records) == (int, 24_000)
    estimate = ladle.count("big-lines.txt", probe=True, block_size=128, seed=job.seed)
    assert job.printed(b"%d\n" % estimate)


def test_index():
    given("lines.txt", "r1.fq.gz")
    assert has_shape(ladle.index(paths="lines.txt", stats_json="report.json", **READING), REPORT)
    assert ladle.index("lines.txt", check=True)["records"] == 1200
    ladle.index("r1.fq.gz", index="own.ladle", restart_spacing="8K")
    assert ladle.sample("r1.fq.gz", 1, index=Path("own.ladle")).report["io"]["scan"]["bytes"] == 0
    ladle.count("r1.fq.gz", save_index=True)
    assert Path("r1.fq.gz.ladle").exists()


@pytest.mark.parametrize(
    ("arguments", "population", "count", "options"),
    [
        ("--of 2^63 -n 50", 2**63, 50, RESOURCES | SELECTING | {"stats_json": "report.json"}),
        ("--of 1000 -n 99%", "1k", "99%", {}),
        ("--of 10 -n 50 -r", 10, 50, {"replace": True}),
        ("--of 1e9 -n 50 --shuffle", 1e9, 50, {"shuffle": True}),
        ("--of 2^44 -n 50 --generator vitter", "2^44", 50, {"generator": "vitter"}),
    ],
)
def test_positions(arguments, population, count, options):
    job = Released(f"ladle positions {arguments}")
    positions = ladle.positions(population=population, count=count, seed=job.seed, **options)
    assert isinstance(positions, numpy.ndarray) and positions.dtype == numpy.uint64
    assert job.printed(b"".join(b"%d\n" % position for position in positions.tolist()))


def test_errors():
    given("lines.txt", "broken.fq")
    assert issubclass(ladle.UsageError, ValueError) and issubclass(ladle.InputError, ValueError)
    for error, path, options in [
        (ladle.UsageError, "lines.txt", {"fraction": 0.5}),
        (ladle.UsageError, "lines.txt", {"memory": "1K"}),
        (ladle.InputError, "broken.fq", {}),
        (FileNotFoundError, "missing.txt", {}),
        (TypeError, "lines.txt", {"no_such_keyword": 1}),
        (TypeError, "lines.txt", {"seed": []}),
    ]:
        with pytest.raises(error):
            ladle.sample(path, 5, **options)


def test_notes_are_warnings_of_the_logger(caplog):
    given("five.txt")
    ladle.sample("five.txt", 9, quiet=True)
    assert not caplog.records
    ladle.sample("five.txt", 9)
    assert {(note.name, note.levelno) for note in caplog.records} == {("ladle", logging.WARNING)}


@pytest.mark.parametrize(
    ("arguments", "count", "options"),
    [
        ("-n 25", 25, READING | SELECTING | {"fraction": None}),
        ("-p 0.03", None, {"fraction": 0.03}),
        ("-n 3000 -r --shuffle", "3k", {"replace": True, "shuffle": True}),
        ("-n 30 --generator select", 30, {"generator": "select"}),
    ],
)
def test_cluster_sample(client, arguments, count, options):
    job = Released(f"ladle {arguments} lines.txt")
    report = ladle.dask.sample(
        client, "lines.txt", count, output="out", task_size="16K", seed=job.seed, **options
    )
    assert job.printed(Path("out").read_bytes())
    assert has_shape(report, REPORT)


def test_cluster_sample_in_parts(client):
    job = Released("ladle -n 25 lines.txt")
    report = ladle.dask.sample(
        client=client,
        paths=["lines.txt"],
        count=25,
        output="part-{}",
        task_size=16384,
        seed=job.seed,
    )
    parts = [Path(f"part-{number + 1:06}").read_bytes() for number in range(len(report["parts"]))]
    assert [part.count(b"\n") for part in parts] == report["parts"]
    assert job.printed(b"".join(parts))


def test_cluster_count_and_index(client):
    paths = ["lines.txt", "other-lines.txt.gz"]
    given(*paths)
    assert ladle.dask.count(client=client, paths=paths, task_size="16K", **READING) == 2000
    assert has_shape(ladle.dask.index(client=client, paths=paths, **READING), REPORT)
    assert ladle.dask.index(client, paths, check=True)["records"] == 2000
