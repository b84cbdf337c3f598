import contextlib
import os
from pathlib import Path

import pytest

from support import servers
from support.proxy import Proxy


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test works in an empty folder of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LADLE_INDEX_DIR", raising=False)
    for name in list(os.environ):
        if name.startswith(("AWS_", "LADLE_HTTP_")):
            monkeypatch.delenv(name)
    # So that no test can reach a default endpoint, or use the credentials of whoever runs it.
    for name, value in servers.variables_for("http://127.0.0.1:9").items():
        monkeypatch.setenv(name, value)
    return tmp_path


@contextlib.contextmanager
def unless_missing():
    try:
        yield
    except servers.NotInstalledError as error:
        if os.environ.get("CI"):
            raise
        pytest.skip(str(error))


@pytest.fixture(scope="session")
def nginx(tmp_path_factory):
    with unless_missing(), servers.nginx(tmp_path_factory.mktemp("nginx")) as server:
        yield server


@pytest.fixture
def web(nginx, folder):
    """A proxy before nginx, which serves the test's own folder."""
    served = nginx.files
    served.unlink() if served.is_symlink() else served.rmdir()
    served.symlink_to(folder)
    with Proxy(nginx.port) as proxy:
        yield proxy


@pytest.fixture(scope="session")
def store(tmp_path_factory):
    with unless_missing(), servers.seaweed(tmp_path_factory.mktemp("seaweed")) as server:
        yield server


@pytest.fixture(params=["system", "7.81", "8.14", "newest"])
def libcurl(request, monkeypatch):
    """Makes the command use each version in turn."""
    if request.param != "system":
        with unless_missing():
            monkeypatch.setenv("LD_PRELOAD", str(servers.libcurl(request.param)))
    return request.param


@pytest.fixture
def s3(store, monkeypatch):
    """A proxy before SeaweedFS, which is the endpoint of s3:// names."""
    with Proxy(store.port) as proxy:
        monkeypatch.setenv("AWS_ENDPOINT_URL", proxy.url)
        yield proxy


@pytest.fixture
def out(store, s3):
    """An empty folder in the store."""
    from support.bucket import Folder  # Here, so that the suites without S3 need no botocore.

    return Folder(store)


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """A real scheduler with two worker processes, all on the loopback interface."""
    import distributed  # Here, so that the suites without a cluster do not need it.

    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=tmp_path_factory.mktemp("dask"),
        ) as cluster,
        distributed.Client(cluster) as connected,
    ):
        yield connected


@pytest.fixture
def at_step(client):
    from support.cluster import AtStep

    yield lambda stage, action: client.register_plugin(AtStep(stage, action), name="at-step")
    client.wait_for_workers(2)
    assert Path("acted").exists()
