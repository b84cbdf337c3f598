"""Exactly uniform random samples of files too large to load.

    for record in ladle.sample("big.txt", 1000, seed=42):
        ...

The functions mirror the `ladle` command, and give the same result for a seed. Each releases the
GIL, can be interrupted with Ctrl-C, and may be called from several threads at once. Notes go to the
logger "ladle". `ladle.dask` runs jobs on a cluster.
"""

from ladle._batches import Batches
from ladle._engine import version as __version__
from ladle._errors import Error, InputError, UsageError
from ladle._jobs import count, explain, index, positions, sample, shuffle, split
from ladle._mix import Source, mix
from ladle._records import Records
from ladle._records import open as open  # Not in __all__, where it would hide the built-in.
from ladle._report import Report
from ladle._sample import Sample

__all__ = [
    "Batches",
    "Error",
    "InputError",
    "Records",
    "Report",
    "Sample",
    "Source",
    "UsageError",
    "__version__",
    "count",
    "explain",
    "index",
    "mix",
    "positions",
    "sample",
    "shuffle",
    "split",
]
