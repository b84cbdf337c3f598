"""`Records.batches`: the order, its division among ranks, resuming, and what it reads."""

import collections
import itertools
import json
import multiprocessing
import os
import pickle
import random
import signal
import subprocess
import sys
import threading
import types
from pathlib import Path

import numpy
import pytest

import ladle
from support.inputs import lines, table, write
from support.scripts import examples
from support.training import samples, write_tar

RECORDS = 3000


@pytest.fixture
def records():
    with ladle.open(write("a.txt", b"".join(lines(RECORDS)))) as opened:
        yield opened


def flat(batches):
    return [record for batch in batches for record in batch]


def in_turns(records, size, world_size, **options):
    ranks = [
        records.batches(size, rank=rank, world_size=world_size, **options)
        for rank in range(world_size)
    ]
    return flat(batch or [] for step in itertools.zip_longest(*ranks) for batch in step)


def make_inputs(kind):
    write("t.csv", table(RECORDS))
    if kind == "tar":
        return write_tar("a.tar", samples(300))
    if kind == "npy":
        return numpy.save("a.npy", numpy.arange(RECORDS * 100).reshape(-1, 100)) or "a.npy"
    if kind == "json":
        return write("a.json", json.dumps([{"id": i} for i in range(RECORDS)]).encode())
    ladle.sample("t.csv", "100%", shard_records=700, output=f"d/{{}}.{kind}")
    return "d"


@pytest.mark.parametrize(
    "kind", ["csv", "csv.zst", "csv.xz", "parquet", "arrow", "tar", "npy", "json"]
)
@pytest.mark.parametrize("is_indexed", [False, True])
def test_epoch_0_is_the_shuffle_on_every_input(kind, is_indexed):
    path = make_inputs(kind)
    order = list(ladle.shuffle(path, seed=5))
    with ladle.open(path, save_index=is_indexed, memory="1M") as records:
        assert flat(records.batches(64, seed=5)) == order
        assert in_turns(records, 7, 3, seed=5, start=101) == order[101:]
        assert in_turns(records, 50, 2, shuffle=False) == list(records)


def test_filters_and_urls(web):
    write("t.csv", table(RECORDS))
    order = list(ladle.shuffle("t.csv", seed=5, where="label=b"))
    with ladle.open(f"{web.url}/t.csv", where="label=b") as records:
        assert in_turns(records, 30, 2, seed=5) == order
        assert records.locate(-1) == (f"{web.url}/t.csv", RECORDS - 2)


def test_an_order_that_is_sorted_on_disk():
    path = write("a.txt", b"".join(b"%d\n" % i for i in range(700_000)))
    order = list(ladle.shuffle(path, seed=2))
    with ladle.open(path, memory="1M") as records:
        assert in_turns(records, 1000, 2, seed=2, start=123_456) == order[123_456:]


def test_any_division_of_any_size_against_a_model():
    rng = random.Random(1)
    for _ in range(150):
        count, size, world_size = rng.randrange(60), rng.randint(1, 9), rng.randint(1, 5)
        start, last = rng.randint(0, count) * rng.randrange(2), rng.choice(["keep", "pad", "drop"])
        path = write("a.txt", b"".join(lines(count)))
        order = list(ladle.shuffle(path, seed=3))
        steps, rest = divmod(count - start, size * world_size)
        with ladle.open(path) as records:
            for rank in range(world_size):
                firsts = range(start + rank * size, count, size * world_size)
                expected = [order[first : first + size] for first in firsts]
                if last == "drop":
                    expected = expected[:steps]
                if last == "pad" and rest:
                    repeats = (order[(rank * size + i) % count] for i in itertools.count())
                    short = flat(expected[steps:])
                    expected[steps:] = [short + list(itertools.islice(repeats, size - len(short)))]
                batches = records.batches(
                    size, seed=3, rank=rank, world_size=world_size, start=start, last=last
                )
                assert (len(batches), list(batches)) == (len(expected), expected)


