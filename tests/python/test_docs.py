"""Runs the examples in the README and the docs.

Those in C++ and CMake are built by install_test.cpp and formats/CMakeLists.txt, and those that
install ladle by the packaging tests. The recipe for PyTorch is run by epochs/test_batches.py.
"""

import doctest
import gzip
import os
import re
import shutil
import sys
from pathlib import Path

import numpy
import pytest

from support.cluster import Environ
from support.inputs import lines, reads, table, write
from support.parquet import by_pyarrow, plain_table
from support.scripts import INSTALLERS, ROOT, bash, examples, pages, transcript
from support.training import samples, write_tar


def all_examples(language):
    return [
        pytest.param(code, id=f"{page}-{number}")
        for page in pages()
        for number, code in enumerate(examples(page, language))
        if not code.startswith(INSTALLERS)
    ]


@pytest.fixture
def example_files():
    shutil.copy(ROOT / "data/disk.log", ".")
    write("big.txt", b"".join(lines(20_000)))
    write("table.csv", table(3000))
    write("table.tsv", b"user\tscore\n" + b"".join(b"u%d\t%d\n" % (i % 90, i) for i in range(3000)))
    visits = b"".join(b"p%d,d%d\n" % (i % 90, i % 3) for i in range(900))
    write("visits.csv", b"patient,diagnosis\n" + visits)
    write("vectors.bin", bytes(128 * 2000))
    numpy.save("vectors.npy", numpy.ones((200, 4)))
    numpy.save("labels.npy", numpy.arange(200))
    write_tar("images.tar", samples(60))
    write("app.log", b"2026-01-02 boom\n\tat frame\n" * 50)
    write("aligned.sam", b"@SQ\tSN:c\tLN:9\n" + b"r\t0\tc\t1\t9\t1M\t*\t0\t0\tA\tI\n" * 2000)
    bash("samtools view -b aligned.sam -o aligned.bam")
    for folder in ("shards", "corpus", "run"):
        Path(folder).mkdir()
    for number in (1, 2):
        events = plain_table(900).rename_columns({"group": "label"})
        by_pyarrow(events, f"events/year=202{number}/part-0.parquet")
        write(f"part-{number}.csv.gz", gzip.compress(table(1000)))
        write(f"r{number}.fq.gz", gzip.compress(reads(20_000, number)))
        for lane in (1, 2):
            shutil.copy(f"r{number}.fq.gz", f"run/L{lane}_R{number}.fq.gz")
        write(f"shards/{number}.jsonl", b'{"text": "words"}\n' * 1000)
        write(f"corpus/{number}.jsonl", b'{"source": %d, "tokens": 9}\n' % number * 1000)


@pytest.fixture
def objects(code, request, example_files):
    """Fills the buckets that an example names, and returns the variables that lead to them."""
    if "s3://" not in code:
        return {}
    request.getfixturevalue("s3")
    store = request.getfixturevalue("store")
    for bucket, folder in (("bucket", "corpus"), ("bucket", "shards"), ("public", "events")):
        for path in Path(folder).rglob("*.*"):
            store.put(f"{bucket}/{path}", path.read_bytes())
    return {name: value for name, value in os.environ.items() if name.startswith("AWS_")}


@pytest.mark.usefixtures("objects")
@pytest.mark.parametrize("code", all_examples("sh"))
def test_shell_example(code):
    bash(code)


def without_what_varies(output):
    """Drops the parts of a report that depend on the machine or on the run."""
    output = re.sub(r"^  (kernel|time|memory)  .*\n", "", output, flags=re.MULTILINE)
    return re.sub(r"^(  strategy .*), (uring|pread)$", r"\1", output, flags=re.MULTILINE)


def check_transcript(page):
    """Runs a page's commands in order. A line of "..." stands for lines that are not shown."""
    steps = transcript(page)
    assert steps
    for command, shown in steps:
        printed = without_what_varies(bash(f"exec 2>&1; {command}").decode())
        pieces = re.split(r"^\.\.\.\n", without_what_varies(shown), flags=re.MULTILINE)
        assert re.fullmatch(r"(?:.*\n)*".join(map(re.escape, pieces)), printed), (
            f"$ {command}\n{printed}\n{page} shows:\n{shown}"
        )


def test_the_readme_shows_what_its_commands_print():
    Path("data").mkdir()
    shutil.copy(ROOT / "data/orders.csv", "data")
    check_transcript("README.md")


def test_the_guide_shows_what_its_commands_print():
    shutil.copy(ROOT / "data/orders.csv", ".")
    check_transcript("docs/guide.md")


def test_the_guide_shows_what_its_python_prints():
    shutil.copy(ROOT / "data/orders.csv", ".")
    statements = "".join(examples("docs/guide.md", "pycon"))
    test = doctest.DocTestParser().get_doctest(statements, {}, "docs/guide.md", None, 0)
    results = doctest.DocTestRunner(verbose=False).run(test)
    assert results.attempted > 0
    assert results.failed == 0


@pytest.mark.parametrize("code", all_examples("python"))
def test_python_example(code, client, objects):
    client.register_plugin(Environ(objects), name="environment")
    environment = os.environ | {"DASK_SCHEDULER_ADDRESS": client.scheduler.address}
    bash('"$1" -c "$2"', sys.executable, code, env=environment)


def test_no_example_is_left_to_no_test():
    others = {
        (page, language)
        for page in pages()
        for language in re.findall(r"^```(\w+)", (ROOT / page).read_text(), re.MULTILINE)
        if language not in ("sh", "python")
    }
    built = {
        ("docs/library.md", "cmake"),
        ("docs/library.md", "cpp"),
        ("docs/algorithms.md", "cpp"),
        ("docs/architecture.md", "cpp"),
    }
    compared = {("README.md", "console"), ("docs/guide.md", "console"), ("docs/guide.md", "pycon")}
    assert others == built | compared | {("docs/building.md", "cmake"), ("docs/training.md", "py")}
    installing = {
        page for page in pages() for code in examples(page, "sh") if code.startswith(INSTALLERS)
    }
    assert installing == {"README.md", "docs/building.md"}


@pytest.mark.parametrize("page", pages())
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"[^\[]\]\((?!https:)([^)#]*)#?([^)]*)\)", (ROOT / page).read_text()
    ):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in headings
            ]
