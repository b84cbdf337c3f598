"""Runs a job: steps joined by ` && `, in a folder that holds the inputs that they name.

A step is `[NAME=VALUE] ladle ARGUMENT...`, perhaps after `cat FILE |` or before `< FILE`; or it is
one of EDITS and a file. An argument `@NAME` is the URL of that input, on a server of the job's own.
"""

import contextlib
import fcntl
import json
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

from promises.inputs import MODIFIED, content, is_compressed, place
from promises.server import serving


@dataclass
class Call:
    status: int
    stdout: bytes
    stderr: bytes
    report: dict | None


@dataclass
class Outcome:
    calls: list[Call]
    # Every file that the job made or changed.
    files: dict[str, bytes]
    read_compressed: bool


def flipped(data, offset):
    return data[:offset] + bytes([data[offset] ^ 1]) + data[offset:][1:]


EDITS = {
    "touch": lambda path: place(path, path.read_bytes(), MODIFIED + 1),
    "append-line": lambda path: place(path, path.read_bytes() + b"one more\n"),
    "join-first-lines": lambda path: place(path, path.read_bytes().replace(b"\n", b" ", 1)),
    "cut-short": lambda path: place(path, path.read_bytes()[:-10]),
    "damage-start": lambda path: place(path, flipped(path.read_bytes(), 20)),
    "damage-end": lambda path: place(path, flipped(path.read_bytes(), -40)),
    "mkdir": Path.mkdir,
    "have": lambda path: None,  # To name an input is to make it, here for a job on its folder.
}


@contextlib.contextmanager
def piped(data):
    """Arguments of `subprocess.run` for a pipe. One filled beforehand is read alike every time."""
    read_end, write_end = os.pipe()
    with os.fdopen(read_end, "rb") as reader:
        with os.fdopen(write_end, "wb") as writer:
            with contextlib.suppress(PermissionError):
                fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, max(len(data), 1))
            fits = len(data) <= fcntl.fcntl(writer, fcntl.F_GETPIPE_SZ)
            if fits:
                writer.write(data)
        yield {"stdin": reader} if fits else {"input": data}


def call(program, words, folder, options=()):
    environment = {key: value for key, value in os.environ.items() if key != "LADLE_INDEX_DIR"}
    report_file = folder / "report.json"
    with contextlib.ExitStack() as stack:
        source = {"stdin": subprocess.DEVNULL}
        if words[0] == "cat":
            source = stack.enter_context(piped((folder / words[1]).read_bytes()))
            words = words[3:]
        if "<" in words:
            source = {"stdin": stack.enter_context((folder / words[-1]).open("rb"))}
            words = words[:-2]
        if any(word.startswith("@") for word in words):
            url = stack.enter_context(serving(folder))
            words = [f"{url}/{word[1:]}" if word.startswith("@") else word for word in words]
            environment["no_proxy"] = "127.0.0.1"
        start = words.index("ladle")
        environment.update(word.split("=") for word in words[:start])
        arguments = [*words[start + 1 :], "--stats-json", report_file.name, *options]
        done = subprocess.run(
            [program, *arguments],
            cwd=folder,
            env=environment,
            capture_output=True,
            timeout=120,
            **source,
        )
    report = json.loads(report_file.read_text()) if report_file.exists() else None
    report_file.unlink(missing_ok=True)
    return Call(done.returncode, done.stdout, done.stderr, report)


def run(program, job, folder, options=()):
    """`options` are added to every call of `program`."""
    steps = [shlex.split(step) for step in job.split(" && ")]
    names = [word.removeprefix("@") for words in steps for word in words]
    given = {name: content(name) for name in names if content(name) is not None}
    for name, data in given.items():
        place(folder / name, data)
    calls = []
    for words in steps:
        if words[0] not in EDITS:
            calls.append(call(program, words, folder, options))
            continue
        EDITS[words[0]](folder / words[1])
        if words[1] in given:
            given[words[1]] = (folder / words[1]).read_bytes()
    found = {
        str(path.relative_to(folder)): path.read_bytes()
        for path in sorted(folder.rglob("*"))
        if path.is_file()
    }
    files = {name: data for name, data in found.items() if data != given.get(name)}
    return Outcome(calls, files, any(map(is_compressed, given)))
