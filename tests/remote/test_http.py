"""URLs give what local copies do, from nginx, and move no more than they must."""

import gzip
import os
import pickle
import random
import re
import shutil
import subprocess
import threading
import time
from pathlib import Path

import pyarrow as pa
import pytest

import ladle
import ladle.dask
from support.inputs import lines, reads, table, write
from support.parquet import TINY_PAGES, by_duckdb, by_polars, by_pyarrow, plain_table, random_table
from support.remote import Job, changing, refusal, run, same_as_local
from support.scripts import bash

MIB = 1 << 20
LINES = b"".join(lines(120_000))
TABLE = table(20_000)


@pytest.fixture
def big():
    return write("big.txt", LINES * 4)


def predicted(*arguments):
    """The bytes and the requests of --explain."""
    explained = run(*arguments, "--explain").stderr.decode()
    size, unit, requests = re.search(r"remote +about (\S+) (.)iB in ([\d,]+)", explained).groups()
    return float(size) * {"K": 1 << 10, "M": MIB}[unit], int(requests.replace(",", ""))


def moved_by(job):
    return job.io["remote"]["bytes"], job.io["remote"]["requests"]


def assert_within_twofold(estimates, values):
    for estimate, value in zip(estimates, values, strict=True):
        assert value / 2 <= estimate <= value * 2


def round_trips(web):
    """Requests that began within one delay of each other did not wait for each other."""
    rounds, began = 0, 0
    for request in web.requests:
        if request.time >= began + web.delay:
            rounds, began = rounds + 1, request.time
    return rounds


def test_every_format_and_codec(web):
    write("a.csv", TABLE)
    write("a.fq", reads(20_000))
    write("a.jsonl", b'{"a": 1}\n{"b": [2]}\n' * 9000)
    write("wide.csv", TABLE.decode().encode("utf-16"))
    write("long head.vcf", b"##fileformat=VCFv4.2\n" + b"##x=y\n" * 90_000 + b"#CHROM\n" + LINES)
    write("a.sam", b"@SQ\tSN:c\tLN:9\n" + b"r\t0\tc\t1\t9\t1M\t*\t0\t0\tA\tI\n" * 9000)
    write("empty.txt", b"")
    write("one é.txt", b"x")
    write("just opened.txt", LINES[: 64 << 10])
    bash("samtools view -b a.sam -o a.bam; gzip -k a.csv; bzip2 -k a.csv; xz -k a.csv; zstd a.csv")
    for path in sorted(Path().iterdir()):
        job = same_as_local(web.url, "-n", 500, "--no-index", f"@{path}")
        same_as_local(web.url, "count", f"@{path}")
        has_long_head = path.name in ("wide.csv", "long head.vcf")
        assert job.io["remote"]["bytes"] <= path.stat().st_size * (2 if has_long_head else 1)
    same_as_local(web.url, "-n", 5, "--record-size", 64, "@just opened.txt")


MODES = [
    ["-n", 40],
    ["-n", "30%"],
    ["-n", 300, "-r", "--shuffle"],
    ["-n", 40, "--strategy", "seek"],
    ["-n", 40, "--strategy", "stream"],
    ["-n", 40, "--rest", "/dev/null"],
    ["-p", 0.001],
    ["-n", 9, "-g", "label", "-w", "score"],
    ["-n", 2, "-k", "user"],
    ["--budget", "2K"],
    ["--at", "positions"],
    ["shuffle", "--memory", "1M"],
    ["split", "-g", "label", "--part", "10%:/dev/stdout", "--part", "rest:/dev/null"],
]


@pytest.mark.parametrize("indexed", [[], [0, 1, 2, 3, 4, 5], [0, 2, 3]])
def test_every_mode_over_remote_and_local_files(web, indexed):
    names = [f"{number}.csv" + ".gz" * (number == 2) for number in range(6)]
    for number, name in enumerate(names):
        content = table(6000 * (number != 1), first=6000 * number)
        write(name, gzip.compress(content) if number == 2 else content)
    for number in indexed:
        Job("index", names[number])
    write("positions", b"29999\n5\n5\n13000\n")
    for mode in MODES:
        same_as_local(web.url, *mode, *(name if name == "4.csv" else f"@{name}" for name in names))


