"""Indexes that a release wrote are still used as they are."""

import shutil

import pytest

from promises.indexes import INDEXES
from promises.runner import call


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: index.input)
def test_index_is_used(index, folder):
    index.place_input(folder)
    shutil.copy(index.file, folder)

    def ladle(arguments):
        done = call("ladle", f"ladle {arguments} {index.layout} {index.input}".split(), folder)
        assert done.status == 0, done.stderr
        return done

    for request, needs_records in [("count", False), ("-n 3 -s 1", True), ("-n 100% -s 1", True)]:
        indexed, scanned = ladle(request), ladle(f"{request} --no-index")
        assert indexed.stdout == scanned.stdout
        # Notes about the input itself are the same; one about the index would not be.
        assert indexed.stderr == scanned.stderr
        assert indexed.report["io"]["index"]["bytes"] > 0
        if index.can_seek or not needs_records:
            assert indexed.report["io"]["scan"]["bytes"] == 0
    assert ladle(f"index --check {index.tuning}").report["records"] == scanned.report["records"]
    assert (folder / index.file.name).read_bytes() == index.file.read_bytes()
