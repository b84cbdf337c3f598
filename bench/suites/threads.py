"""The busiest thread's share of processor time with --threads 16, which limits any speed-up."""

import contextlib
import os
import subprocess
import time
from pathlib import Path

from harness import Bench, Command, warm
from suites.lines import big_file
from suites.reads import big_fastq
from suites.shards import gzip_shards, zstd_shards
from suites.tables import big_table, table_of_many_groups

LARGEST_SHARE = 0.15


def busiest_share(command: Command) -> float:
    """The kernel forgets a thread's time when it ends, so this keeps looking."""
    process = subprocess.Popen([str(word) for word in command], stdout=subprocess.DEVNULL)
    nanoseconds: dict[str, int] = {}
    has_ended = False
    while not has_ended:
        time.sleep(0.005)
        has_ended = bool(os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOHANG | os.WNOWAIT))
        for thread in Path(f"/proc/{process.pid}/task").iterdir():
            with contextlib.suppress(FileNotFoundError, ProcessLookupError):
                nanoseconds[thread.name] = int((thread / "schedstat").read_text().split()[0])
    if process.wait() != 0:
        raise RuntimeError(f"{command} failed")
    return max(nanoseconds.values()) / sum(nanoseconds.values())


def run(bench: Bench) -> None:
    lines, table, groups = big_file(bench), big_table(bench), table_of_many_groups(bench)
    # The kernel writes to one file on one thread at a time, so the output is discarded.
    parts = ("split", "--part", f"80%:{os.devnull}", "--part", f"rest:{os.devnull}")
    for work, options, path in (
        ("1,000 lines", ("-n", 1000), lines),
        ("1 million lines", ("-n", "1M"), lines),
        ("half of the lines", ("-n", "50%"), lines),
        ("-p 10%", ("-p", "10%"), lines),
        ("1 million, with replacement", ("-n", "1M", "-r"), lines),
        ("10%, and the rest", ("-n", "10%", "--rest", os.devnull), lines),
        ("shuffle, --memory 256M", ("shuffle", "--memory", "256M"), lines),
        ("shuffle, --memory 8G", ("shuffle", "--memory", "8G"), lines),
        ("1,000 reads", ("-n", 1000), big_fastq(bench)),
        ("1,000 weighted rows", ("-n", 1000, "-w", "weight"), table),
        ("10 of each of 20,000 groups", ("-n", 10, "-g", "group"), groups),
        ("10% of each group", ("-n", "10%", "-g", "group"), groups),
        ("10% of the keys", ("-p", "10%", "-k", "group"), groups),
        ("a split", parts, groups),
        ("a stratified split", (*parts, "-g", "group"), groups),
        ("a keyed split", (*parts, "-k", "group"), groups),
        ("1,000 of 64 zstd shards", ("-n", 1000), zstd_shards(bench)),
        ("a shuffle of 64 gzip shards", ("shuffle",), gzip_shards(bench)),
    ):
        warm(*(path.iterdir() if path.is_dir() else [path]))
        limits = ("--threads", 16, "--no-index", "--temp-dir", bench.folder)
        share = busiest_share(bench.ladle(*options, *limits, path))
        bench.row(work, f"{share:.0%}", f"<= {LARGEST_SHARE:.0%}", share <= LARGEST_SHARE)