@pytest.mark.parametrize("folder_of_server", ["", "no-ranges/"])
def test_the_content_type_says_that_it_is_a_table(web, folder_of_server):
    write("export", b"name,city\n" + b"ann,rome\n" * 90_000)
    url = f"{web.url}/{folder_of_server}export"
    assert Job("count", url).output == b"90001\n"
    web.rule = changing(
        lambda reply: reply.headers.update({"content-type": "Text/CSV; header=present"})
    )
    assert Job("count", url).output == b"90000\n"


def test_a_login_page_in_place_of_a_table_is_refused(web):
    write("a.csv", b"\n<!DOCTYPE HTML>\n<html><body>Sign in</body></html>\n")
    assert "a.csv: this is a web page" in refusal(f"{web.url}/a.csv")
    assert Job("count", "-f", "lines", f"{web.url}/a.csv").notes == ""


def test_mates(web):
    write("1.fq", reads(9000, 1))
    write("2.fq", reads(9000, 2))
    for base in (web.url, f"{web.url}/no-ranges"):
        Job("-n", 50, "--paired", f"{base}/1.fq", f"{base}/2.fq", "-o", "a", "-o", "b")
        assert Path("a").read_bytes() == Job("-n", 50, "1.fq").output
        assert Path("b").read_bytes() == Job("-n", 50, "2.fq").output


def test_the_report_counts_what_the_server_sent(web, big):
    job = same_as_local(web.url, "-n", 100, "--no-index", "@big.txt")
    sent = {"requests": len(web.requests), "bytes": web.sent_bytes, "retries": 0}
    assert job.io["remote"] == sent
    assert web.sent_bytes == big.stat().st_size  # It was downloaded once.
    assert {request.method for request in web.requests} == {"GET"}
    assert all("if-match" in request.headers for request in web.requests[1:])
    write("a", b"a")
    told = run("-n", 1, "--stats", "--no-index", f"{web.url}/a").stderr.decode()
    assert "remote     1 B in 1 request, 0 repeated" in told


@pytest.mark.parametrize("options", [[], ["--probe"], ["--record-size", 4]])
def test_a_sparse_sample_moves_little_and_is_predicted(web, big, options):
    if not options:
        Job("index", big)
    web.delay = 0.01
    sample = ["-n", 100, "--connections", 16, *options]
    job = same_as_local(web.url, *sample, "@big.txt")
    assert job.io["remote"]["bytes"] < big.stat().st_size / 5
    assert 8 <= web.most_in_flight <= 16
    if "--probe" not in options:
        assert_within_twofold(predicted(*sample, f"{web.url}/big.txt"), moved_by(job))


def test_a_distant_server_is_not_assumed_to_be_fast(web, big):
    Job("index", big)
    web.delay = 0.3
    same_as_local(web.url, "-n", 100, "@big.txt")
    assert web.sent_bytes < big.stat().st_size / 5


@pytest.mark.parametrize("memory", ["1M", "1G"])
def test_a_scan_is_predicted(web, big, memory):
    job = Job(*(sample := ["-n", 9, "--no-index", "--memory", memory, f"{web.url}/big.txt"]))
    assert_within_twofold(predicted(*sample), moved_by(job))


def test_a_fetch_that_cannot_be_predicted_is_not_taken_for_a_download(web, big):
    Job("index", big)
    write("positions", b"5\n")
    for mode in (["--at", "positions"], ["--budget", "1K"]):
        sample = [*mode, f"{web.url}/big.txt"]
        assert predicted(*sample)[0] < MIB
        assert b"and what the chosen records need" in run(*sample, "--explain").stderr
        assert predicted(*sample, "--rest", "rest")[0] > 0.9 * big.stat().st_size


