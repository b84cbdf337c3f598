"""Outputs to S3: whole objects, no uploads left open, and sets that a reader can check."""

import itertools
import random
import signal
import subprocess
import threading
from pathlib import Path

import pytest

import ladle
from support.bucket import Folder
from support.inputs import lines, table, write
from support.proxy import Reply
from support.remote import Job, run

MIB = 1 << 20
SHARDS = ["shuffle", "in.csv", "--shard-records", 400, "--seed", 1, "-o"]


def large(name, mebibytes):
    rng = random.Random(1)
    return write(
        name, b"".join(rng.randbytes(1 << 15).hex().encode() + b"\n" for _ in range(mebibytes * 16))
    )


def local_files(pattern):
    return {path.name: path.read_bytes() for path in Path().glob(pattern)}


def is_completion(request):
    return request.method == "POST" and "uploadId" in request.target


def error_reply(status, code):
    return Reply(status).with_body(f"<Error><Code>{code}</Code></Error>".encode())


@pytest.fixture
def shards():
    write("in.csv", table(1000))
    assert run(*SHARDS, "p{}.csv").returncode == 0
    return local_files("p0*")


def test_every_output_of_a_sample(out, libcurl):
    write("in.csv", table(1000))
    names = {"-o": "a b+é.csv.zst", "--rest": "rest.jsonl", "--save-positions": "positions"}
    for place in (str, out.__truediv__):
        Job(
            "-n",
            50,
            "in.csv",
            *itertools.chain(*((key, place(name)) for key, name in names.items())),
        )
    assert out.data() == {name: Path(name).read_bytes() for name in names.values()}
    assert out.open_uploads() == []


def test_python_and_empty_objects(out):
    path = write("in", b"".join(lines(100)))
    ladle.sample(path, 0, output=out / "empty")
    ladle.split(path, folds=2, output=out / "fold{}", seed=1, stats_json=out / "report.json")
    ladle.split(path, folds=2, output="fold{}", seed=1)
    written = out.data()
    assert b'"records": 100' in written.pop("report.json")
    assert written == local_files("fold*") | {"empty": b""}


@pytest.mark.parametrize("memory", ["1M", "1G"])
def test_a_large_object_goes_in_equal_parts_side_by_side(out, s3, memory):
    path = large("in", 36)
    s3.delay = 0.2
    job = Job("-p", 1, path, "-o", out / "copy", "--memory", memory)
    assert out.contents() == {"copy": path.read_bytes()}
    sizes = sorted(
        int(each.headers["content-length"]) for each in s3.requests if each.method == "PUT"
    )
    assert sizes[1:] == [8 * MIB] * 4
    assert s3.most_in_flight > 1
    assert job.io["remote"]["sent_bytes"] >= path.stat().st_size
    assert (job.io["scratch"]["bytes"] > 0) == (memory == "1M")
    assert job.report["peak_memory_bytes"] < (65 if memory == "1M" else 128) * MIB


def test_no_object_is_completed_before_all_are_uploaded_and_the_manifest_is_last(out, s3, shards):
    Job(*SHARDS[:-3], "-o", out / "p{}.csv")
    changes = [each for each in s3.requests if each.method == "PUT" or is_completion(each)]
    assert [each.method for each in changes] == ["PUT"] * 5 + ["POST"] * 5
    assert ".unfinished" in changes[5].target
    assert ".manifest" in changes[-1].target
    assert out.contents()["_p00001.csv.manifest"].decode().split() == [
        out / name for name in sorted(shards)
    ]
    assert ladle.count(out / "") == 1000


def spoil(kind, request, forward):
    if kind == "busy":
        return error_reply(503, "SlowDown")
    if kind == "error in a 200":
        return (
            error_reply(200, "InternalError") if request.method == "POST" else error_reply(500, "")
        )
    if kind == "damaged":
        request.body = request.body[:-1] + b"?" * bool(request.body)
        return forward(request) if request.method == "PUT" else error_reply(400, "RequestTimeout")
    reply = forward(request)
    reply.whole_body()
    return Reply(reply.status, cut_after=-1)


def sweep(s3, fault, job):
    """Runs `job` with a fault at its first request, then at its second, until it meets none."""
    for number in itertools.count():
        s3.forget()
        s3.rule = lambda request, forward, number=number: (
            fault(request, forward) if request.number == number else forward(request)
        )
        job()
        if len(s3.requests) <= number:
            return number


@pytest.mark.parametrize("kind", ["busy", "error in a 200", "damaged", "reply lost"])
def test_any_request_may_fail_once(out, s3, shards, kind):
    folders = (f"{number}/" for number in itertools.count())

    def job():
        done = run(*SHARDS, out / f"{next(folders)}p{{}}.csv")
        assert done.returncode == 0, done.stderr

    requests = sweep(s3, lambda request, forward: spoil(kind, request, forward), job)
    assert requests >= 15
    assert out.data() == {
        f"{number}/{name}": data for number in range(requests + 1) for name, data in shards.items()
    }
    assert out.open_uploads() == []