def test_the_orders_of_the_epochs_are_uniform_and_pinned():
    with ladle.open(write("a.txt", b"a\nb\nc\n")) as records:
        orders = [b"".join(next(records.batches(3, seed=1, epoch=epoch))) for epoch in range(1200)]
    pairs = collections.Counter(zip(orders[::2], orders[1::2], strict=True))
    expected = 600 / 36
    assert sum((count - expected) ** 2 / expected for count in pairs.values()) < 67  # p = 0.001
    assert len(pairs) == 36
    with ladle.open(write("b.txt", b"".join(b"%d\n" % i for i in range(1000)))) as records:
        assert list(map(int, next(records.batches(5, seed=42, epoch=1)))) == [
            603,
            165,
            977,
            965,
            183,
        ]


def test_a_state_resumes_on_another_number_of_ranks(records):
    order = flat(records.batches(RECORDS, seed=9, epoch=4))
    first = records.batches(10, seed=9, epoch=4, rank=2, world_size=3)
    assert flat(itertools.islice(first, 5))[-10:] == order[140:150]
    state = json.loads(json.dumps(first.state_dict()))
    assert state == {"seed": 9, "epoch": 4, "start": 150, "shuffle": True, "records": RECORDS}
    assert list(pickle.loads(pickle.dumps(first))) == list(first)
    resumed = records.batches(25, seed=0, rank=1, world_size=2)
    next(resumed)
    resumed.load_state_dict(state)
    assert next(resumed) == order[175:200]
    resumed.load_state_dict(first.state_dict())
    assert list(resumed) == []
    with pytest.raises(ladle.UsageError, match="is of 5 records"):
        resumed.load_state_dict(state | {"records": 5})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"batch_size": 0}, "batch_size must be"),
        ({"rank": 1}, "needs a world_size"),
        ({"rank": 2, "world_size": 2}, "rank must be from 0 to 1"),
        ({"world_size": 2, "seed": None}, "give a seed"),
        ({"start": RECORDS + 1}, "start must be"),
        ({"epoch": -1}, "epoch must be"),
        ({"last": "fill"}, "last must be"),
    ],
)
def test_wrong_arguments(records, options, message):
    with pytest.raises(ladle.UsageError, match=message):
        records.batches(**{"batch_size": 5, "seed": 1} | options)


@pytest.mark.parametrize("kind", ["csv", "parquet", "arrow"])
def test_record_batches(kind):
    path = make_inputs(kind)
    with ladle.open(path) as records:
        batches = list(records.batches(1100, seed=5, arrow=True))
    assert [batch.num_rows for batch in batches] == [1100, 1100, 800]
    assert (
        flat(batch.to_pylist() for batch in batches)
        == ladle.shuffle(path, seed=5).to_arrow().to_pylist()
    )


def test_the_manuals_recipe_gives_each_worker_its_own_batches(monkeypatch):
    """A stand-in for PyTorch, whose loader takes a batch from each worker in turn."""
    stand_in = types.SimpleNamespace(IterableDataset=object, worker=None)
    stand_in.get_worker_info = lambda: stand_in.worker

    def load(data_set, batch_size, num_workers, collate_fn):
        workers = []
        for number in range(num_workers):
            stand_in.worker = types.SimpleNamespace(id=number, num_workers=num_workers)
            workers.append(iter(data_set))
        return [collate_fn(batch) for step in zip(*workers, strict=True) for batch in step]

    stand_in.DataLoader = load
    monkeypatch.setitem(sys.modules, "torch.utils.data", stand_in)
    Path("corpus").mkdir()
    write("corpus/a.txt", b"".join(lines(1100)))
    names = {"ladle": ladle, "parse": list}
    exec(examples("docs/training.md", "py")[0], names)
    found = flat(names["loader"])
    assert (found[:1100], len(found)) == (list(ladle.shuffle("corpus", seed=1)), 3 * 512)


