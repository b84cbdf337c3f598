"""A cluster's report counts each byte that the kernel read once."""

import threading

import distributed
import pytest

import ladle.dask
from ladle import _engine
from ladle.dask._kernel_reads import KernelReads, measured, total_bytes
from support.inputs import write


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([], None),
        ([None], None),
        ([("a", 5, 5)], 0),
        ([("a", 30, 40), None, ("a", 0, 10)], 20),
        ([("a", 5, 20), ("a", 0, 10)], 20),
        ([("a", 0, 100), ("a", 10, 20), ("a", 30, 110)], 110),
        ([("a", 0, 10), ("b", 0, 10)], 20),
    ],
)
def test_the_total_is_the_union_in_each_process(stretches, expected):
    assert total_bytes(stretch and KernelReads(*stretch) for stretch in stretches) == expected


def test_processes_are_told_apart(client):
    on_workers = client.run(measured, int).values()
    assert len({reads.process for _, reads in [*on_workers, measured(int)]}) == 3


def test_steps_that_overlap_in_one_process_count_once(monkeypatch, tmp_path):
    both_running = threading.Barrier(2, timeout=60)
    reads = []
    index = _engine.index

    def index_beside_the_other(*arguments):
        both_running.wait()
        reads.append(4096)
        both_running.wait()
        return index(*arguments)

    monkeypatch.setattr(_engine, "index", index_beside_the_other)
    monkeypatch.setattr(_engine, "kernel_read_bytes", lambda: sum(reads))
    with distributed.Client(
        processes=False,
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        protocol="tcp",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=tmp_path,
        set_as_default=False,
    ) as client:
        report = ladle.dask.index(client, [write("a", b"a\n"), write("b", b"b\n")])
    assert report["io"]["kernel_read_bytes"] == 2 * 4096
