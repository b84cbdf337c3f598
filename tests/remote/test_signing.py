"""Requests to S3 are signed as botocore would, with the keys that it would use, on any libcurl."""

import os
import re
from pathlib import Path

import pytest
from botocore.auth import S3SigV4Auth
from botocore.awsrequest import AWSRequest
from botocore.credentials import Credentials
from botocore.session import Session

from support import servers
from support.inputs import lines, write
from support.proxy import Reply
from support.remote import Job, refusal

LINES = b"".join(lines(5000))


def test_any_libcurl_signs_what_the_store_accepts(s3, store, libcurl):
    store.put("private/signed/a b+é=/1+%.txt", LINES)

    def as_google_does(request, forward):
        request.headers["accept-encoding"] += ",gzip(gfe)"
        return forward(request)

    s3.rule = as_google_does
    assert Job("-p", 1, "s3://private/signed/a b+é=/").output == LINES
    used = s3.requests[0].headers["user-agent"].partition("libcurl/")[2]
    assert used.startswith(libcurl if libcurl[0].isdigit() else ("7.", "8.", "9."))


def assert_signed_as_by_botocore(s3, region):
    signer = S3SigV4Auth(Credentials(servers.ACCESS_KEY, servers.SECRET_KEY), "s3", region)
    for sent in s3.requests:
        names = re.search("SignedHeaders=([^,]*)", sent.headers["authorization"])[1].split(";")
        assert {name for name in sent.headers if name.startswith("x-amz-")} <= set(names)
        headers = {name: sent.headers[name] for name in names}
        request = AWSRequest(sent.method, s3.url + sent.target, headers)
        request.context["timestamp"] = headers["x-amz-date"]
        text = signer.string_to_sign(request, signer.canonical_request(request))
        assert sent.headers["authorization"].endswith(signer.signature(text, request))


def test_signatures_are_those_of_botocore(s3, monkeypatch):
    monkeypatch.setenv("AWS_SESSION_TOKEN", "made/up+token==")
    monkeypatch.setenv("AWS_REGION", "eu-west-3")
    s3.rule = lambda request, forward: Reply(403)
    for name in ("a/../b+ é~*/", "a//b/../+%2B?&=", ""):
        refusal(f"s3://bucket/{name}")
    assert len(s3.requests) >= 3
    assert_signed_as_by_botocore(s3, "eu-west-3")
    assert {sent.headers["x-amz-security-token"] for sent in s3.requests} == {"made/up+token=="}


def test_writes_are_signed_as_by_botocore(s3, out):
    Job("-p", 1, write("in", LINES), "--shard-records", 3000, "-o", out / "a b+é={}")
    assert {sent.method for sent in s3.requests} == {"GET", "POST", "PUT", "DELETE"}
    assert_signed_as_by_botocore(s3, "us-east-1")


def keys(name, more=""):
    return f"aws_access_key_id = {name}\naws_secret_access_key = secret\n{more}"


@pytest.fixture
def set_up(s3, monkeypatch):
    def write(credentials, config, variables):
        for name in ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY"):
            monkeypatch.delenv(name)
        Path("credentials").write_text(credentials)
        Path("config").write_text(config)
        Path(".aws").mkdir()
        Path(".aws/credentials").write_text(f"[default]\n{keys('HOME')}")
        files = {"AWS_SHARED_CREDENTIALS_FILE": "credentials", "AWS_CONFIG_FILE": "config"}
        for name, value in (files | variables | {"AWS_EC2_METADATA_DISABLED": "true"}).items():
            monkeypatch.setenv(name, value)
        s3.rule = lambda request, forward: Reply(403)

    return write


ENVIRONMENT = {"AWS_ACCESS_KEY_ID": "ENV", "AWS_SECRET_ACCESS_KEY": "secret"}
SINGLE_SIGN_ON = "sso_account_id = 1\nsso_role_name = r\n"


@pytest.mark.parametrize(
    ("credentials", "config", "variables"),
    [
        (f"[default]\n{keys('A')}", f"[default]\n{keys('B', 'aws_session_token = t')}", {}),
        (f"[default]\n{keys('A', 'aws_security_token = old')}\naws_session_token = new", "", {}),
        ("[default]\naws_session_token = t\n", f"[default]\n{keys('B')}", {}),
        ("", f'[profile "a b"]\n{keys("A")}[profile a b]\n{keys("B")}', {"AWS_PROFILE": "a b"}),
        (f"[a  b]\n{keys('A')}[a b]\n{keys('B')}", "", {"AWS_DEFAULT_PROFILE": "a  b"}),
        (
            "",
            f"[default]\n{keys('A', 'aws_session_token = t')}\n[profile default]\n{keys('B')}",
            {},
        ),
        (f"[DEFAULT]\naws_session_token: t\n[default]\n{keys('A')}", "", {}),
        (f"[default]\n{keys('A')}", "[default]\ncredential_process = /bin/false\n", {}),
        ("[default]\n  AWS_Access_Key_Id=A\n  aws_secret_access_key=s\n", "", {}),
        ("", f"[default]\n{SINGLE_SIGN_ON}", ENVIRONMENT),
        ("", f"[default]\n{keys('B')}", {"AWS_SHARED_CREDENTIALS_FILE": "", "HOME": "."}),
        ("", "", ENVIRONMENT | {"AWS_SECURITY_TOKEN": "old", "AWS_SESSION_TOKEN": "new"}),
    ],
)
def test_the_keys_are_those_of_botocore(s3, set_up, credentials, config, variables):
    set_up(credentials, config, variables)
    expected = Session().get_credentials()
    assert "access is denied" in refusal("s3://bucket/a.txt")
    headers = s3.requests[-1].headers
    assert re.search("Credential=(.*?)/", headers["authorization"])[1] == expected.access_key
    assert headers.get("x-amz-security-token") == expected.token


@pytest.mark.parametrize(
    ("credentials", "config", "variables", "words"),
    [
        (f"[default]\n{keys('A')}", f"[default]\n{SINGLE_SIGN_ON}", {}, "single sign-on"),
        (f"[default]\n{keys('A')}", "[default]\nrole_arn = r\n", {}, "assumes a role"),
        (
            f"[default]\n{keys('A')}",
            "",
            {"AWS_WEB_IDENTITY_TOKEN_FILE": os.devnull},
            "web identity",
        ),
        ("", f"[default]\n{keys('A', 'credential_process = p')}", {}, "credential process"),
        ("", f"[default]\n{keys('A', 'login_session = s')}", {}, "login session"),
        ("[default]\naws_access_key_id = A\n", f"[default]\n{keys('B')}", {}, "lacks aws_secret"),
        (f"[default]\n{keys('A')}[default]\n{keys('B')}", "", {}, "line 4"),
        ("[a]\n[b]\n", "", {"AWS_PROFILE": "a", "AWS_DEFAULT_PROFILE": "b"}, "unset one"),
    ],
)
def test_a_profile_that_cannot_be_followed(s3, set_up, credentials, config, variables, words):
    set_up(credentials, config, variables)
    assert words in refusal("s3://bucket/a.txt", status=2)
    assert not s3.requests