def test_a_request_that_is_refused_leaves_the_old_set_or_a_marker(store, s3, shards):
    outcomes = set()

    def job():
        folder = Folder(store)
        old = {name: b"id\n0\n" for name in shards} | {"_p00001.csv.manifest": b"old"}
        for name, data in old.items():
            folder.put(name, data)
        done = run(*SHARDS, folder / "p{}.csv")
        found = folder.contents()
        assert folder.open_uploads() == []
        if "_p00001.csv.unfinished" in found:
            s3.rule = lambda request, forward: forward(request)
            assert b"published only some" in run("count", folder / "").stderr
            outcomes.add("marked")
        elif folder.data() == shards:
            assert found["_p00001.csv.manifest"] != b"old"
            outcomes.add("new")
        else:
            assert found.items() <= old.items()
            assert found.keys() >= shards.keys()
            outcomes.add("old")
        assert (done.returncode == 0) == (folder.data() == shards), done.stderr

    sweep(s3, lambda request, forward: error_reply(400, "InvalidRequest"), job)
    assert outcomes == {"old", "marked", "new"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_aborts_the_uploads_even_while_the_input_is_silent(out, s3, number):
    has_part = threading.Event()

    def rule(request, forward):
        reply = forward(request)
        if request.method == "PUT":
            has_part.set()
        return reply

    s3.rule = rule
    command = ["ladle", "-p", "1", "-", "-o", out / "copy"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(large("in", 12).read_bytes())
        process.stdin.flush()
        assert has_part.wait(60)
        assert out.open_uploads() == ["copy"]
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (-number, b"")
    assert (out.contents(), out.open_uploads()) == ({}, [])


def test_a_signal_waits_while_the_objects_appear(out, s3, shards):
    def rule(request, forward):
        if is_completion(request) and ".unfinished" in request.target:
            process.send_signal(signal.SIGINT)
            s3.delay = 0.2
        return forward(request)

    s3.rule = rule
    with subprocess.Popen(["ladle", *map(str, SHARDS), out / "p{}.csv"]) as process:
        assert process.wait(60) in (0, -signal.SIGINT)
    assert out.contents().keys() == {*shards, "_p00001.csv.manifest"}


def test_the_manifest_has_one_name_for_the_same_outputs(out, shards):
    Job(*SHARDS[:-3], "-o", out / "p{}.csv", "--save-positions", out / "a")
    for names in (["x.csv", "y.csv"], ["y.csv", "x.csv"]):
        ladle.split("in.csv", {out / name: "50%" for name in names})
    assert out.contents().keys() - out.data().keys() == {"_p00001.csv.manifest", "_x.csv.manifest"}
    assert out.contents()["_p00001.csv.manifest"].decode().split() == [
        out / name for name in sorted(shards)
    ]


def test_a_public_source_is_mixed_into_a_private_bucket(out):
    public = out.put("public", b"".join(lines(10)))
    sources = [
        ladle.Source(public, "1x", sign_request=False),
        ladle.Source(write("in", b"a\n"), "1x"),
    ]
    assert ladle.mix(sources, output=out / "o")["sampled"] == 11


@pytest.mark.parametrize("name", ["o", "{}"])
@pytest.mark.parametrize(
    ("start", "message"), [("s3:/", "both slashes"), ("gs://", "a name in s3://")]
)
def test_a_mangled_or_foreign_url_is_no_folder(start, message, name):
    write("in", b"a\n")
    sharding = ["--shard-records", 1] if name == "{}" else []
    done = run("-n", 1, "in", "-o", f"{start}bucket/{name}", *sharding)
    assert (done.returncode, message in done.stderr.decode()) == (2, True)
    assert [path.name for path in Path().iterdir()] == ["in"]


def test_a_failure_aborts_the_uploads(out):
    write("in.csv", table(1000) + b'1,"never closed\n')
    assert run("-p", 1, "in.csv", "--shard-records", 100, "-o", out / "p{}.csv").returncode == 1
    assert (out.contents(), out.open_uploads()) == ({}, [])


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("in", [], "is also an input"),
        ("in.ladle", [], "name of an index"),
        ("", [], "is a folder"),
        ("p{}", [], "nothing fills"),
        ("o", ["--rest", "o"], "named for two outputs"),
        ("p{}", ["--shard-records", 5], "p00003 would pass for part of this output"),
    ],
)
def test_the_rules_for_names_hold(out, name, arguments, message):
    old = {"in": b"".join(lines(100)), "p00003": b"old\n"}
    for key, data in old.items():
        out.put(key, data)
    arguments = [out / word if word == "o" else word for word in arguments]
    done = run("-n", 10, out / "in", "-o", out / name, *arguments)
    assert message in done.stderr.decode()
    assert (out.contents(), out.open_uploads()) == (old, [])


def test_a_missing_permission_is_found_before_the_input_is_read(out):
    command = ["ladle", "-n", "1", "-", "-o", out / "o", "--no-sign-request"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.wait(60) == 1
        assert b"cannot write: access is denied" in process.stderr.read()


@pytest.mark.parametrize("name", ["in", "in.zst"])
def test_an_index_is_written_beside_its_object(out, name):
    ladle.sample(write("plain", b"".join(lines(40_000))), fraction=1, output=name)
    url = out.put(name, Path(name).read_bytes())
    first = Job("-n", 5, url, "--save-index")
    assert out.contents().keys() == {name, name + ".ladle"}
    Job("index", url)
    Job("index", "--check", url)
    indexed = Job("-n", 5, url)
    assert (indexed.output, indexed.io["scan"]["blocks"]) == (first.output, 0)
    assert b"is not an index" in run("index", url, "--index", out.put("data", b"precious\n")).stderr
