"""1,000 lines of the 2 GB line file, on a Dask cluster of this machine's processes."""

from collections.abc import Callable
from pathlib import Path

import dask.bag
import dask.bag.random
import distributed

import ladle.dask
from harness import Bench, medians, warm
from suites.lines import big_file


def race(bench: Bench, client: distributed.Client, path: Path, label: str) -> None:
    output = bench.folder / "cluster-sample"

    def ours(index: bool) -> Callable[[], object]:
        return lambda: ladle.dask.sample(client, path, 1000, output=output, index=index)

    def theirs() -> None:
        records = dask.bag.read_text(path, blocksize="128MiB")
        output.write_text("".join(dask.bag.random.sample(records, 1000).compute()))

    scanning, indexed, bag = medians([ours(False), ours(True), theirs], rounds=3)
    bench.faster(f"{label}, no index", scanning, "dask.bag", bag, 10)
    bench.faster(f"{label}, index", indexed, "dask.bag", bag)
    output.unlink()


def run(bench: Bench) -> None:
    path = big_file(bench)
    bench.run(bench.ladle("index", path))
    warm(path)
    for workers, label in ((1, "one worker"), (2, "two workers")):
        with (
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address="127.0.0.1:0",
                scheduler_kwargs={"dashboard": False},
            ) as cluster,
            distributed.Client(cluster) as client,
        ):
            race(bench, client, path, label)
