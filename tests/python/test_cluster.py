"""A cluster writes what one machine does."""

import errno
import functools
import gzip
import os
import pickle
import signal
import subprocess
from pathlib import Path

import pytest

import ladle
import ladle.dask
from support.cluster import interrupt_and_hang, kill_soon
from support.inputs import contents, lines, listing, reads, table, write


def check_sample(client, paths, count=None, task_size="20K", **options):
    options.setdefault("seed", 5)
    alone = ladle.sample(paths, count, output="alone", **options)
    report = ladle.dask.sample(client, paths, count, output="out", task_size=task_size, **options)
    assert Path("out").read_bytes() == Path("alone").read_bytes()
    for key in ("records", "sampled", "seed"):
        assert report[key] == alone[key]
    assert report["io"]["input_blocks"] == alone["io"]["input_blocks"]
    assert not list(Path().glob(".*"))
    return report


@pytest.fixture
def shards():
    """Empty, plain, compressed and indexed tables."""
    paths = [write("0.csv", b""), write("1.csv", b"\xef\xbb\xbf"), write("2.csv", table(0))]
    for number in range(3, 11):
        content = table(200 * number, first=10_000 * number).removesuffix(b"\n" * (number % 2))
        compressed = number % 3 == 0
        paths.append(
            write(
                f"{number}.csv" + ".gz" * compressed,
                gzip.compress(content) if compressed else content,
            )
        )
    ladle.index(paths[-3:], restart_spacing="4K")
    return paths


@pytest.mark.parametrize(
    "options",
    [
        {"count": 0},
        {"count": 7},
        {"count": "70%"},
        {"count": "1M"},
        {"count": 30_000, "replace": True, "shuffle": True},
        {"count": 50, "generator": "reservoir"},
        {"fraction": 0.2},
    ],
)
def test_many_shards(client, shards, options):
    check_sample(client, shards, **options)


