"""Samples, mixes and shuffles on a Dask cluster of this machine's processes."""

import contextlib
import functools
import multiprocessing
import shutil
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import dask.bag
import dask.bag.random
import dask.dataframe
import distributed
import numpy

import ladle.dask
from harness import MIB, Bench, medians, warm
from suites.lines import big_file
from suites.preprocessing import mix_command, scored_shards
from suites.shards import corpus, tenth_of_corpus

# The size of tasks that cuts the corpus into 10,000.
SMALL = 200_000


@contextlib.contextmanager
def local_cluster(workers: int) -> Iterator[distributed.Client]:
    """Each worker has one thread. The scheduler runs in this process."""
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
        yield client


def output_folder(bench: Bench) -> Path:
    return bench.folder / "out-cluster"


def clear_outputs(bench: Bench) -> None:
    shutil.rmtree(output_folder(bench), ignore_errors=True)
    output_folder(bench).mkdir()


def sampling(bench: Bench, client: distributed.Client, label: str) -> None:
    path = big_file(bench)
    bench.run(bench.ladle("index", path))
    warm(path)
    output = output_folder(bench) / "sample"

    def ours(index: bool) -> Callable[[], object]:
        return lambda: ladle.dask.sample(client, path, 1000, output=output, index=index)

    def theirs() -> None:
        records = dask.bag.read_text(path, blocksize="128MiB")
        output.write_text("".join(dask.bag.random.sample(records, 1000).compute()))

    scanning, indexed, bag = medians([ours(False), ours(True), theirs], rounds=3)
    bench.faster(f"1,000 lines, {label}, no index", scanning, "dask.bag", bag, 10)
    bench.faster(f"1,000 lines, {label}, index", indexed, "dask.bag", bag)


def mix(bench: Bench, client: distributed.Client, **options: Any) -> None:
    """The job of `mix_command`."""
    shards = scored_shards(bench)
    ladle.dask.mix(
        client,
        [ladle.Source(shards / "web", "70%"), ladle.Source(shards / "code", "30%")],
        budget="40M",
        size_by="tokens",
        where="score>=0.5",
        seed=1,
        shard_bytes="64M",
        output=output_folder(bench) / "{}.jsonl.zst",
        **options,
    )


def shuffle(bench: Bench, client: distributed.Client, path: Path, **options: Any) -> None:
    output = output_folder(bench) / "{}.jsonl"
    ladle.dask.shuffle(client, path, seed=1, shard_bytes="64M", output=output, **options)


def shuffle_data_frame(bench: Bench) -> None:
    """Deals the rows to random partitions, and shuffles each. That is quicker than a sort."""
    frame = dask.dataframe.read_json(corpus(bench), lines=True, blocksize=64 * MIB)
    frame = frame.map_partitions(
        lambda part: part.assign(lot=numpy.random.default_rng().integers(2**62, size=len(part)))
    )
    shuffled = frame.shuffle("lot").map_partitions(lambda part: part.sort_values("lot"))
    shuffled.drop(columns="lot").to_json(str(output_folder(bench) / "*.jsonl"))


def show_stages(bench: Bench, work: str, job: Callable[..., None]) -> None:
    starts: dict[str, float] = {}
    rows: dict[str, str] = {}

    def note(stage: str, _: int, steps: int) -> None:
        seconds = time.perf_counter() - starts.setdefault(stage, time.perf_counter())
        rows[stage] = f"{seconds:.2f} s, {steps:,} steps"

    clear_outputs(bench)
    job(progress=note)
    for stage, measured in rows.items():
        bench.row(f"{work}, {stage}", measured)


def against_one_machine(bench: Bench, client: distributed.Client) -> None:
    warm(corpus(bench), *scored_shards(bench).glob("*/*"))
    shards = ("--threads", 2, "--shard-bytes", "64M", "-o")
    mix_alone = mix_command(bench, *shards, output_folder(bench) / "{}.jsonl.zst")
    shuffle_alone = bench.ladle(
        "shuffle", corpus(bench), "--temp-dir", bench.folder, *shards, "out-cluster/{}.jsonl"
    )
    our_shuffle = functools.partial(shuffle, bench, client, corpus(bench))
    race = functools.partial(medians, before=lambda: clear_outputs(bench))

    ours, alone = race([lambda: mix(bench, client), lambda: bench.run(mix_alone)], rounds=5)
    bench.within("the mix, two workers", ours, "one machine", alone, 1.7)
    ours, alone = race([our_shuffle, lambda: bench.run(shuffle_alone)], rounds=5)
    bench.within("a shuffle into shards, two workers", ours, "one machine", alone, 1.7)
    ours, frames = race([our_shuffle, lambda: shuffle_data_frame(bench)], rounds=3)
    bench.faster("a shuffle into shards, two workers", ours, "dask.dataframe", frames, 5)
    show_stages(bench, "the mix", functools.partial(mix, bench, client))
    show_stages(bench, "the shuffle", our_shuffle)
    small_tasks = functools.partial(shuffle, bench, client, tenth_of_corpus(bench), task_size=SMALL)
    show_stages(bench, "a shuffle of 1,000 tasks", small_tasks)


def peak_memory_bytes() -> int:
    """The peak of this program. getrusage would also count that of the program that started it."""
    status = Path("/proc/self/status").read_text()
    return int(status.partition("VmHWM:")[2].split()[0]) * 1024


def client_cost(bench: Bench, path: Path) -> tuple[float, int]:
    """The processor time of the client and the scheduler, and the growth of their peak memory."""
    with local_cluster(2) as client:
        before = peak_memory_bytes()
        start = time.process_time()
        shuffle(bench, client, path, task_size=SMALL)
        return time.process_time() - start, peak_memory_bytes() - before


def many_tasks(bench: Bench) -> None:
    costs = []
    for path in (tenth_of_corpus(bench), corpus(bench)):
        clear_outputs(bench)
        # A new process has a peak of its own.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
            costs.append(process.submit(client_cost, bench, path).result())
    (few_seconds, few_bytes), (seconds, size) = costs
    work = "client and scheduler, 10,000 tasks"
    bench.within(work, seconds, "1,000 tasks", few_seconds, 12)
    memory = f"{size / few_bytes:.1f}x the memory ({size / MIB:.0f} MiB, {few_bytes / MIB:.0f} MiB)"
    bench.row(work, memory, "<= 12x", size <= 12 * few_bytes)


def busiest_worker(bench: Bench, client: distributed.Client) -> None:
    for work, job in (
        ("the mix", functools.partial(mix, bench, client)),
        ("the shuffle", functools.partial(shuffle, bench, client, corpus(bench))),
    ):
        clear_outputs(bench)
        before = client.run(time.process_time)
        job()
        seconds = [end - before[worker] for worker, end in client.run(time.process_time).items()]
        share = max(seconds) / sum(seconds)
        measured = f"{share:.0%} of the workers' processor time"
        bench.row(f"{work}, the busiest of 8 workers", measured, "<= 20%", share <= 0.2)


def run(bench: Bench) -> None:
    clear_outputs(bench)
    with local_cluster(1) as client:
        sampling(bench, client, "one worker")
    with local_cluster(2) as client:
        sampling(bench, client, "two workers")
        against_one_machine(bench, client)
    with local_cluster(8) as client:
        busiest_worker(bench, client)
    many_tasks(bench)
    shutil.rmtree(output_folder(bench))
