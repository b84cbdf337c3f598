"""ladle.open: files as a sequence."""

import concurrent.futures
import gzip
import multiprocessing
import os
import pickle
import random
from pathlib import Path

import numpy
import pytest

import ladle
from support.inputs import lines, table, write

RECORDS = lines(30_000)


@pytest.fixture(params=["plain", "indexed", "gzip", "indexed gzip", "many files"])
def records(request):
    text = b"".join(RECORDS)
    if request.param == "many files":
        paths = [write(f"in{i}", b"".join(RECORDS[i : i + 1000])) for i in range(0, 30_000, 1000)]
    else:
        paths = write("in", gzip.compress(text, 1) if "gzip" in request.param else text)
    if "indexed" in request.param:
        ladle.index(paths)
    with ladle.open(paths, threads=3) as opened:
        yield opened


def takes_are_right(records, seed):
    rng = random.Random(seed)
    batches = (rng.choices(range(len(RECORDS)), k=size) for size in (1, 50, 5000))
    return all(records.take(batch) == [RECORDS[i] for i in batch] for batch in batches)


def test_it_behaves_as_a_list(records):
    assert (len(records), records[0], records[-1]) == (30_000, RECORDS[0], RECORDS[-1])
    assert records[900:5:-7] == RECORDS[900:5:-7]
    assert list(records) == RECORDS
    assert records.take([]) == []
    assert records.take(numpy.array([7, 3, 7], "uint64")) == [RECORDS[7], RECORDS[3], RECORDS[7]]
    assert records.__getitems__([2, -2]) == [RECORDS[2], RECORDS[-2]]
    for outside in (30_000, -30_001, 2**70):
        with pytest.raises(IndexError):
            records[outside]
    for no_positions in ([1.0], [True, False]):
        with pytest.raises(TypeError):
            records.take(no_positions)


def test_threads_may_share_it(records):
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        assert all(pool.map(lambda seed: takes_are_right(records, seed), range(8)))


def test_children_of_a_fork_read_beside_their_parent(records):
    def check(seed):
        assert takes_are_right(records, seed)

    check(0)  # The parent now has threads and a queue of reads.
    fork = multiprocessing.get_context("fork")
    children = [fork.Process(target=check, args=[seed], daemon=True) for seed in (1, 2, 3)]
    for child in children:
        child.start()
    check(4)
    for child in children:
        child.join(120)
    assert [child.exitcode for child in children] == [0, 0, 0]


def test_a_pickled_copy_works_in_another_folder(records, monkeypatch):
    pickled = pickle.dumps(records)
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert takes_are_right(pickle.loads(pickled), 1)


@pytest.mark.parametrize(
    ("changed", "message"), [(b"a\nb\nc\n", "had 2 records"), (b"b\na\n", "has changed")]
)
def test_a_copy_refuses_files_that_have_changed(changed, message):
    os.utime(write("in", b"a\nb\n"), (1, 1))
    pickled = pickle.dumps(ladle.open("in"))
    write("in", changed)
    with pytest.raises(ladle.InputError, match=message):
        pickle.loads(pickled)[0]


def test_the_header_is_apart_and_options_apply():
    records = ladle.open(write("in", table(4)), format="csv", save_index=True)
    assert records.header == b"id,label,user,score,note\n"
    assert records[2] == b'2,c,u2,2,"two\nlines"\n'
    assert Path("in.ladle").exists()


def test_the_index_stays_open_until_it_is_closed(caplog):
    ladle.index(write("in", b"".join(RECORDS)))
    descriptors = len(list(Path("/proc/self/fd").iterdir()))
    with ladle.open("in") as records:
        Path("in.ladle").unlink()
        assert takes_are_right(records, 1)
    assert caplog.messages == []
    assert len(list(Path("/proc/self/fd").iterdir())) == descriptors
    with pytest.raises(ladle.UsageError, match="closed"):
        records[0]


def test_a_damaged_index_gives_way_to_a_scan(caplog):
    ladle.index(write("in", b"".join(RECORDS)), block_size=64)
    index = bytearray(Path("in.ladle").read_bytes())
    index[len(index) * 2 // 3] ^= 1
    write("in.ladle", index)
    assert takes_are_right(ladle.open("in", block_size=64), 1)
    assert ["in.ladle" in message for message in caplog.messages] == [True]


def test_a_pipe_is_refused():
    os.mkfifo("pipe")
    with pytest.raises(ladle.UsageError, match="only once"):
        ladle.open("pipe")


class Lengths(ladle.Records):
    __slots__ = ("offset",)

    def __getitem__(self, position):
        return len(super().__getitem__(position)) * self.scale + self.offset

    def take(self, positions):
        self.passes += 1
        return super().take(positions)


def test_a_subclass_keeps_its_indexing_and_its_attributes():
    records = Lengths(write("own.txt", b"a\nbb\nccc\n"))
    records.scale, records.offset, records.passes = 10, 1, 0
    copy = pickle.loads(pickle.dumps(records))
    assert (copy.__getitems__([2, 0, -1]), copy.passes) == ([41, 21, 41], 1)
    assert list(copy) == [21, 31, 41]


def test_locate():
    paths = [write("1.txt", b"a\nb\n"), write("2.txt", b""), write("3.txt", b"c\n")]
    with ladle.open(paths) as records:
        places = [(Path(path).name, row) for path, row in map(records.locate, range(3))]
        assert places == [("1.txt", 0), ("1.txt", 1), ("3.txt", 0)]
        with pytest.raises(IndexError):
            records.locate(3)


def test_a_subclass_may_have_positions_of_its_own():
    class Twice(ladle.Records):
        def __len__(self):
            return 2 * super().__len__()

        def __getitem__(self, position):
            return super().__getitem__(position // 2)

    records = Twice(write("own.txt", b"a\nb\n"))
    assert records.__getitems__([3, 1]) == [b"b\n", b"a\n"]
    assert list(records) == [b"a\n", b"a\n", b"b\n", b"b\n"]
