"""The jobs of ladle on a Dask distributed cluster. It needs the extra `dask`.

Each gives the result of the same call on one machine. The client and the workers must have the same
release of ladle, and must reach the files under the same names: in S3, or on a shared file system.
No record passes through the scheduler, and a job survives the loss of a worker.
"""

try:
    import distributed  # noqa: F401
except ImportError as error:
    raise ImportError("ladle.dask needs Dask: pip install 'dask[distributed]'") from error

from ladle.dask._index import index
from ladle.dask._jobs import count, mix, sample, shuffle, split

__all__ = ["count", "index", "mix", "sample", "shuffle", "split"]
