"""The command keeps its released flags and report keys. It may gain others."""

import re
import subprocess

import pytest

from promises.recording import DATA
from promises.report_keys import PROBE_REPORT, REPORT, SAMPLE_REPORT, SPLIT_REPORT, departures
from promises.runner import run

FLAGS = dict(line.split("\t") for line in (DATA / "flags.tsv").read_text().splitlines())


def listed_flags(command):
    """Each spelling in the help, with a final = if it takes a value."""
    text = subprocess.check_output([*command.split(), "--help"], text=True)
    return {
        flag + ("=" if value else "")
        for flags, value in re.findall(r"^ +(-\S+)( [A-Z]\S*)?", text, re.MULTILINE)
        for flag in flags.split(",")
    }


@pytest.mark.parametrize("command", FLAGS)
def test_help_lists_every_released_flag(command):
    assert set(FLAGS[command].split()) - listed_flags(command) == set()


def test_version_comes_first():
    assert re.match(rb"ladle \d+\.\d+\.\d+\n", subprocess.check_output(["ladle", "--version"]))


@pytest.mark.parametrize(
    ("job", "shape"),
    [
        ("ladle -n 5 lines.txt", SAMPLE_REPORT),
        ("cat lines.txt.gz | ladle -p 1%", REPORT),
        ("ladle shuffle lines.txt", REPORT),
        ("ladle count lines.txt", REPORT),
        ("ladle index lines.txt", REPORT),
        ("ladle index lines.txt && ladle index --check lines.txt", REPORT),
        ("ladle positions --of 100 -n 5", REPORT),
        ("ladle split --part 1:a --part rest:b lines.txt", SPLIT_REPORT),
        ("ladle split --folds 2 -o {} lines.txt", SPLIT_REPORT),
        ("ladle --probe -n 5 -s 1 --block-size 128 big-lines.txt", PROBE_REPORT),
        ("ladle count --probe -s 1 --block-size 128 big-lines.txt", PROBE_REPORT),
    ],
)
def test_report_has_every_released_key(job, shape, folder):
    assert list(departures(run("ladle", job, folder).calls[-1].report, shape)) == []
