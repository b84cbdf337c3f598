"""What is past a limit is refused before the work, and what is within the budget stays there."""

import json
import os
import re
import subprocess
from pathlib import Path

import pytest

import ladle
from support.inputs import lines, listing, write
from support.remote import refusal, run

MIB = 1 << 20


@pytest.mark.parametrize(
    "call",
    [
        ["-n", 100_000],
        ["-n", "100%"],
        ["-n", 100_000, "-r"],
        ["-n", 100_000, "-f", "csv", "--no-header", "-g", 1],
        ["shuffle"],
        ["-p", 1, "--shuffle"],
    ],
)
def test_too_many_shards_are_refused_before_any_is_written(call):
    write("a.txt", b"a\n" * 100_000)
    # Were the shards begun, the second would be refused for another reason.
    Path("s00002").mkdir()
    done = run(*call, "a.txt", "--shard-records", 1, "-o", "s{}")
    assert b"more than 99,999 shards" in done.stderr
    assert listing() == ["a.txt", "s00002"]


def test_scratch_that_cannot_fit_is_refused_at_once():
    write("a.txt", b"a\n")
    with Path("huge.txt").open("wb") as sparse:
        sparse.write(b"".join(lines(50_000)))
        sparse.truncate(1 << 43)
    for call in (
        ["positions", "--of", "2^50", "-n", "2^50", "--shuffle"],
        ["-n", "2^50", "-r", "--shuffle", "a.txt"],
        ["shuffle", "huge.txt"],
    ):
        assert b"cannot hold" in run(*call, "--temp-dir", ".").stderr


def test_a_row_of_names_over_the_limit():
    write("a.csv", b"a," + b"b" * MIB + b"\nx,1\ny,2\n")
    assert "over the limit of 1 MiB" in refusal("a.csv", "-g", "a")
    assert run("-n", 1, "-g", 1, "a.csv").stdout.endswith(b"\nx,1\ny,2\n")


@pytest.mark.parametrize(("mates", "suffix"), [(8, ""), (2, ".xz"), (2, ".zst"), (8, ".gz")])
def test_mates_fit_the_memory_that_their_refusals_ask_for(mates, suffix):
    text = b"".join(b"%d\n" % number for number in range(1_500_000))
    subprocess.run(["zstd", "-q1", "--zstd=wlog=23", "-o", "m.zst"], input=text, check=True)
    outputs = [f"-o{mate}{suffix}" for mate in range(mates)]
    call = ["-n", "20%", "--paired", *["m.zst"] * mates, *outputs, "--stats-json", "report"]
    memory = 1
    for _ in range(3):  # The outputs may ask for more, and then the inputs.
        if (done := run(*call, "--memory", f"{memory}M")).returncode == 0:
            break
        memory = int(re.search(rb"needs? --memory (\d+)M", done.stderr)[1])
    assert json.loads(Path("report").read_text())["peak_memory_bytes"] <= (memory + 32) * MIB


def test_a_name_that_has_become_a_folder_is_not_replaced():
    write("a.txt", b"a\n")
    os.mkfifo("pipe")
    call = ["ladle", "-p", "1", "a.txt", "pipe", "--shard-records", "1", "-o", "s{}"]
    with subprocess.Popen(call, stderr=subprocess.PIPE) as process:
        with Path("pipe").open("wb") as pipe:  # By now the first shard has been admitted.
            Path("s00001").mkdir()
            write("s00001/mine", b"")
            pipe.write(b"b\n")
        assert b"s00001: cannot replace: Is a directory" in process.stderr.read()
    assert process.returncode == 1
    assert listing() == ["a.txt", "pipe", "s00001"]
    assert Path("s00001/mine").exists()


def test_no_message_can_turn_or_break_a_line():
    name = "a\u202eb\u2028c\u200dé"
    assert r"a\xe2\x80\xaeb\xe2\x80\xa8c" + "\u200dé" in refusal(name)


def test_no_option_puts_a_query_into_a_message():
    write("a.csv", b"a,b\nx,1\n")
    usage = run("--help").stdout.decode()
    options = set(re.findall(r"(--[a-z-]+) [A-Z]", usage))
    assert len(options) > 30
    for url in ("http://127.0.0.1:9/f?sig=SECRET", "127.0.0.1:9/f?a=1&sig=SECRET"):
        for option in ["--", *options - {"--files-from", "--at", "--index"}]:
            if option != "--" or "//" not in url:
                assert b"SECRET" not in run("-n", 1, "a.csv", option, url).stderr, option
        with pytest.raises(ladle.Error) as error:
            ladle.sample("a.csv", 1, group_by=url)
        assert "SECRET" not in str(error.value)
