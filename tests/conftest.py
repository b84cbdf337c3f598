import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test works in an empty folder of its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("LADLE_INDEX_DIR", raising=False)
    return tmp_path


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
