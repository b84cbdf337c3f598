#!/usr/bin/env python3
"""Records what a release gives, or compares two builds. See "The promises" in docs/building.md."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from promises.comparison import differences
from promises.indexes import FOLDER, INDEXES
from promises.inputs import content, is_compressed
from promises.jobs import JOBS
from promises.recording import RECORDING, promised, recorded
from promises.runner import run


def add_job(program, job, folder):
    line = f"{job}\t{promised(run(program, job, folder))}\n"
    with RECORDING.open("a", encoding="utf-8") as file:
        file.write(line)


def add_index(program, index, folder):
    if is_compressed(index.input):
        (FOLDER / index.input).write_bytes(content(index.input))
    index.place_input(folder)
    options = f"{index.layout} {index.tuning} --index made.ladle".split()
    subprocess.run([program, "index", "-q", *options, index.input], cwd=folder, check=True)
    shutil.copyfile(folder / "made.ladle", index.file)


def add(program):
    """What is recorded already is a promise, and is never rewritten."""
    known = recorded()
    jobs = [job for job in JOBS if job not in known]
    indexes = [index for index in INDEXES if not index.file.exists()]
    for add_one, missing in [(add_job, jobs), (add_index, indexes)]:
        for item in missing:
            with tempfile.TemporaryDirectory() as folder:
                add_one(program, item, Path(folder))
    print(f"added {len(jobs)} jobs and {len(indexes)} indexes")
    return 0


def compare(old, new, only):
    jobs = [job for job in JOBS if only in job]
    differing = 0
    for job in jobs:
        if found := differences(old, new, job):
            differing += 1
            print(job, *found, sep="\n", flush=True)
    print(f"{differing} of {len(jobs)} jobs differ")
    return 1 if differing else 0


def program_at(text):
    return Path(text).absolute()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    modes = parser.add_subparsers(required=True)
    adding = modes.add_parser("add", help="record the jobs and indexes that are missing")
    adding.add_argument("program", type=program_at, help="a released ladle")
    adding.set_defaults(mode=add)
    comparing = modes.add_parser("compare", help="print every difference between two builds")
    comparing.add_argument("old", type=program_at)
    comparing.add_argument("new", type=program_at)
    comparing.add_argument("--only", default="", metavar="TEXT", help="the jobs that contain it")
    comparing.set_defaults(mode=compare)
    arguments = vars(parser.parse_args())
    return arguments.pop("mode")(**arguments)


if __name__ == "__main__":
    sys.exit(main())
