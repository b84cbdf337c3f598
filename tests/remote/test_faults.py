"""Whatever a server does, the sample is right or there is none."""

import contextlib
import gzip
import os
import random
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from support.inputs import lines, write
from support.proxy import Reply
from support.remote import Job, changing, refusal, run, same_as_local
from support.scripts import ROOT

LINES = b"".join(lines(30_000))


@pytest.fixture(autouse=True)
def data(folder):
    return write("a.txt", LINES)


def cut_short(reply, **how):
    reply.cut_after = len(reply.whole_body()) // 2
    vars(reply).update(how)


def shift_range(reply):
    size = reply.headers["content-range"].partition("/")[2]
    reply.with_body(b"\n").headers["content-range"] = f"bytes 1-1/{size}"


def lengthen(reply):
    reply.body = [b"\n" + reply.whole_body()]
    del reply.headers["content-length"]


def refuse_with(status):
    return lambda reply: vars(reply.with_body(b"busy")).update(status=status)


FAULTS = {
    "reset": lambda reply: cut_short(reply, cut_after=-1),
    "cut": cut_short,
    "silence": lambda reply: cut_short(reply, stalls=True),
    "429": refuse_with(429),
    "503": refuse_with(503),
    "another range": shift_range,
    "too long": lengthen,
}


def prepare(job):
    """The arguments of a job of a few requests."""
    if job == "parquet":
        source = ROOT / "data/fuzz/parquet/flat"
        if run("-n", 300_000, "-r", "--shuffle", "--seed", 1, source, "-o", "a.parquet").returncode:
            pytest.skip("ladle was built without Parquet")
        return ["-n", 1, "@a.parquet"]
    if job == "spans":
        write("a.gz", gzip.compress(random.Random(1).randbytes(300_000).hex("\n", 40).encode()))
        Job("index", "a.gz", "--restart-spacing", "64K")
        return ["-n", 2, "@a.gz"]
    if job == "indexed":
        Job("index", "a.txt", write("b.txt", LINES))
        return ["-n", 3, "@a.txt", "@b.txt"]
    return ["-n", 50, "--no-index", "@a.txt"]


def spoiling(number, fault, fired):
    def rule(request, forward):
        reply = forward(request)
        if request.number == number:
            fired.append(reply.status)
            fault(reply)
        return reply

    return rule


