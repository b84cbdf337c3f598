"""Sizes at which 32 bits or the memory run out. They need 20 GB of scratch space."""

import json
import subprocess
from pathlib import Path

import numpy

from support.scripts import bash

MIB = 1 << 20


def positions(population, count):
    return [
        int(line) for line in bash(f"ladle positions --of {population} -n {count} -s 1").split()
    ]


def sparse_file(size, pieces):
    with Path("in").open("wb") as file:
        file.truncate(size)
        for offset, piece in pieces:
            file.seek(offset)
            file.write(piece)


def run_within(budget_mib, script):
    """Runs a script that passes $limits to ladle. Returns its output and the report."""
    output = bash(
        f"limits='-s 1 --temp-dir . --stats-json report --memory {budget_mib}M'; {script}"
    )
    report = json.loads(Path("report").read_text())
    assert report["peak_memory_bytes"] <= (budget_mib + 32) * MIB
    return output, report


def test_more_than_2_to_the_32_records():
    # Every NUL byte is a record, and those that the seed selects hold their own positions.
    records = 2**32 + 2**29
    chosen = positions(records, 200)
    assert chosen[-1] > 2**32
    names = [b"%010d" % position for position in chosen]
    sparse_file(
        records + 10 * len(names), [(chosen[i] + 10 * i, name) for i, name in enumerate(names)]
    )
    for script in (
        "cat in | ladle $limits -z -n 200",
        "ladle $limits -z -n 200 --save-index in",
        "ladle $limits -z -n 200 in",
    ):
        output, report = run_within(16, script)
        assert (output.split(b"\0")[:-1], report["records"]) == (names, records)
    assert report["io"]["scan"]["bytes"] == 0


def test_a_terabyte_of_fixed_size_records():
    records = 10**12 // 16
    chosen = positions(records, 1000)
    names = [b"%016d" % position for position in chosen]
    sparse_file(10**12, zip((16 * position for position in chosen), names, strict=True))
    output, report = run_within(16, "ladle $limits -n 1000 --record-size 16 in")
    assert output == b"".join(names)
    assert (report["io"]["fetch"]["blocks"], report["io"]["scan"]["blocks"]) == (1000, 0)


def test_one_line_of_3_gb():
    sparse_file(3 * 10**9, [(0, b"first\nlong"), (3 * 10**9 - 9, b"end\nlast\n")])
    whole = bash("cksum < in")
    for script in ("ladle $limits -f lines -n 3 in", "cat in | ladle $limits -f lines -n 3"):
        assert run_within(16, script + " | cksum")[0] == whole
    assert run_within(16, "ladle shuffle $limits -f lines in | wc -lc")[0].split() == [
        b"3",
        b"3000000000",
    ]
    assert b"--max-record-bytes" in bash("! ladle -n 1 -f csv -g 1 --memory 16M in 2>&1")


def test_a_billion_positions_in_64_mib():
    command = "ladle positions --of 2^40 -n 1G -s 1 --binary --memory 64M --temp-dir ."
    smaller = numpy.array(positions(2**40, 1000), dtype="<i8")
    count, last, contained = 0, -1, 0
    with subprocess.Popen(
        [*command.split(), "--stats-json", "report"], stdout=subprocess.PIPE
    ) as process:
        while batch := process.stdout.read(8 * MIB):
            values = numpy.frombuffer(batch, "<i8")
            assert (numpy.diff(values, prepend=last) > 0).all()
            contained += (values.take(values.searchsorted(smaller), mode="clip") == smaller).sum()
            count, last = count + len(values), values[-1]
    assert (process.returncode, count, contained) == (0, 10**9, 1000)
    assert 2**40 - 10**5 < last < 2**40
    assert json.loads(Path("report").read_text())["peak_memory_bytes"] <= (64 + 32) * MIB


def test_a_file_larger_than_the_memory_allowed():
    bash("seq 100000000 > in")  # 889 MB.
    for job in ("-n 30M -s 1", "shuffle -s 1"):
        free = bash(f"ladle {job} --temp-dir . in | cksum")
        for limit in ("-d 200000", "-v 600000"):
            assert bash(f"ulimit {limit}; ladle {job} --temp-dir . --threads 2 in | cksum") == free
