"""Samples, counts and indexes on a Dask distributed cluster. It needs the extra `dask`.

The client and the workers must see the files under the same paths, and have the same release of
ladle. No record passes through the scheduler, and a job survives the loss of a worker.
"""

try:
    import distributed  # noqa: F401
except ImportError as error:
    raise ImportError("ladle.dask needs Dask: pip install 'dask[distributed]'") from error

from ladle.dask._jobs import count, index, sample

__all__ = ["count", "index", "sample"]