@pytest.mark.parametrize(
    ("name", "content", "options"),
    [
        ("lines", b"".join(lines(3000)), {"header_lines": 500}),
        ("long", b"a\n" + b"x" * 90_000 + b"\r\nb\n\n" + b"y" * 50_000, {}),
        ("nul", b"".join(lines(3000)).replace(b"\n", b"\0"), {"zero_terminated": True}),
        ("gaps.jsonl", b'{"a":1}\r\n\r\n\r\n{"b":22}\r\n' * 5000, {}),
        ("binary", bytes(range(251)) * 700 + b"x", {"record_size": 7, "header_bytes": 1}),
        ("quoted.csv", table(4000), {}),
        ("reads.fq", reads(4000), {}),
        ("calls", b"##fileformat=VCF\n" + b"##x\n" * 9000 + b"".join(lines(3000)), {}),
        ("peaks.bed", b"track a=b\n" + b"#c\n".join(lines(3000)), {}),
        ("genes.gff", b"".join(lines(900)) + b"##FASTA\n" + b"".join(lines(3000)), {}),
        ("trees.conllu", b"x\n\n".join(lines(3000)), {}),
        ("log", b"".join(lines(3000)), {"record_start": r"\d*7\D"}),
        ("mates.fq", b"@a/1\nA\n+\nI\n@a/2\nC\n+\nI\n" * 3000, {"interleaved": True}),
        ("dump.tsv", b"a\tb\n" + b"1\tx\\\ny\n" * 9000, {"escape": "\\"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_one_file_divided_by_byte_range(client, name, content, options):
    path = write(name, content)
    for count in (3, "100%"):
        check_sample(client, path, count, **options)
    assert ladle.dask.count(client, path, task_size="9K", **options) == ladle.count(path, **options)


@pytest.mark.parametrize("suffix", [".sam", ".bam"])
def test_alignments_lose_their_claim_to_order_as_on_one_machine(client, suffix):
    body = b"".join(b"r%d\t4\t*\t0\t0\t*\t*\t0\t0\tAC\tII\n" % number for number in range(9000))
    write("a.sam", b"@HD\tVN:1.6\tSO:coordinate\n" + body)
    subprocess.run(["samtools", "view", "-b", "a.sam", "-o", "a.bam"], check=True)
    path = "a" + suffix
    ladle.index(path, restart_spacing="4K")
    check_sample(client, path, 500)
    check_sample(client, path, 500, shuffle=True)
    check_sample(client, [path, path], 500)
    report = ladle.dask.sample(client, path, 500, output="part-{}" + suffix, task_size="5K")
    parts = sorted(Path().glob("part-*"))
    assert [ladle.count(part) for part in parts] == report["parts"]


def test_a_folder_and_a_list(client):
    Path("shards/more").mkdir(parents=True)
    for name in ("shards/a", "shards/more/b", "c"):
        write(name, b"".join(lines(500)))
    report = check_sample(client, "shards", 70, files_from=write("list", b"c\n"))
    assert report["records"] == 1500


def test_the_reports_are_summed_and_each_byte_is_scanned_once(client):
    path = write("in", b"".join(lines(40_000)))
    report = check_sample(client, path, 30, task_size="256K")
    alone = ladle.sample(path, 30, seed=5).report["io"]
    assert alone["scan"]["blocks"] <= report["io"]["scan"]["blocks"] <= alone["scan"]["blocks"] + 8
    assert report["io"]["fetch"]["needed_blocks"] == alone["fetch"]["needed_blocks"]
    assert report["io"]["bound_blocks"] == 30
    assert ladle.dask.index(client, path)["records"] == 40_000
    assert check_sample(client, path, 30, task_size="256K")["io"]["scan"]["blocks"] == 0


@pytest.mark.parametrize("suffix", [".gz", ".zst"])
def test_a_compressed_output_is_the_same_too(client, shards, suffix):
    ladle.sample(shards, "90%", seed=1, output="alone" + suffix)
    ladle.dask.sample(client, shards, "90%", seed=1, output="out" + suffix, task_size="20K")
    assert Path("out" + suffix).read_bytes() == Path("alone" + suffix).read_bytes()


def test_index_and_count(client, shards):
    records = ladle.count(shards)
    assert ladle.dask.count(client, shards) == records
    assert ladle.dask.index(client, shards)["records"] == records
    assert ladle.dask.index(client, shards, check=True)["records"] == records
    assert ladle.dask.count(client, sorted(Path().glob("*.csv*"))) == records


def test_a_damaged_index_is_passed_over(client, caplog):
    path = write("in", b"".join(lines(4000)))
    ladle.index(path)
    index = Path("in.ladle").read_bytes()
    write("in.ladle", index[:20] + b"\xff" + index[21:])
    ladle.dask.sample(client, path, 100, seed=1, output="out", task_size="50K")
    assert Path("out").read_bytes() == b"".join(ladle.sample(path, 100, seed=1, index=False))
    assert len(caplog.messages) == 1
    assert "scanning instead" in caplog.messages[0]


def test_parts_each_have_the_header(client, shards):
    report = ladle.dask.sample(
        client, shards, 500, seed=1, output="part-{}.csv.gz", task_size="40K"
    )
    parts = sorted(Path().glob("part-*"))
    assert [ladle.count(part) for part in parts] == report["parts"]
    assert parts[1].name == "part-000002.csv.gz"
    assert gzip.decompress(parts[1].read_bytes()).startswith(b"\xef\xbb\xbfid,label")
    assert list(ladle.sample(parts, "100%")) == list(ladle.sample(shards, 500, seed=1))
    with pytest.raises(ladle.InputError, match=r"part-000002\.csv\.gz to .*older files"):
        ladle.dask.sample(client, shards, 500, output="part-{}.csv.gz")


@pytest.mark.parametrize("first", [0, 1])
def test_parts_and_shards_are_not_mixed_in_a_folder(client, shards, first):
    ways = [{}, {"shard_records": 100}]
    ladle.dask.sample(client, shards, 500, output="out/{}.csv", **ways[first])
    before = listing()
    with pytest.raises(ladle.InputError, match="would pass for part of this output"):
        ladle.dask.sample(client, shards, 500, output="out/{}.csv", **ways[1 - first])
    assert listing() == before


def test_no_record_or_position_passes_through_the_scheduler(client, monkeypatch):
    sizes = []

    def measured(method):
        def call(*arguments, **options):
            result = method(*arguments, **options)
            sizes.append(len(pickle.dumps(arguments[1] if len(arguments) > 1 else result)))
            return result

        return call

    monkeypatch.setattr(client, "map", measured(client.map))
    monkeypatch.setattr(client, "gather", measured(client.gather))
    check_sample(client, write("in", b"".join(lines(100_000))), "100%", task_size="1M")
    assert 0 < sum(sizes) < 60_000


@pytest.mark.parametrize(
    ("paths", "options", "error", "message"),
    [
        (["a.csv", "missing"], {}, FileNotFoundError, "missing"),
        (["a.csv", "other.csv"], {}, ladle.InputError, "header differs"),
        (["a.csv", "broken.csv"], {}, ladle.InputError, "never closed"),
        (["a.csv", "/dev/null"], {}, ladle.UsageError, "shared storage"),
        (["a.csv", "out"], {"format": "lines"}, ladle.UsageError, "also an input"),
        (["a.csv"], {"output": "."}, IsADirectoryError, "directory"),
        (["a.csv"], {"output": "/dev/null"}, ladle.UsageError, "not a regular file"),
        (["a.csv"], {"output": "p{}", "shuffle": True}, ladle.UsageError, "nothing fills"),
        (["a.csv"], {"output": "none/out"}, FileNotFoundError, "none/out"),
        (["a.csv"], {"index": "out"}, ladle.UsageError, "name of an index"),
        (["a.csv"], {"probe": True}, ladle.UsageError, "probe works on one machine"),
        (["a.csv"], {"trace": "t.csv"}, ladle.UsageError, "trace works on one machine"),
    ],
)
def test_a_failure_leaves_the_folder_as_it_was(client, paths, options, error, message):
    write("a.csv", b"x,y\n1,2\n")
    write("other.csv", b"x,z\n1,2\n")
    write("broken.csv", b'x,y\n1,"2\n')
    write("out", b"old")
    before = listing()
    with pytest.raises(error, match=message):
        ladle.dask.sample(client, paths, 1, **({"output": "out"} | options))
    assert (listing(), Path("out").read_bytes()) == (before, b"old")


def test_a_workers_refusal_arrives_as_it_was_raised(client):
    with pytest.raises(FileNotFoundError) as raised:
        client.submit(ladle.count, Path("missing").absolute()).result()
    assert isinstance(raised.value, ladle.Error)
    assert raised.value.errno == errno.ENOENT


def test_an_output_keeps_its_link_and_permissions_and_temp_dir_is_the_clients(client):
    Path("scratch").mkdir()
    write("target", b"old").chmod(0o640)
    Path("out").symlink_to("target")
    path = write("in", b"".join(lines(100)))
    check_sample(client, path, "50k", replace=True, shuffle=True, memory="1M", temp_dir="scratch")
    assert Path("out").is_symlink()
    assert Path("target").stat().st_mode & 0o777 == 0o640


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can give a file away")
def test_an_output_keeps_its_owner(client):
    os.chown(write("out", b"old"), 12345, 23456)
    check_sample(client, write("in", b"".join(lines(100))), 10)
    status = Path("out").stat()
    assert (status.st_uid, status.st_gid) == (12345, 23456)


@pytest.mark.parametrize("stage", ["counting", "fetching", "measuring", "writing"])
def test_an_interrupt_leaves_no_output_no_scratch_and_no_running_step(client, stage):
    def interrupt(now, done, total):
        if now == stage and done > 0:
            os.kill(os.getpid(), signal.SIGINT)

    path = write("in", b"".join(lines(50_000)))
    write("out00001", b"old")
    with pytest.raises(KeyboardInterrupt):
        ladle.dask.shuffle(
            client, path, output="out{}", shard_bytes="20K", task_size="20K", progress=interrupt
        )
    assert (listing(), Path("out00001").read_bytes()) == (["in", "out00001"], b"old")
    assert not any(client.run(lambda: bool(ladle.dask._worker.STEPS._running)).values())


def test_an_interrupt_does_not_wait_for_a_worker_that_hangs(client, at_step, monkeypatch):
    monkeypatch.setattr(ladle.dask._workers, "SECONDS_TO_STOP", 0)
    workers = client.run(os.getpid).values()
    at_step("fetching", functools.partial(interrupt_and_hang, os.getpid()))
    try:
        with pytest.raises(KeyboardInterrupt):
            ladle.dask.shuffle(client, write("in", b"".join(lines(5000))), output="out")
        assert listing() == ["acted", "in"]
    finally:
        for worker in workers:
            os.kill(worker, signal.SIGCONT)


def test_progress_shows_on_the_client(client, capsys):
    path = write("in", b"".join(lines(5000)))
    ladle.dask.shuffle(client, path, output="out", task_size="50K", progress=True)
    assert "ladle: fetching 100%, 5 of 5 steps" in capsys.readouterr().err
    ladle.dask.shuffle(client, path, output="out")
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    "stage", ["opening", "scanning", "sifting", "selecting", "fetching", "measuring", "writing"]
)
def test_a_worker_is_killed_mid_job(client, shards, at_step, stage):
    at_step(stage, kill_soon)
    options = {"group_by": "user", "shuffle": True, "shard_bytes": "9K", "seed": 1}
    ladle.sample(shards, "30%", output="alone/{}", **options)
    ladle.dask.sample(client, shards, "30%", output="out/{}", task_size="20K", **options)
    assert contents("out") == contents("alone")


def test_a_log_that_grows_is_sampled_as_it_was(client, at_step):
    content = b"".join(lines(3000))
    path = write("log", content).absolute()
    at_step("selecting", lambda: path.write_bytes(content + b"more\n"))
    ladle.dask.sample(client, path, "100%", output="out", task_size="40K")
    assert Path("out").read_bytes() == content


def test_a_file_that_is_rewritten_is_an_error(client, at_step):
    path = write("log", b"a\n" * 50_000).absolute()
    at_step("selecting", lambda: path.write_bytes(b"b\n" * 50_000))
    with pytest.raises(ladle.InputError, match="rewritten"):
        ladle.dask.sample(client, path, 10, output="out")


def test_one_worker_gives_the_same(client, shards, monkeypatch):
    worker = next(iter(client.nthreads()))
    monkeypatch.setattr(client, "map", functools.partial(client.map, workers=[worker]))
    check_sample(client, shards, 100)


def test_a_task_may_have_only_bad_lines_but_a_file_may_not(client):
    bad = b"oops\n" * 2000
    path = write("m.jsonl", b'{"a":1}\n' * 1000 + bad + b'{"a":2}\n' * 1000)
    assert ladle.dask.count(client, path, skip_bad=True, task_size="4K") == 2000
    with pytest.raises(ladle.InputError, match="all its lines are bad"):
        ladle.dask.count(client, write("bad.jsonl", bad), skip_bad=True, task_size="4K")


def test_stray_rows_are_no_records_in_any_piece(client):
    rows = b"a\t5\n" * 50
    write(
        "a.tsv",
        b"id\tn\n" + (rows + b"\t\nid\tn\nTotal\t1\n") * 60 + rows + b"Grand total\t9\n\t\n",
    )
    assert check_sample(client, "a.tsv", "100%", task_size="1K")["records"] == 61 * 50 + 60
    write("cut.jsonl", b'{"a":1}\n' * 900 + b'{"a":')
    with pytest.raises(ladle.InputError, match="--skip-bad"):
        ladle.dask.count(client, "cut.jsonl", task_size="1K")
    assert check_sample(client, "cut.jsonl", "100%", "1K", skip_bad=True)["records"] == 900


def test_the_output_says_that_the_input_is_a_table(client):
    write("words", b"name,city\n" + b"ann,rome\n" * 9)
    ladle.dask.sample(client, "words", 1, output="o.csv")
    assert Path("o.csv").read_bytes() == b"name,city\nann,rome\n"
    with pytest.raises(ladle.UsageError, match="not converted"):
        ladle.dask.sample(client, "o.csv", 1, output="o.fastq")


def test_contigs_are_merged_as_on_one_machine(client):
    vcf = b"##fileformat=VCFv4.2\n##contig=<ID=%d>\n#CHROM\tPOS\n%d\t1\n"
    check_sample(client, [write(f"{i}.vcf", vcf % (i, i)) for i in (3, 1, 2, 7)], 3)
    assert Path("out").read_bytes().count(b"##contig") == 4


def test_what_would_leak_or_part_mates_is_refused(client):
    Path("d").mkdir()
    write("d/train.txt", b"a\n")
    write("d/test.txt", b"b\n")
    mates = [write("other.fq", b"@x\nA\n+\nI\n"), *(write(f"{i}.fq", reads(9, i)) for i in (1, 2))]
    write("a.sam", b"r\t99\tc\t1\t9\t1M\t=\t1\t9\tA\tI\n" * 2)
    write("late.sam", b"r\t0\tc\t1\t9\t1M\t*\t0\t0\tA\tI\n" * 9000 + Path("a.sam").read_bytes())
    for paths, check in [
        ("d", "pooled-splits"),
        (mates, "parted-mates"),
        ("late.sam", "parted-mates"),
    ]:
        with pytest.raises(ladle.InputError, match=f"--allow {check}"):
            ladle.dask.sample(client, paths, 1, output="out")
        check_sample(client, paths, 1, allow=check)
    assert check_sample(client, "a.sam", 1)["sampled"] == 2
    assert ladle.dask.index(client, "d", glob="train*")["records"] == 1
