"""Real servers on the loopback interface: nginx for HTTP and HTTPS, and SeaweedFS for S3."""

import contextlib
import http.client
import json
import os
import shutil
import socket
import subprocess
import time
import urllib.parse
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

ACCESS_KEY = "MADEUPACCESSKEY"
SECRET_KEY = "made/up+secret=key"
PUBLIC_BUCKET = "public"

NGINX_CONFIGURATION = """
daemon off;
master_process off;
pid nginx.pid;
events {{ worker_connections 1024; }}
http {{
  access_log off;
  sendfile on;
  keepalive_requests 1000000;
  client_body_temp_path temp; proxy_temp_path temp; fastcgi_temp_path temp;
  uwsgi_temp_path temp; scgi_temp_path temp;
  server {{
    listen 127.0.0.1:{port};
    listen 127.0.0.1:{secure_port} ssl;
    ssl_certificate certificate.pem;
    ssl_certificate_key key.pem;
    root files;
    location /no-ranges/ {{ alias files/; max_ranges 0; }}
    location /no-etag/ {{ alias files/; etag off; }}
    location /moved/ {{ rewrite ^/moved(/.*) $1 redirect; }}
    location /downgraded/ {{ rewrite ^/downgraded(/.*) http://127.0.0.1:{port}$1 redirect; }}
  }}
}}
"""


class NotInstalledError(Exception):
    pass


def program(name: str) -> str:
    """./dev puts them in $LADLE_SERVERS."""
    path = os.pathsep.join(filter(None, [os.environ.get("LADLE_SERVERS"), os.environ["PATH"]]))
    if not (found := shutil.which(name, path=path)):
        raise NotInstalledError(f"{name} is not installed")
    return found


def libcurl(version: str) -> Path:
    """Another than the system's: "7.81", "8.14" or "newest"."""
    library = Path(os.environ.get("LADLE_SERVERS", ""), "libcurls", version, "lib/libcurl.so.4")
    if not library.exists():
        raise NotInstalledError(f"libcurl {version} is not installed")
    return library.resolve()


def free_ports(count: int) -> list[int]:
    """Below those of outgoing connections, which might take one before its server does."""
    ports: list[int] = []
    for port in range(10_000 + os.getpid() % 1000 * 20, 32_000):
        with socket.socket() as probe, contextlib.suppress(OSError):
            probe.bind(("127.0.0.1", port))
            ports.append(port)
        if len(ports) == count:
            return ports
    raise RuntimeError("there are no free ports")


@contextlib.contextmanager
def running(command: Sequence[object], folder: Path, probe: Callable[[], object]) -> Iterator[None]:
    """Waits until `probe` no longer raises. The server also ends if this process is killed."""
    log = folder / "log"
    words = ["setpriv", "--pdeathsig", "KILL", *map(str, command)]
    with (
        log.open("wb") as file,
        subprocess.Popen(words, cwd=folder, stderr=file, stdout=file) as server,
    ):
        try:
            deadline = time.monotonic() + 120
            while True:
                try:
                    probe()
                    break
                except OSError as error:
                    if server.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError(log.read_text()[-3000:]) from error
                    time.sleep(0.1)
            yield
        finally:
            server.kill()


@dataclass(frozen=True)
class Nginx:
    files: Path
    port: int
    secure_url: str
    certificate: Path

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"


@contextlib.contextmanager
def nginx(folder: Path) -> Iterator[Nginx]:
    """Serves `folder`/files."""
    command = [program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
    port, secure_port = free_ports(2)
    (folder / "files").mkdir(exist_ok=True)
    (folder / "nginx.conf").write_text(
        NGINX_CONFIGURATION.format(port=port, secure_port=secure_port)
    )
    make_certificate = (
        "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
        "-addext subjectAltName=IP:127.0.0.1 -keyout key.pem -out certificate.pem"
    )
    subprocess.run(make_certificate.split(), cwd=folder, check=True, capture_output=True)
    with running(command, folder, lambda: socket.create_connection(("127.0.0.1", port)).close()):
        yield Nginx(
            folder / "files", port, f"https://127.0.0.1:{secure_port}", folder / "certificate.pem"
        )


@dataclass(frozen=True)
class Seaweed:
    port: int
    filer_port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def put(self, name: str, content: bytes) -> None:
        """`name` is BUCKET/KEY. The filer takes it without a signature, and makes the bucket."""
        connection = http.client.HTTPConnection("127.0.0.1", self.filer_port, timeout=60)
        with contextlib.closing(connection):
            target = urllib.parse.quote(f"/buckets/{name}")
            # SeaweedFS would compress text, and then decompress all of it for each range.
            incompressible = {"Content-Type": "image/jpeg"}
            connection.request("PUT", target, content, incompressible)
            if (status := connection.getresponse().status) != http.HTTPStatus.CREATED:
                raise OSError(f"SeaweedFS answers {status} for {name}")


def variables_for(endpoint: str) -> dict[str, str]:
    return {
        "AWS_ENDPOINT_URL": endpoint,
        "AWS_ACCESS_KEY_ID": ACCESS_KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET_KEY,
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
    }


@contextlib.contextmanager
def seaweed(folder: Path) -> Iterator[Seaweed]:
    keys = [{"accessKey": ACCESS_KEY, "secretKey": SECRET_KEY}]
    identities = [
        {"name": "owner", "credentials": keys, "actions": ["Admin", "Read", "List", "Write"]},
        {"name": "anonymous", "actions": [f"Read:{PUBLIC_BUCKET}", f"List:{PUBLIC_BUCKET}"]},
    ]
    (folder / "s3.json").write_text(json.dumps({"identities": identities}))
    names = [
        f"{part}.port{kind}"
        for kind in ("", ".grpc")
        for part in ("s3", "filer", "master", "volume")
    ]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    command = [
        program("weed"),
        "server",
        "-ip=127.0.0.1",
        "-ip.bind=127.0.0.1",
        "-master.telemetry=false",
        "-dir=.",
        "-volume.max=100",
        "-master.volumeSizeLimitMB=1024",
        "-volume.minFreeSpace=0",
        "-filer.localSocket=filer.sock",
        "-s3",
        "-s3.config=s3.json",
        "-s3.ip.bind=127.0.0.1",
        "-s3.localSocket=s3.sock",
        "-s3.port.iceberg=0",
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    server = Seaweed(ports["s3.port"], ports["filer.port"])

    def probe() -> None:
        socket.create_connection(("127.0.0.1", server.port)).close()
        server.put(f"{PUBLIC_BUCKET}/ready", bytes(1 << 16))

    try:
        with running(command, folder, probe):
            yield server
    finally:
        for name, port in ports.items():  # It has no option to put these elsewhere.
            Path(f"/tmp/seaweedfs-{name.partition('.')[0]}-grpc-{port}.sock").unlink(
                missing_ok=True
            )
