"""Runs the command on URLs, and holds the result against that of local files."""

import json
import subprocess
from pathlib import Path


def run(*arguments, **options):
    return subprocess.run(
        ["ladle", *map(str, arguments)], capture_output=True, timeout=120, **options
    )


class Job:
    """A command that must succeed."""

    def __init__(self, *arguments):
        seed = [] if arguments[0] in ("count", "index") else ["--seed", 7]
        done = run(*arguments, *seed, "--stats-json", ".report")
        assert done.returncode == 0, done.stderr.decode()
        self.output = done.stdout
        self.notes = done.stderr.decode()
        self.report = json.loads(Path(".report").read_text())
        self.io = self.report["io"]


def same_as_local(base, *arguments):
    """An argument that begins with @ is a file's name here, and under `base` there."""
    local = Job(*(str(word).removeprefix("@") for word in arguments))
    remote = Job(*(f"{base}/{word[1:]}" if str(word)[0] == "@" else word for word in arguments))
    assert remote.output == local.output
    assert remote.report["records"] == local.report["records"]
    assert "remote" not in local.io
    return remote


def refusal(*arguments, status=1):
    """The last line of a sample that must fail, and leave no output. Any other is a note."""
    done = run("-n", 100, *arguments, "-o", "refused")
    assert done.returncode == status, done.stderr.decode()
    assert not Path("refused").exists()
    *notes, line = done.stderr.decode().splitlines()
    assert all(note.startswith("ladle: note: ") for note in notes)
    return line


def changing(change):
    """A proxy's rule that lets `change` edit each reply."""

    def rule(request, forward):
        reply = forward(request)
        change(reply)
        return reply

    return rule
