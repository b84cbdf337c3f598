"""S3, from SeaweedFS, which verifies signatures."""

import hashlib
import os
import re
from pathlib import Path

import pytest

import ladle
import ladle.dask
from support import servers
from support.inputs import lines, reads, write
from support.parquet import by_pyarrow, plain_table
from support.proxy import Reply
from support.remote import Job, refusal, same_as_local

LINES = b"".join(lines(5000))
AWKWARD = ["a b", "a+b", "a=b&c", "café/ñ", "100%25", "why?#", "a~'(b)", "a,b;c@d:e"]


@pytest.fixture
def bucket(store, request):
    """Uploads all of the test's folder to a folder of the store, and returns its name."""
    prefix = f"private/{hashlib.md5(request.node.name.encode()).hexdigest()}"

    def upload():
        for path in sorted(Path().rglob("*")):
            if path.is_file():
                store.put(f"{prefix}/{path}", path.read_bytes())
        return f"s3://{prefix}"

    return upload


def make(names, content=None):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        write(name, f"{name}\n".encode() if content is None else content)


def test_awkward_keys(s3, bucket):
    make([f"{name}/{name}.txt" for name in AWKWARD], LINES)
    base = bucket()
    for name in AWKWARD:
        same_as_local(base, "-n", 5, f"@{name}/{name}.txt")
        same_as_local(base, "-n", 5, f"@{name}/")


@pytest.mark.parametrize("log", ["_delta_log/0.json", "metadata/v1.metadata.json"])
def test_the_objects_of_a_managed_table(s3, bucket, log):
    make([f"t/{log}", "t/data/y=1/part"])
    base = bucket()
    for name in ("", "t/", "t/data/y=1/", "t/data/y=1/part"):
        assert "--allow raw-table" in refusal(f"{base}/{name}")
    assert Job("count", f"{base}/t/", "--allow", "raw-table").output == b"1\n"


def test_folders_and_patterns(s3, bucket):
    make(["d/a.txt", "d/b.log", "d/a/z.txt", "d/a-1/y.txt", "d/_SUCCESS", "d/.x/a.txt", "d2/a.txt"])
    make(["d/a.txt.fai", "d/README.md"])
    write("d/empty.txt", b"")
    base = bucket()
    assert "README.md" in same_as_local(base, "-n", "100%", "@d/").notes
    same_as_local(base, "-n", "100%", "@d/", "--glob", "a*/*.txt")

    def matches(pattern):
        return Job("-n", "100%", f"{base}/{pattern}").output.decode().split()

    assert matches("d/*.txt") == ["d/a.txt"]
    assert matches("d/**/*.txt") == ["d/a-1/y.txt", "d/a.txt", "d/a/z.txt"]
    assert matches("d/a*/") == ["d/a-1/y.txt", "d/a/z.txt"]
    assert matches("d*/a.txt") == ["d/a.txt", "d2/a.txt"]
    assert matches("d2*") == ["d2/a.txt"]
    assert "matches no files" in refusal(f"{base}/d/*.csv")
    assert "has nothing under this name" in refusal(f"{base}/nothing/")


def test_more_than_a_thousand_objects(s3, bucket):
    make([f"many/{number}+é.txt" for number in range(1100)])
    job = same_as_local(bucket(), "-n", "100%", "@many/")
    lists = [request for request in s3.requests if "list-type=2" in request.target]
    assert len(lists) == 2
    # The listing shows that there is no index, and a small object comes whole.
    assert job.io["remote"]["requests"] == 2 + 1100


def test_the_folder_of_each_mate_is_listed_once(s3, bucket):
    for mate in (1, 2):
        make([f"{mate}/a.fq", f"{mate}/b.fq"], reads(100, mate))
    base = bucket()
    Job("-n", 9, "--paired", f"{base}/1/", f"{base}/2/", "-o", "first", "-o", "second")
    assert Path("second").read_bytes() == Job("-n", 9, "2").output
    assert sum("list-type=2" in request.target for request in s3.requests) == 2


def test_a_listing_may_have_empty_pages_but_must_end(s3, bucket):
    make(["d/a.txt"])
    base = bucket()
    page = (
        b"<ListBucketResult><IsTruncated>true</IsTruncated>"
        b"<NextContinuationToken>a/+=</NextContinuationToken></ListBucketResult>"
    )
    last = (
        f"<ListBucketResult><Contents><Key>{base[13:]}/d/a.txt</Key></Contents></ListBucketResult>"
    )

    def rule(request, forward):
        if "list-type" not in request.target:
            return forward(request)
        is_second = "?continuation-token=a%2F%2B%3D&" in request.target
        return Reply(200).with_body(last.encode() if is_second else page)

    s3.rule = rule
    same_as_local(base, "-n", 1, "@d/")
    for body in (page, page[:-9], b"<html/>"):
        s3.rule = lambda request, forward, body=body: Reply(200).with_body(body)
        assert "listing is not one of S3's" in refusal(f"{base}/d/")