@pytest.mark.parametrize("mode", [["-p", "0.1%"], ["-p", "0.1%", "-k", "id"]])
def test_a_share_flows_before_the_download_ends(web, mode):
    size = (
        write("a.csv", b"id,x\n" + b"".join(b"%d,%060d\n" % (i, i) for i in range(200_000)))
        .stat()
        .st_size
    )
    has_flowed = threading.Event()

    def hold_back_the_end(request, forward):
        if request.headers["range"].endswith(f"-{size - 1}"):
            has_flowed.wait(60)
        return forward(request)

    web.rule = hold_back_the_end
    command = ["ladle", *mode, "-s", "7", "--no-index", "--threads", "2", f"{web.url}/a.csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        start = process.stdout.readline() + process.stdout.readline()
        assert web.sent_bytes < size
        has_flowed.set()
        assert start + process.stdout.read() == Job(*mode, "a.csv").output


def test_probing_many_objects_with_long_records(web):
    names = [f"@{number}.txt" for number in range(4)]
    for number, name in enumerate(names):
        write(name[1:], b"".join(lines(6000, longest=3000, seed=number)) + b"x" * 400_000)
    assert same_as_local(web.url, "-n", 150, "--probe", *names).report["strategy"] == "probe"


def test_objects_are_opened_and_fetched_side_by_side(web):
    names = [str(write(f"{number:02}.txt", LINES[:200_000])) for number in range(40)]
    Job("index", *names)
    web.delay = 0.05
    same_as_local(web.url, "-n", 80, *(f"@{name}" for name in names))
    assert len(web.requests) <= 40 * 4 + 80
    assert round_trips(web) < 40


@pytest.mark.parametrize("mode", [["-n", "30%"], ["-n", 9, "--rest", "/dev/null"]])
def test_small_objects_that_give_many_records_are_fetched_side_by_side(web, mode):
    names = [str(write(f"{number:02}.txt", LINES[:200_000])) for number in range(40)]
    write(names[7], b"x" * 200_000 + b"\n" + LINES[:100_000])
    Job("index", *names)
    remote = [f"@{name}" for name in names]
    same_as_local(web.url, *mode, "--memory", "100M", *remote)  # In several rounds.
    web.forget()
    web.delay = 0.1
    same_as_local(web.url, *mode, *remote)
    assert round_trips(web) < 40


def test_small_objects_come_once_even_without_room_to_keep_them(web):
    names = [f"@{write(f'{number}.txt', LINES[:60_000])}" for number in range(150)]
    same_as_local(web.url, "-n", 9, "--memory", "1M", "--no-index", *names)
    assert web.sent_bytes < 1.1 * 150 * 60_000


def test_a_compressed_object_is_entered_by_its_index(web):
    write("a.gz", gzip.compress(random.Random(1).randbytes(6 * MIB).hex("\n", 40).encode(), 1))
    Job("index", "a.gz", "--restart-spacing", "128K")
    job = same_as_local(web.url, "-n", 5, "@a.gz")
    assert job.io["remote"]["bytes"] < Path("a.gz").stat().st_size / 5
    Job("index", "--check", f"{web.url}/a.gz")


@pytest.mark.parametrize("suffix", ["gz", "zst"])
def test_indexing_a_compressed_object_downloads_it_once(web, suffix):
    write("a", random.Random(1).randbytes(3 * MIB).hex("\n", 40).encode())
    Job("-n", "100%", "a", "-o", name := f"a.{suffix}")
    Job("index", f"{web.url}/{name}", "--index", f"{name}.ladle")
    assert web.sent_bytes < Path(name).stat().st_size + MIB  # Its head comes twice.
    Job("index", "--check", f"{web.url}/{name}")


def test_an_uploaded_index_must_fit(web, big):
    Job("index", big)
    assert same_as_local(web.url, "-n", 9, "@big.txt").io["scan"]["bytes"] == 0
    expected = Job("-n", 9, big).output

    os.utime(big, (time.time() + 5,) * 2)
    older = Job("-n", 9, f"{web.url}/big.txt")
    assert "older than the object" in older.notes
    assert older.output == expected

    os.utime("big.txt.ladle", (time.time() + 9,) * 2)
    assert Job("-n", 9, f"{web.url}/big.txt").io["scan"]["bytes"] == 0
    write("big.txt", big.read_bytes()[:-2] + b"\n\n")
    assert "contents have changed" in same_as_local(web.url, "-n", 9, "@big.txt").notes


def test_a_damaged_index_among_many_gives_way_to_a_scan(web):
    names = [str(write(f"{number}.txt", LINES[:300_000])) for number in range(5)]
    Job("index", *names)
    write("3.txt.ladle", b"\xff" * 20 + Path("3.txt.ladle").read_bytes()[20:])
    job = same_as_local(web.url, "-n", 50, *(f"@{name}" for name in names))
    assert "3.txt.ladle: cannot use this index" in job.notes


def test_an_index_of_a_url_is_local_and_bound_to_its_etag(web, big, monkeypatch):
    url = f"{web.url}/big.txt?token=SECRET"
    assert "LADLE_INDEX_DIR" in run("index", url).stderr.decode()
    assert "LADLE_INDEX_DIR" in refusal(url, "--save-index", status=2)
    Job("index", url, "--index", "own.ladle")
    assert Job("-n", 9, url, "--index", "own.ladle").io["scan"]["bytes"] == 0

    Path("indexes").mkdir()
    monkeypatch.setenv("LADLE_INDEX_DIR", "indexes")
    expected = Job("-n", 9, url, "--save-index").output
    [index] = Path("indexes").iterdir()
    assert index.name.startswith("big.txt.")
    assert b"SECRET" not in index.read_bytes() + bytes(index)
    assert index.stat().st_mode & 0o077 == 0
    again = Job("-n", 9, url.replace("SECRET", "OTHER"))
    assert (again.output, again.io["scan"]["bytes"]) == (expected, 0)
    Job("index", "--check", url)

    os.utime(big, (1e9, 1e9))  # nginx makes its ETag of that.
    assert "the object has changed" in Job("-n", 9, url).notes


WRITERS = {
    "pyarrow": lambda rows, path: by_pyarrow(rows, path, row_group_size=700, **TINY_PAGES),
    "polars": lambda rows, path: by_polars(rows, path, row_group_size=900, data_page_size=500),
    "duckdb": by_duckdb,
}


@pytest.mark.parametrize("writer", WRITERS)
def test_parquet(web, writer):
    names = [f"@year={year}/part.parquet" for year in (1, 2, 3)]
    for number, name in enumerate(names):
        Path(name[1:]).parent.mkdir()
        WRITERS[writer](plain_table(6000, first=6000 * number), name[1:])
    for mode in (["-n", 20], ["-n", "60%"], ["-n", 2, "-g", "year", "--columns", "id"], ["count"]):
        same_as_local(web.url, *mode, *names)
    same_as_local(f"{web.url}/no-ranges", "-n", 20, *names)
    by_pyarrow(random_table(random.Random(3), 4000), "nested.parquet", **TINY_PAGES)
    same_as_local(web.url, "-n", 30, "@nested.parquet")


def labelled_noise(rows, seed=1):
    chance = random.Random(seed)
    words = [chance.randbytes(20).hex() for _ in range(rows // 10)]
    return pa.table(
        {
            "label": [chance.choice("abc") for _ in range(rows)],
            "word": [chance.choice(words) for _ in range(rows)],
            "noise": [chance.randbytes(30) for _ in range(rows)],
        }
    )


def test_parquet_is_predicted_by_its_chosen_columns(web):
    by_polars(labelled_noise(100_000), "a.parquet")
    job = Job(*(sample := ["-n", 20, "--columns", "word", f"{web.url}/a.parquet"]))
    assert_within_twofold(predicted(*sample)[:1], moved_by(job)[:1])


def test_the_deciding_columns_of_parquet_files_are_fetched_side_by_side(web):
    names = [f"@{number}.parquet" for number in range(40)]
    for number, name in enumerate(names):
        by_pyarrow(labelled_noise(6000, number), name[1:], row_group_size=2000)
    web.delay = 0.1
    same_as_local(web.url, "-n", 2, "-g", "label", *names)
    assert round_trips(web) < 40
    web.delay = 0
    same_as_local(web.url, "-n", 2, "-g", "word", "--memory", "1M", *names)


def test_page_headers_are_scouted_side_by_side_even_among_decoys(web):
    """Some values are whole Parquet files, with page headers of their own."""
    decoy = Path(by_pyarrow(plain_table(300), "decoy.parquet", **TINY_PAGES)).read_bytes()
    chance = random.Random(1)
    values = [decoy if row % 500 == 0 else chance.randbytes(3000) for row in range(10_000)]
    pages = {"data_page_size": 100_000, "write_batch_size": 8, "use_dictionary": False}
    by_pyarrow(pa.table({"a": values}), "a.parquet", compression="none", **pages)
    web.delay = 0.01
    same_as_local(web.url, "-n", 5, "@a.parquet")
    assert web.most_in_flight > 8
    assert web.sent_bytes < Path("a.parquet").stat().st_size / 3


@pytest.mark.parametrize("mebibytes", [1, 40])
def test_memory_stays_within_the_bound(nginx, web, monkeypatch, mebibytes):
    write("big.txt", LINES * 25)
    Job("index", "big.txt")
    monkeypatch.setenv("CURL_CA_BUNDLE", str(nginx.certificate))
    url = f"{nginx.secure_url}/big.txt"
    for job in (
        ["-n", 1000, url],
        ["-n", 1000, url, "--no-index"],
        ["-n", 1000, f"{nginx.secure_url}/no-ranges/big.txt"],
        ["shuffle", url, "-o", "/dev/null"],
        ["-n", 500, *[url] * 400, "--connections", 5000],
    ):
        report = Job(*job, "--memory", f"{mebibytes}M", "--threads", 8).report
        assert report["peak_memory_bytes"] <= (mebibytes + 64) * MIB, job[:3]


def test_nothing_is_loaded_for_local_files(web):
    write("a", b"a\n")
    debug = os.environ | {"LD_DEBUG": "files"}
    assert b"libcurl" not in run("-n", 1, "a", env=debug).stderr
    assert b"libcurl" in run("-n", 1, f"{web.url}/a", env=debug).stderr


def test_lists_may_be_urls_and_outputs_may_not(web):
    write("a.txt", LINES[:1000])
    write("list", f"{web.url}/a.txt\n".encode())
    write("positions", b"3\n")
    taken = Job("--at", f"{web.url}/positions", "--files-from", f"{web.url}/list").output
    assert taken == lines(4)[3]
    write("list", b"a.txt\n")
    assert "only URLs" in refusal("--files-from", f"{web.url}/list")
    assert "cannot be written" in refusal("a.txt", "--rest", f"{web.url}/rest", status=2)
    assert "begins with https" in refusal("gs://bucket/a.txt")


def test_an_experiment(web):
    write("a.txt", LINES[:400_000])
    sweeps = ["--counts", "10,100", "--block-sizes", "4K", "--data-size", "1M", "--memories", "1M"]
    done = run("experiment", "-o", "results", *sweeps, f"{web.url}/a.txt?token=SECRET")
    assert done.returncode == 0, done.stderr
    written = b"".join(path.read_bytes() for path in Path("results").iterdir())
    assert f"{web.url}/a.txt".encode() in written
    assert b"SECRET" not in written + done.stdout + done.stderr


def test_python(web, big):
    url = f"{web.url}/big.txt"
    sample = ladle.sample(url, 20, seed=1, connections=2)
    assert list(sample) == list(ladle.sample(big, 20, seed=1))
    assert sample.report["io"]["remote"]["requests"] == len(web.requests)
    with pytest.raises(FileNotFoundError):
        ladle.count(f"{web.url}/missing")

    ladle.index(big)
    wanted = [lines(8)[7], lines(2)[1]]
    records = ladle.open(url)
    assert records.take([7, 1]) == wanted
    if (child := os.fork()) == 0:
        os._exit(records.take([120_007, 240_001]) != wanted)
    assert os.waitpid(child, 0)[1] == 0
    assert records.take([360_007, 120_001]) == wanted

    with pytest.raises(ladle.InputError, match="no ranges"):
        pickle.loads(pickle.dumps(ladle.open(f"{web.url}/no-ranges/big.txt")))[0]
    pickled = pickle.dumps(records)
    assert pickle.loads(pickled)[7] == wanted[0]
    os.utime(big, (1e9, 1e9))
    with pytest.raises(ladle.InputError, match="has changed"):
        pickle.loads(pickled)[7]
    with pytest.raises(ladle.InputError, match="changed"):
        records[200_000]


def test_dask(web, client):
    write("0.csv", TABLE)
    write("1.csv.gz", gzip.compress(TABLE))
    shutil.copy("0.csv", "2.csv")
    ladle.index("2.csv")
    by_pyarrow(plain_table(9000), "a.parquet", row_group_size=1000)
    for names in (["0.csv", "1.csv.gz", "2.csv"], ["a.parquet"]):
        urls = [f"{web.url}/{name}?token=SECRET" for name in names]
        report = ladle.dask.sample(client, urls, 300, seed=1, output="out", task_size="100K")
        assert Path("out").read_bytes() == b"".join(
            [(alone := ladle.sample(names, 300, seed=1)).header, *alone]
        )
        assert report["io"]["remote"]["requests"] == len(web.requests)
        web.forget()

    with pytest.raises(FileNotFoundError) as raised:
        ladle.dask.count(client, [*urls, f"{web.url}/missing?token=SECRET"])
    keys = client.run_on_scheduler(lambda dask_scheduler: repr(dask_scheduler.transition_log))
    logs = repr(client.get_worker_logs())
    assert "ladle-opening" in keys
    assert "missing" in logs
    assert "SECRET" not in f"{raised.value} {keys} {logs}"
