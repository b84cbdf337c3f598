import distributed
import pytest


@pytest.fixture(scope="session")
def client(tmp_path_factory):
    """A real scheduler with two worker processes, all on the loopback interface."""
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
