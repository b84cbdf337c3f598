"""Indexes that a release wrote are used as they are, or migrated by one scan."""

import shutil

import pytest

from promises.indexes import INDEXES
from promises.runner import call


class Placed:
    """An input and its released index, in a folder."""

    def __init__(self, index, folder):
        index.place_input(folder)
        shutil.copy(index.file, folder)
        self._index, self._folder = index, folder

    def ladle(self, arguments):
        words = f"ladle {arguments} {self._index.layout} {self._index.input}".split()
        done = call("ladle", words, self._folder)
        assert done.status == 0, done.stderr
        return done

    def is_unchanged(self):
        return (self._folder / self._index.file.name).read_bytes() == self._index.file.read_bytes()


def named(name):
    return next(index for index in INDEXES if index.input == name)


@pytest.mark.parametrize("index", INDEXES, ids=lambda index: index.input)
def test_index_is_used(index, folder):
    placed = Placed(index, folder)
    ladle = placed.ladle
    if index.needs_migration:
        ladle("-n 3 --explain")
        assert placed.is_unchanged()
        migrating = ladle("-p 0.5 -s 1")
        assert b"one scan renews it" in migrating.stderr
        assert migrating.stdout == ladle("-p 0.5 -s 1 --no-index").stdout

    for request, needs_records in [("count", False), ("-n 3 -s 1", True), ("-n 100% -s 1", True)]:
        indexed, scanned = ladle(request), ladle(f"{request} --no-index")
        assert indexed.stdout == scanned.stdout
        # Notes about the input itself are the same; one about the index would not be.
        assert indexed.stderr == scanned.stderr
        assert indexed.report["io"]["index"]["bytes"] > 0
        if index.can_seek or not needs_records:
            assert indexed.report["io"]["scan"]["bytes"] == 0

    assert ladle(f"index --check {index.tuning}").report["records"] == scanned.report["records"]
    assert placed.is_unchanged() != index.needs_migration


def test_verbatim_has_the_rules_of_the_release(folder):
    placed = Placed(named("hollow.csv"), folder)
    counted = placed.ladle("count --verbatim")
    assert counted.report["records"] > 1200
    assert counted.report["io"]["scan"]["bytes"] == 0
    assert placed.is_unchanged()
    assert placed.ladle("count").report["records"] == 1200


def test_an_index_that_must_stay_gives_way_to_a_scan(folder):
    placed = Placed(named("hollow.csv"), folder)
    counted = call("ladle", ["ladle", "count", "@hollow.csv"], folder)
    assert counted.stdout == b"1200\n"
    assert b"scanning instead" in counted.stderr
    assert placed.is_unchanged()
