"""A token or a password reaches only the server that it is meant for, and no message shows it."""

import gzip
from pathlib import Path

import pytest

from support.inputs import lines, write
from support.proxy import Proxy, Reply
from support.remote import Job, refusal, run, same_as_local

LINES = b"".join(lines(30_000))


@pytest.fixture(autouse=True)
def data(folder):
    return write("a.txt", LINES)


@pytest.mark.parametrize("query", ["sv=1&sig=1", "x-goog-signature=1", "X-Amz-Signature=1"])
def test_no_token_goes_with_a_presigned_url(web, monkeypatch, query):
    monkeypatch.setenv("LADLE_HTTP_TOKEN", "SECRET")
    Job("-n", 1, f"{web.url}/a.txt?{query}")
    assert "SECRET" not in repr(web.requests)
    Job("-n", 1, f"{web.url}/a.txt?design=1")
    assert "SECRET" in repr(web.requests)


def test_certificates_are_verified(nginx, web, monkeypatch):
    assert "certificate cannot be verified" in refusal(f"{nginx.secure_url}/a.txt")
    monkeypatch.setenv("CURL_CA_BUNDLE", str(nginx.certificate))
    same_as_local(nginx.secure_url, "-n", 5, "@a.txt")
    other_name = nginx.secure_url.replace("127.0.0.1", "localhost")
    assert "certificate cannot be verified" in refusal(f"{other_name}/a.txt")


def test_secrets_do_not_follow_a_redirect(nginx, web, monkeypatch):
    monkeypatch.setenv("LADLE_HTTP_TOKEN", "SECRET")
    with Proxy(nginx.port) as other:
        web.rule = lambda request, forward: Reply(302, {"location": f"{other.url}/a.txt"})
        Job("-n", 5, f"{web.url}/a.txt?key=SECRET", "--no-index")
        assert web.requests[0].headers["authorization"] == "Bearer SECRET"
        Job("-n", 5, f"{web.url}/a.txt".replace("//", "//me:SECRET@"), "--no-index")
        monkeypatch.setenv("AWS_ENDPOINT_URL", web.url)
        monkeypatch.setenv("AWS_SESSION_TOKEN", "SECRET")
        Job("-n", 5, "s3://bucket/a.txt", "--no-index")
    assert other.requests
    assert "SECRET" not in repr(other.requests)
    assert not any("authorization" in request.headers for request in other.requests)


def test_a_token_does_not_travel_in_the_clear(web, monkeypatch):
    """The proxy stands for a host that is not this one, and answers for it."""
    monkeypatch.setenv("LADLE_HTTP_TOKEN", "SECRET")
    monkeypatch.setenv("http_proxy", web.url)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    web.rule = lambda request, forward: Reply(401)
    assert "sent over https only" in refusal("http://host.invalid/a.txt")
    assert "SECRET" not in repr(web.requests)
    monkeypatch.setenv("LADLE_HTTP_TOKEN", "SECRET\nX-Other: header")
    assert "SECRET" not in refusal(f"{web.url}/a.txt", status=2)


def test_no_message_has_a_query_or_a_password(web):
    def url(name):
        return f"{web.url}/{name}?token=SECRET".replace("//", "//me:SECRET@")

    write("a.txt.ladle", b"no index")
    write("cut.gz", gzip.compress(LINES)[:90_000])
    told = [
        refusal(url("missing")),
        refusal(url("cut.gz")),
        refusal(url("a.txt"), "--index", url("missing.ladle")),
        refusal(url("a.txt"), "--rest", url("rest"), status=2),
        refusal(url("a.txt"), "--memory", url("a.txt"), status=2),
        refusal(url("a.txt").replace("http", "ftp")),
        refusal("http://[/a.txt?token=SECRET", status=2),
        refusal(Path(url("a.txt"))),
        refusal(" " + url("a.txt")),
        refusal(f'"{url("a.txt")}"'),
        refusal(f"{web.url}/a.txt".replace("//", "//me:SECRET/SECRET@"), status=2),
        refusal("s3://KEY:SECRET/SECRET@bucket/a.txt", status=2),
        Job("-n", 1, url("a.txt"), url("a.txt")).notes,
        run("-n", 1, url("a.txt"), "--explain").stderr.decode(),
    ]
    assert f"{web.url}/missing: cannot read: there is no such file (HTTP 404)" in told[0]
    assert all("://" in text and "SECRET" not in text for text in told), told
    web.rule = lambda request, forward: Reply(403).with_body(b"SECRET")
    assert refusal(url("a.txt")).endswith("(HTTP 403); if it needs a token, set LADLE_HTTP_TOKEN")