def page_of(keys, continuation):
    contents = "".join(f"<Contents><Key>{key}</Key></Contents>" for key in keys)
    token = f"<NextContinuationToken>{continuation}</NextContinuationToken>"
    end = f"<IsTruncated>true</IsTruncated>{token}"
    xml = f"<ListBucketResult>{contents}{end if continuation else ''}</ListBucketResult>"
    return Reply(200).with_body(xml.encode())


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (lambda page: [], "1,000 pages in a row have no new key"),
        (lambda page: [f"d/{page}.txt"], "over the limit of 10,000 pages"),
        (lambda page: [f"d/{page}-{i}" for i in range(5000)], "limit of 1,000,000 objects"),
    ],
)
def test_a_listing_that_never_ends(s3, keys, words):
    s3.rule = lambda request, forward: page_of(keys(request.number), request.number + 1)
    assert words in refusal("s3://bucket/d/")


@pytest.mark.parametrize("choice", [["s3://bucket/d/*.txt"], ["s3://bucket/d/", "--glob", "*.txt"]])
def test_keys_that_do_not_match_take_no_memory(s3, choice):
    def rule(request, forward):
        if "list-type" not in request.target:
            return Reply(200, {"etag": '"1"'}).with_body(b"line\n")
        if request.number == 100:
            return page_of(["d/z.txt"], None)
        keys = (f"d/{request.number:03}-{i:0100}.log" for i in range(5000))
        return page_of(keys, request.number + 1)

    s3.rule = rule
    job = Job("-n", 1, *choice, "--memory", "1M")
    assert job.output == b"line\n"
    assert job.report["peak_memory_bytes"] <= 65 << 20


def test_indexes_that_were_uploaded_with_their_objects(s3, bucket):
    make([f"d/{number}.txt" for number in range(5)], LINES * 4)
    Job("index", "d")
    job = same_as_local(bucket(), "-n", 10, "@d/")
    assert job.io["scan"]["bytes"] == 0
    assert job.io["remote"]["bytes"] < len(LINES) * 4 * 5 / 8


def test_an_object_that_is_replaced(s3, store, bucket):
    write("a.txt", LINES)
    name = f"{bucket()}/a.txt"

    def rule(request, forward):
        if request.number == 1:
            store.put(name.removeprefix("s3://"), LINES.replace(b".", b","))
        return forward(request)

    s3.rule = rule
    assert "it changed while it was read" in refusal(name, "--no-index")


def test_partitioned_parquet_from_python_and_dask(s3, bucket, client):
    for year in (2025, 2026):
        by_pyarrow(plain_table(4000, year), f"t/year={year}/0.parquet", row_group_size=500)
    name = f"{bucket()}/t/"
    expected = ladle.sample("t", 30, seed=1)
    assert ladle.sample(name, 30, seed=1).to_arrow().equals(expected.to_arrow())
    client.run(lambda variables: os.environ.update(variables), servers.variables_for(s3.url))
    ladle.dask.sample(client, name, 30, seed=1, output="out", task_size="50K")
    assert Path("out").read_bytes() == b"".join(expected)


def test_requests_have_what_aws_requires(s3, bucket, monkeypatch):
    make(["a b=c/d+é.txt"], LINES)
    base = bucket()
    monkeypatch.setenv("AWS_REGION", "eu-west-3")
    Job("-n", 5, f"{base}/a b=c/")
    listing, opening, later = s3.requests
    prefix = base.removeprefix("s3://private/")
    assert (
        listing.target == f"/private?encoding-type=url&list-type=2&prefix={prefix}%2Fa%20b%3Dc%2F"
    )
    assert opening.target == f"/private/{prefix}/a%20b%3Dc/d%2B%C3%A9.txt"
    assert re.fullmatch(r'"\S+"', later.headers["if-match"])

    monkeypatch.setenv("AWS_SESSION_TOKEN", "made/up+token==")
    s3.rule = lambda request, forward: Reply(403)
    refusal(f"{base}/a")
    assert s3.requests[-1].headers["x-amz-security-token"] == "made/up+token=="
    for request in s3.requests:
        assert request.headers["x-amz-content-sha256"] == hashlib.sha256().hexdigest()
        date, signed = re.fullmatch(
            rf"AWS4-HMAC-SHA256 Credential={servers.ACCESS_KEY}/(\d+)/eu-west-3/s3/aws4_request, "
            r"SignedHeaders=(\S+), Signature=\w{64}",
            request.headers["authorization"],
        ).groups()
        assert re.fullmatch(rf"{date}T\d{{6}}Z", request.headers["x-amz-date"])
        assert signed.split(";") == sorted(signed.split(";"))
        required = {name for name in request.headers if name.startswith("x-amz-")} | {"host"}
        assert required <= set(signed.split(";"))


