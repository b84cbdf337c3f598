"""Objects behind a proxy that takes 30 ms for each request, and passes 100 MB/s in all."""

import contextlib
import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from unittest import mock

import botocore.config
import botocore.handlers
import botocore.session

import ladle.dask
from harness import MIB, Bench, Command, medians, shell, warm
from suites.cluster import local_cluster
from suites.lines import big_file
from suites.parquet import inputs as parquet_inputs
from suites.shards import corpus
from support import servers
from support.proxy import Forward, Proxy, Reply, Request

ROUND_TRIP = 0.03
BYTES_PER_SECOND = 100e6
OBJECTS = 1000


def download(url: str) -> Command:
    return ["curl", "--silent", "--fail", "--noproxy", "*", url]


def traffic(bench: Bench, proxy: Proxy, command: Command) -> str:
    proxy.forget()
    bench.run(command)
    return f"{proxy.sent_bytes / 1e6:.1f} MB in {len(proxy.requests):,} requests"


def lines(bench: Bench, proxy: Proxy, files: Path) -> None:
    path = big_file(bench)
    for name in ("indexed.txt", "plain.txt"):
        (files / name).symlink_to(path)
    bench.run(bench.ladle("index", path, "--index", files / "indexed.txt.ladle"))
    warm(path)
    indexed = bench.ladle("-n", 1000, f"{proxy.url}/indexed.txt")
    probed = bench.ladle("-n", 1000, "--probe", f"{proxy.url}/plain.txt")
    scanned = bench.ladle("-n", 1000, f"{proxy.url}/plain.txt")
    whole = download(f"{proxy.url}/plain.txt")
    by_index, by_probe, by_scan, by_shuf, by_curl = bench.race(
        indexed, probed, scanned, shell('"$@" | shuf -n 1000', *whole), whole, rounds=3
    )
    bench.faster("1,000 lines, indexed", by_index, "curl | shuf -n", by_shuf, 15)
    moved = traffic(bench, proxy, indexed)
    bench.row("1,000 lines, indexed", moved, "<= 15 MB", proxy.sent_bytes <= 15e6)
    bench.faster("1,000 lines by --probe", by_probe, "curl | shuf -n", by_shuf, 5)
    bench.row("1,000 lines by --probe", traffic(bench, proxy, probed))
    bench.within("1,000 lines without an index", by_scan, "the download", by_curl, 1.15)


def rows(bench: Bench, proxy: Proxy, files: Path) -> None:
    path = parquet_inputs(bench)["corpus"]
    (files / "corpus.parquet").symlink_to(path)
    warm(path)
    url = f"{proxy.url}/corpus.parquet"
    sample = bench.ladle("-n", 100, url)
    ours, by_curl = bench.race(sample, download(url), rounds=3)
    bench.faster("100 rows of the Parquet corpus", ours, "the download", by_curl, 4)
    bench.row("100 rows of the Parquet corpus", traffic(bench, proxy, sample))


def shards(bench: Bench, proxy: Proxy, store: servers.Seaweed) -> None:
    # The first thousand stay.
    cut = shell(
        'head -c 1G "$1" | (cd "$2" && split -C 1M -d -a 4) && rm "$2"/x1*', big_file(bench)
    )
    folder = bench.folder_of("objects", cut)
    bench.run(bench.ladle("index", folder))
    for path in sorted(folder.iterdir()):  # Each index after its object.
        store.put(f"bench/corpus/{path.name}", path.read_bytes())
    sample = bench.ladle("-n", 1000, "s3://bench/corpus/")
    work = f"1,000 records of {OBJECTS:,} indexed objects"
    [seconds] = bench.race(sample, rounds=3)
    trips = seconds / ROUND_TRIP
    bench.row(work, f"{trips:.0f} round trips' time ({seconds:.2f} s)", "<= 150", trips <= 150)
    bench.row(work, traffic(bench, proxy, sample))


def bare_upload(path: Path, proxy: Proxy) -> None:
    """Sends the file in pieces, several at once and without checksums, so only the link counts."""
    piece = 16 * MIB
    unchecked = botocore.config.Config(
        s3={"payload_signing_enabled": False}, request_checksum_calculation="when_required"
    )
    store = botocore.session.get_session().create_client(
        "s3", "us-east-1", endpoint_url=proxy.url, config=unchecked
    )
    # The proxy never answers "100 Continue", for which botocore would wait a second.
    store.meta.events.unregister("before-call.s3", botocore.handlers.add_expect_header)
    with path.open("rb") as file, ThreadPoolExecutor(8) as threads:

        def put(offset: int) -> None:
            body = os.pread(file.fileno(), piece, offset)
            store.put_object(Bucket="bench", Key=f"bare/{offset}", Body=body)

        list(threads.map(put, range(0, path.stat().st_size, piece)))


def uncompressed(request: Request, forward: Forward) -> Reply:
    """SeaweedFS would compress text, at a quarter of the link's speed."""
    request.headers["content-type"] = "image/jpeg"
    return forward(request)


def uploads(bench: Bench, proxy: Proxy) -> None:
    path = corpus(bench)
    warm(path)
    proxy.rule = uncompressed
    output = "s3://bench/shuffled/{}.jsonl"
    alone = bench.ladle("shuffle", path, "--shard-bytes", "64M", "-o", output, "--seed", 1)

    with local_cluster(2) as client:
        on_cluster, on_one, bare = medians(
            [
                lambda: ladle.dask.shuffle(
                    client, path, seed=1, shard_bytes="64M", output=output, temp_dir=bench.folder
                ),
                lambda: bench.run([*alone, "--temp-dir", bench.folder]),
                lambda: bare_upload(path, proxy),
            ],
            rounds=3,
        )
    bench.within("a shuffle into S3", on_one, "a bare upload", bare, 1.3)
    bench.within("a shuffle into S3, two workers", on_cluster, "a bare upload", bare, 1.3)


@contextlib.contextmanager
def scratch_folder(bench: Bench) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=bench.folder) as name:
        yield Path(name)


def run(bench: Bench) -> None:
    try:
        with (
            scratch_folder(bench) as folder,
            servers.nginx(folder) as web,
            Proxy(web.port, ROUND_TRIP, BYTES_PER_SECOND) as proxy,
        ):
            lines(bench, proxy, web.files)
            rows(bench, proxy, web.files)
        with (
            scratch_folder(bench) as folder,
            servers.seaweed(folder) as store,
            Proxy(store.port, ROUND_TRIP, BYTES_PER_SECOND) as proxy,
            mock.patch.dict(os.environ, servers.variables_for(proxy.url)),
        ):
            shards(bench, proxy, store)
            uploads(bench, proxy)
    except servers.NotInstalledError as error:
        bench.missing_peers.add(str(error))
