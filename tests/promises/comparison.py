"""Every difference between two builds' outcomes of a job, promised or not."""

import tempfile
from pathlib import Path

from promises.recording import digest
from promises.runner import run

MEASURED = {"seconds", "peak_memory_bytes", "kernel_read_bytes"}


def flattened(name, value):
    if not isinstance(value, dict):
        return {name: value}
    return {
        path: leaf
        for key, inner in value.items()
        if key not in MEASURED
        for path, leaf in flattened(f"{name}.{key}", inner).items()
    }


def described(data):
    return f"{len(data)} bytes, {digest(data)}"


def observations(program, job, folder):
    # More threads would make the counts of reads and the order of notes vary.
    outcome = run(program, job, folder, ["--threads", "1"])
    seen = {f"file {name}": described(data) for name, data in outcome.files.items()}
    for number, call in enumerate(outcome.calls, 1):
        seen[f"call {number} status"] = call.status
        seen[f"call {number} stdout"] = described(call.stdout)
        seen[f"call {number} stderr"] = call.stderr.decode(errors="backslashreplace")
        seen |= flattened(f"call {number} report", call.report)
    return seen


def differences(old_program, new_program, job):
    with tempfile.TemporaryDirectory() as parent:
        # Both run under one path, which can show in messages and in the names of indexes.
        folder = Path(parent, "job")
        folder.mkdir()
        old = observations(old_program, job, folder)
        folder.rename(Path(parent, "old"))
        folder.mkdir()
        new = observations(new_program, job, folder)
    return [
        f"  {key}\n    old: {old.get(key, 'absent')!r}\n    new: {new.get(key, 'absent')!r}"
        for key in old | new
        if old.get(key, "absent") != new.get(key, "absent")
    ]