def test_lookups_and_closing_go_with_a_running_epoch(records):
    batches = records.batches(100, shuffle=False)
    for number, batch in enumerate(itertools.islice(batches, 10)):
        assert batch[0] == records[100 * number]
        batches.close()
    next(batches)
    records.close()
    with pytest.raises(ladle.UsageError, match="closed"):
        next(batches)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_parent_and_child_of_a_fork_both_go_on():
    with ladle.open(write("a.txt", b"".join(lines(200_000))), memory="1M") as records:
        batches = records.batches(500, seed=1)
        next(batches)
        child = multiprocessing.get_context("fork").Process(
            target=lambda: write("child", b"".join(flat(batches)))
        )
        child.start()
        rest = b"".join(flat(batches))
        child.join(60)
    assert Path("child").read_bytes() == rest != b""


def test_a_damaged_index_changes_nothing(caplog):
    path = write("a.txt", b"".join(lines(200_000)))
    order = list(ladle.shuffle(path, seed=1))
    ladle.index(path)
    index = bytearray(Path("a.txt.ladle").read_bytes())
    index[len(index) // 2] ^= 1
    write("a.txt.ladle", index)
    with ladle.open(path) as records:
        assert flat(records.batches(100, seed=1)) == order
    assert "scanning instead" in caplog.text


def test_a_file_that_changes_is_an_error(records):
    write("a.txt", b"short\n")
    with pytest.raises(ladle.InputError, match=r"a\.txt"):
        list(records.batches(10, seed=1))


def test_a_wait_for_a_server_can_be_interrupted_and_resumed(web):
    write("a.txt", b"".join(lines(200_000)))
    ladle.index("a.txt")
    released = threading.Event()

    def hang(request, forward):
        if not released.is_set() and not interrupts:
            interrupts.append(os.kill(os.getpid(), signal.SIGINT))
        released.wait(60)
        return forward(request)

    with ladle.open(f"{web.url}/a.txt") as records:
        batches, interrupts, web.rule = records.batches(10, seed=1), [], hang
        with pytest.raises(KeyboardInterrupt):
            next(batches)
        released.set()
        assert next(batches) == list(ladle.shuffle("a.txt", seed=1))[:10]


MEASURE = """
import json, sys, ladle
def status(file, key):
    return next(int(line.split()[1]) for line in open(file) if line.startswith(key))
records = ladle.open(sys.argv[1], memory="16M", io="pread")
before = status("/proc/self/io", "rchar") - status("/proc/self/io", "wchar")
resident = status("/proc/self/status", "VmHWM")
for batch in records.batches(64, seed=1, **json.loads(sys.argv[2])):
    pass
read = status("/proc/self/io", "rchar") - status("/proc/self/io", "wchar") - before
print(read, status("/proc/self/status", "VmHWM") - resident)
"""


@pytest.mark.parametrize(
    ("name", "options", "most"),
    [
        ("a.txt", {}, 1.2),
        ("a.txt", {"world_size": 2, "last": "pad"}, 1.2),
        ("a.txt", {"world_size": 64}, 0.12),
        ("a.txt", {"shuffle": False}, 1.2),
        ("a.txt.zst", {"world_size": 64, "last": "pad"}, 1.2),
    ],
)
def test_a_rank_reads_little_more_than_the_input_within_its_memory(name, options, most):
    rng = random.Random(1)
    write("a.txt", b"".join(rng.randbytes(500).hex().encode() + b"\n" for _ in range(100_000)))
    ladle.index("a.txt") if name == "a.txt" else ladle.sample("a.txt", "100%", output=name)
    command = [sys.executable, "-c", MEASURE, name, json.dumps(options)]
    # What goes through scratch is written as often as it is read, and so does not count.
    read, kibibytes = map(
        int, subprocess.run(command, capture_output=True, check=True).stdout.split()
    )
    assert read < most * Path(name).stat().st_size
    assert kibibytes < (16 + 32) * 1024
