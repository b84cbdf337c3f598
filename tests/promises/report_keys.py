"""The released keys of a report, with their types."""

from types import NoneType

TEXT_OR_NULL = (str, NoneType)
ACCOUNT = {"blocks": int, "bytes": int, "requests": int}
REPORT = {
    "records": int,
    "sampled": int,
    "seed": TEXT_OR_NULL,
    "generator": TEXT_OR_NULL,
    "complement": bool,
    "external_sort": bool,
    "strategy": TEXT_OR_NULL,
    "block_size": int,
    "io": {
        "bound_blocks": int,
        "input_blocks": int,
        "fetch": ACCOUNT | {"needed_blocks": int, "backward_seeks": int},
        "scan": ACCOUNT,
        "index": ACCOUNT,
        "scratch": ACCOUNT,
        "head": ACCOUNT,
        "decoded_bytes": int,
        "backend": TEXT_OR_NULL,
        "kernel_read_bytes": (int, NoneType),
    },
    "seconds": {"count": float, "positions": float, "fetch": float, "total": float},
    "peak_memory_bytes": int,
}
SAMPLE_REPORT = REPORT | {"seed": str, "generator": str, "strategy": str}
SPLIT_REPORT = REPORT | {"seed": str, "parts": [int]}
PROBE_REPORT = REPORT | {
    "seed": str,
    "probe": {
        "records_low": int,
        "records_high": int,
        "examined_blocks": int,
        "cap": int,
        "cap_is_certain": bool,
        "unseen_share": float,
        "restarts": int,
    },
}


def departures(value, shape, name="report"):
    """What `value` lacks of `shape`, or has with another type. It may have more."""
    if isinstance(shape, dict) and isinstance(value, dict):
        for key, inner in shape.items():
            if key in value:
                yield from departures(value[key], inner, f"{name}.{key}")
            else:
                yield f"{name}.{key} is missing"
    elif isinstance(shape, list) and isinstance(value, list):
        for item in value:
            yield from departures(item, shape[0], f"an item of {name}")
    elif type(value) not in (shape if isinstance(shape, tuple) else (shape,)):
        yield f"{name} is {value!r}"