def test_profiles(s3, bucket, monkeypatch):
    make(["a.txt"])
    name = f"{bucket()}/a.txt"
    Path(".aws").mkdir()
    Path(".aws/credentials").write_text(
        "[default]\naws_access_key_id = OTHER\naws_secret_access_key = other\n\n# Mine\n"
        f"[work]\r\naws_access_key_id={servers.ACCESS_KEY}\r\n"
        f"aws_secret_access_key = {servers.SECRET_KEY}\r\n"
    )
    Path(".aws/config").write_text(
        f"[default]\nendpoint_url = {s3.url}\n"
        "[profile work]\nregion = ap-south-1\nservices = mine\n"
        f"[services mine]\ns3 =\n  endpoint_url = {s3.url}\n"
        f"[profile role]\nrole_arn = arn:made:up\nendpoint_url = {s3.url}\n"
    )
    monkeypatch.setenv("HOME", str(Path.cwd()))
    for variable in servers.variables_for("").keys() - {"AWS_ENDPOINT_URL"}:
        monkeypatch.delenv(variable)
    assert "InvalidAccessKeyId" in refusal(name)
    monkeypatch.setenv("AWS_PROFILE", "work")
    assert Job("-n", 1, name).output == b"a.txt\n"
    assert "/ap-south-1/" in s3.requests[-1].headers["authorization"]
    monkeypatch.setenv("AWS_PROFILE", "role")
    assert "export-credentials" in refusal(name, status=2)
    monkeypatch.setenv("AWS_PROFILE", "missing")
    assert "no AWS profile 'missing'" in refusal(name, status=2)


def test_without_credentials(s3, store, bucket, monkeypatch):
    make(["a.txt"])
    private = f"{bucket()}/a.txt"
    store.put("public/open/a.txt", b"open\n")
    monkeypatch.delenv("AWS_ACCESS_KEY_ID")
    assert "--no-sign-request" in refusal("s3://public/open/", status=2)
    assert not s3.requests
    assert Job("-n", 1, "s3://public/open/", "--no-sign-request").output == b"open\n"
    assert list(ladle.sample("s3://public/open/a.txt", 1, sign_request=False)) == [b"open\n"]
    assert "drop --no-sign-request" in refusal(private, "--no-sign-request")
    assert not any("authorization" in request.headers for request in s3.requests)


def test_refusals_get_one_clear_line(s3, bucket, monkeypatch):
    make(["d/a.txt"])
    base = bucket()
    assert "there is no such object (HTTP 404 NoSuchKey)" in refusal(f"{base}/missing")
    assert "there is no such bucket" in refusal("s3://missing/")
    assert "no valid bucket" in refusal("s3:///key", status=2)
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "WRONGSECRET")
    denied = refusal(f"{base}/d/a.txt")
    assert "access is denied (HTTP 403 SignatureDoesNotMatch)" in denied
    assert "WRONGSECRET" not in denied

    moved = Reply(301, {"x-amz-bucket-region": "eu-west-1"})
    malformed = Reply(400).with_body(b"<Error><Region>eu-west-1</Region></Error>")
    for reply in (moved, malformed):
        s3.rule = lambda request, forward, reply=reply: reply
        assert refusal(f"{base}/d/").endswith("not in us-east-1; set AWS_REGION=eu-west-1")


def test_a_presigned_url(s3, bucket, monkeypatch):
    botocore = pytest.importorskip("botocore.session")
    from botocore.config import Config

    write("a.txt", LINES)
    key = f"{bucket()}/a.txt".removeprefix("s3://private/")
    signer = botocore.get_session().create_client(
        "s3", "us-east-1", endpoint_url=s3.url, config=Config(signature_version="s3v4")
    )
    url = signer.generate_presigned_url("get_object", {"Bucket": "private", "Key": key})
    monkeypatch.setenv("LADLE_HTTP_TOKEN", "for-another-server")
    job = Job("-n", 5, url)
    assert (job.output, job.notes) == (Job("-n", 5, "a.txt").output, "")