@pytest.mark.parametrize("job", ["scan", "indexed", "spans", "parquet"])
def test_each_request_fails_in_turn(web, monkeypatch, job):
    arguments = prepare(job)
    expected = same_as_local(web.url, *arguments)
    requests = len(web.requests)
    remote = [f"{web.url}/{word[1:]}" if str(word)[0] == "@" else word for word in arguments]
    assert 3 <= requests <= 20

    def sample_with(fault, number):
        fired = []
        web.forget()
        web.rule = spoiling(number, fault, fired)
        job = Job(*remote)
        assert fired
        assert (job.output, job.notes) == (expected.output, "")
        assert len(web.requests) > requests

    for turn in range(2 * max(requests, len(FAULTS))):
        name = list(FAULTS)[(turn + turn // requests) % len(FAULTS)]
        monkeypatch.setenv("LADLE_HTTP_TIMEOUT", "0.3" if name == "silence" else "30")
        sample_with(FAULTS[name], turn % requests)

    for number in range(requests):
        web.forget()
        web.rule = spoiling(number, refuse_with(400), [])
        done = run(*remote, "--seed", 7, "-o", "out")
        # It can do without an index, and without what it only fetched ahead.
        if done.returncode == 0:
            assert Path("out").read_bytes() == expected.output
            Path("out").unlink()
        else:
            assert done.stderr.endswith(b"the server answers HTTP 400\n")
            assert not Path("out").exists()


@pytest.mark.parametrize("place", ["", "/no-etag"])
@pytest.mark.parametrize("honours_conditions", [True, False])
def test_an_object_that_changes_is_an_error(web, data, place, honours_conditions):
    os.utime(data, (1e9, 1e9))

    def rule(request, forward):
        if request.number == 1:
            write("a.txt", LINES.replace(b".", b","))
        if not honours_conditions:
            request.headers.pop("if-match", None)
            request.headers.pop("if-unmodified-since", None)
        return forward(request)

    web.rule = rule
    assert "it changed while it was read" in refusal(f"{web.url}{place}/a.txt", "--no-index")


def test_a_fault_that_stays_is_given_up_after_pauses_that_grow(web):
    web.rule = lambda request, forward: Reply(503).with_body(b"<Code>SlowDown</Code>")
    assert refusal(f"{web.url}/a.txt").endswith("HTTP 503 SlowDown; tried 7 times")
    times = [request.time for request in web.requests]
    assert len(times) == 7
    assert all(times[k + 1] - times[k] >= 0.05 * 2**k for k in range(6))


def test_a_range_that_begins_again_and_again_is_no_progress(web):
    def never_end(reply):
        if len(reply.whole_body()) > 70_000:
            del reply.headers["content-length"]
            reply.cut_after = 600_000

    web.rule = changing(never_end)
    assert "tried 7 times" in refusal(f"{web.url}/a.txt", "--no-index")


def test_retry_after_is_honoured_within_reason(web):
    pause = "1"
    web.rule = lambda request, forward: (
        forward(request) if request.number else Reply(429, {"retry-after": pause})
    )
    same_as_local(web.url, "-n", 5, "@a.txt")
    assert web.requests[1].time - web.requests[0].time >= 1
    pause = "86400"
    web.forget()
    assert "asks for a pause of" in refusal(f"{web.url}/a.txt")


def test_a_cut_range_is_resumed_where_it_ended(web):
    def cut_long(reply):
        reply.cut_after = 100_000 if len(reply.whole_body()) > 100_000 else None

    web.rule = changing(cut_long)
    moved = same_as_local(web.url, "-n", 50, "--no-index", "@a.txt").io["remote"]
    assert moved["retries"] > 7
    assert moved["bytes"] == len(LINES)


def drop_validators(reply):
    reply.headers.pop("etag", None)
    reply.headers.pop("last-modified", None)


def test_without_ranges_or_validators_there_is_one_pass_with_a_note(web):
    assert "no ranges" in same_as_local(f"{web.url}/no-ranges", "-n", "5%", "@a.txt").notes
    assert "cannot --probe" in refusal(f"{web.url}/no-ranges/a.txt", "--probe", status=2)
    write("small.txt", LINES[:9000])
    assert same_as_local(f"{web.url}/no-ranges", "-n", 5, "@small.txt").notes == ""
    web.rule = changing(drop_validators)
    assert "neither an ETag nor a date" in same_as_local(web.url, "-n", 5, "@a.txt").notes


@pytest.mark.parametrize("changes", [False, True])
def test_a_cut_stream_is_resumed_only_if_it_begins_as_it_did(web, changes):
    def rule(request, forward):
        if changes and request.number == 2:
            write("a.txt", LINES.replace(b"1000.", b"1000,"))
        drop_validators(reply := forward(request))
        reply.cut_after = {1: 900_000, 2: 200_000}.get(request.number)
        return reply

    web.rule = rule
    if changes:
        assert "it changed" in refusal(f"{web.url}/a.txt")
    else:
        assert same_as_local(web.url, "-n", 500, "@a.txt").io["remote"]["retries"] == 2


def test_weak_and_missing_etags_still_give_ranges(web):
    Job("index", "a.txt")
    assert same_as_local(f"{web.url}/no-etag", "-n", 5, "@a.txt").io["scan"]["bytes"] == 0
    web.rule = changing(lambda reply: reply.headers.update(etag="W/" + reply.headers["etag"]))
    assert same_as_local(web.url, "-n", 5, "@a.txt").io["scan"]["bytes"] == 0
    assert "if-unmodified-since" in web.requests[-1].headers
    assert "if-match" not in web.requests[-1].headers


def test_a_range_may_come_with_status_200(web):
    web.rule = changing(lambda reply: reply.status == 206 and setattr(reply, "status", 200))
    assert same_as_local(web.url, "-n", 5, "@a.txt").notes == ""


def test_status_416_means_empty_only_if_it_says_so(web):
    web.rule = lambda request, forward: Reply(416, {"content-range": "bytes */0"})
    assert Job("count", f"{web.url}/a.txt", "--no-index").output == b"0\n"
    web.rule = (
        lambda request, forward: Reply(416) if "range" in request.headers else forward(request)
    )
    assert "no ranges" in same_as_local(web.url, "-n", 5, "@a.txt").notes


@pytest.mark.parametrize("keeps_ranges", [True, False])
def test_a_server_that_compresses_unasked(web, keeps_ranges):
    def rule(request, forward):
        if not keeps_ranges:
            request.headers.pop("range", None)
        reply = forward(request)
        reply.with_body(gzip.compress(reply.whole_body(), 1)).headers["content-encoding"] = "gzip"
        return reply

    web.rule = rule
    write("a.gz", gzip.compress(LINES))
    for arguments in (["@a.txt"], ["@a.txt", "--record-size", 1], ["@a.gz"])[: 3 - keeps_ranges]:
        assert "compresses" in same_as_local(web.url, "-n", 50, *arguments).notes


def compressed(coding, data):
    return subprocess.run([coding, "-c1"], input=data, capture_output=True, check=True).stdout


def serving(body, coding):
    return lambda request, forward: Reply(200, {"content-encoding": coding}).with_body(body)


@pytest.mark.parametrize("coding", ["gzip", "zstd"])
def test_a_compressed_reply_is_read_to_its_true_end(web, coding):
    member = compressed(coding, LINES)
    web.rule = serving(member * 2, f"aws-chunked, {coding}")
    assert Job("count", f"{web.url}/a.txt").output == b"60000\n"
    web.rule = serving(member[: len(member) // 2], coding)
    assert "truncated" in refusal(f"{web.url}/a.txt")
    web.rule = serving(compressed(coding, b"7\n" * 40_000), coding)
    assert Job("--at", f"{web.url}/list", "a.txt").output.count(b"\n") == 40_000


def test_a_compressed_reply_stays_within_the_bound(web):
    web.rule = serving(compressed("zstd", b"y\n" * 50_000_000), "zstd")
    job = Job("count", f"{web.url}/a.txt", "--memory", "1M")
    assert job.output == b"50000000\n"
    is_sanitized = b"libasan" in run("--version", env=os.environ | {"LD_DEBUG": "files"}).stderr
    assert is_sanitized or job.report["peak_memory_bytes"] <= 65 << 20


def test_a_coding_that_is_no_compression_changes_nothing(web):
    web.rule = changing(lambda reply: reply.headers.update({"content-encoding": "UTF-8"}))
    assert same_as_local(web.url, "-n", 5, "@a.txt").notes == ""


@pytest.mark.parametrize(
    ("sizes", "size_read"),
    [
        ([len(LINES)], len(LINES)),
        ([9001, 9001], 9001),
        ([9001, 5, 20_001, len(LINES)], len(LINES)),
        ([0, len(LINES)], len(LINES)),
        (list(range(1, 8)), None),
    ],
)
def test_a_body_without_a_length_ends_a_line_or_is_confirmed(web, sizes, size_read):
    assert LINES[9000:9001] != b"\n" != LINES[20_000:20_001]
    bodies = [
        LINES,
        *(LINES[:size] for size in sizes),
    ]  # The first only shows that it has no ranges.
    web.rule = lambda request, forward: Reply(200, body=[bodies[request.number]], is_unframed=True)
    if size_read is None:
        assert "ends in the middle of a record; tried 7 times" in refusal(f"{web.url}/a.txt")
    else:
        assert Job("-p", 1, f"{web.url}/a.txt").output.rstrip() == LINES[:size_read].rstrip()
    assert len(web.requests) == len(bodies)


def test_what_ends_a_body_without_a_length_depends_on_its_kind(web):
    def serve(body_of):
        web.forget()
        web.rule = lambda request, forward: Reply(
            200, body=[body_of(request.number)], is_unframed=True
        )

    serve(lambda number: b"a\nb\0c\nd\0"[: 2 if number == 1 else None])
    assert Job("count", "-z", f"{web.url}/a").output == b"2\n"
    serve(lambda number: gzip.compress(LINES, mtime=number))
    assert Job("count", f"{web.url}/a.gz").output == b"30000\n"
    web.rule = lambda request, forward: Reply(
        200, {"transfer-encoding": "gzip"}, [gzip.compress(LINES)[:9000]], is_unframed=True
    )
    refusal(f"{web.url}/a")


def test_a_server_that_trickles_is_given_up(web, monkeypatch):
    def drops():
        while not web.stopped.wait(0.02):
            yield b"."

    monkeypatch.setenv("LADLE_HTTP_TIMEOUT", "0.5")
    web.rule = lambda request, forward: Reply(200, body=drops())
    assert "less than 4 KiB arrive within the timeout; tried 3" in refusal(f"{web.url}/a.txt")


def test_a_missing_input_does_not_wait_for_one_that_stalls(web, monkeypatch):
    monkeypatch.setenv("LADLE_HTTP_TIMEOUT", "3600")
    silence = Reply(200, cut_after=-1, stalls=True)
    web.rule = lambda request, forward: silence if "slow" in request.target else forward(request)
    urls = [f"{web.url}/{name}" for name in ("a.txt", "slow", "missing")]
    for inputs in (urls, [urls[0], urls[2], urls[1]]):
        assert "missing: cannot read: there is no such file" in refusal(*inputs)


def test_an_encoding_that_cannot_be_removed_is_refused(web):
    web.rule = changing(lambda reply: reply.headers.update({"content-encoding": "made-up"}))
    assert "Encoding" in refusal(f"{web.url}/a.txt")


def test_a_redirect_is_followed_once_and_again_when_it_expires(web):
    same_as_local(f"{web.url}/moved", "-n", 5, "--no-index", "@a.txt")
    assert [request.target for request in web.requests].count("/moved/a.txt") == 1

    def rule(request, forward):
        if request.target == "/a.txt":
            return Reply(302, {"location": f"a.txt?issued={request.number}"})
        is_expired = request.target.endswith("=0") and request.number > 1
        return Reply(403) if is_expired else forward(request)

    web.forget()
    web.rule = rule
    same_as_local(web.url, "-n", 5, "--no-index", "@a.txt")
    assert [request.target for request in web.requests].count("/a.txt") > 1


def test_some_redirects_are_refused(nginx, web, monkeypatch):
    monkeypatch.setenv("CURL_CA_BUNDLE", str(nginx.certificate))
    assert "from https to http" in refusal(f"{nginx.secure_url}/downgraded/a.txt")
    for target, reason in (
        ("/a.txt", "again and again"),
        (Path("a.txt").absolute().as_uri(), "no http"),
    ):
        web.rule = lambda request, forward, target=target: Reply(307, {"location": target})
        assert reason in refusal(f"{web.url}/a.txt")


@contextlib.contextmanager
def stalled(web, command, name="a.txt", number=4):
    """A process whose request of that number gets no whole reply."""
    has_stalled = threading.Event()

    def stall(reply):
        cut_short(reply, stalls=True)
        threading.Timer(0.2, has_stalled.set).start()  # Until its other requests are done.

    write("a.txt", LINES * 8)
    web.forget()
    web.rule = spoiling(number, stall, [])
    patient = os.environ | {"LADLE_HTTP_TIMEOUT": "3600"}
    with subprocess.Popen([*command, f"{web.url}/{name}"], env=patient) as process:
        try:
            assert has_stalled.wait(60)
            yield process
        finally:
            process.kill()


def test_ctrl_c_stops_the_command(web):
    with stalled(web, ["ladle", "-n", "5", "-o", "out"]) as process:
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == -signal.SIGINT
    assert not Path("out").exists()


def test_ctrl_c_stops_python(web):
    pytest.importorskip("ladle._engine")
    from support.parquet import by_pyarrow, plain_table

    by_pyarrow(plain_table(40_000), "a.parquet", row_group_size=5000)
    script = "import ladle, sys; ladle.sample(sys.argv[1], 50, threads=4)"
    for name, number in (("a.txt", 4), ("a.parquet", 9), ("a.parquet", 20), ("a.parquet", 50)):
        with stalled(web, [sys.executable, "-c", script], name, number) as process:
            process.send_signal(signal.SIGINT)
            assert process.wait(60) == -signal.SIGINT
