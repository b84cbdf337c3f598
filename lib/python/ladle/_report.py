"""The report of a job, as `ladle --stats-json` writes it."""

import json
from typing import NotRequired, TypedDict


class IoCount(TypedDict):
    blocks: int
    bytes: int
    requests: int


class FetchCount(IoCount):
    needed_blocks: int
    backward_seeks: int


class PageReport(TypedDict):
    fetched: int
    bound: int
    input: int
    is_estimate: bool


class RemoteReport(TypedDict):
    requests: int
    bytes: int
    retries: int
    sent_bytes: NotRequired[int]


class IoReport(TypedDict):
    bound_blocks: int
    input_blocks: int
    read_blocks: int
    avoidable_blocks: int
    fetch: FetchCount
    scan: IoCount
    index: IoCount
    scratch: IoCount
    head: IoCount
    decoded_bytes: int
    backend: str | None
    kernel_read_bytes: int | None
    pages: NotRequired[PageReport]
    remote: NotRequired[RemoteReport]


class Timings(TypedDict):
    count: float
    positions: float
    fetch: float
    total: float


class ProbeReport(TypedDict):
    records_low: int
    records_high: int
    examined_blocks: int
    cap: int
    cap_is_certain: bool
    unseen_share: float
    restarts: int


class GroupReport(TypedDict):
    value: str
    records: int
    sampled: int


class SourceReport(TypedDict):
    path: str
    share: str
    records: int
    matched: int
    held_out: int
    sampled: int
    amount: float
    passes: float


class Report(TypedDict):
    """What a job did and what it cost: a dict with the keys of `ladle --stats-json`.

    `seed` is a string, as in the JSON, and can be passed back unchanged.
    """

    records: int
    sampled: int
    skipped: int
    seed: str | None
    generator: str | None
    complement: bool
    external_sort: bool
    strategy: str | None
    block_size: int
    io: IoReport
    seconds: Timings
    peak_memory_bytes: int
    parts: NotRequired[list[int]]
    shards: NotRequired[int]
    matched: NotRequired[int]
    amount: NotRequired[float]
    sources: NotRequired[list[SourceReport]]
    groups: NotRequired[list[GroupReport]]
    has_more_groups: NotRequired[bool]
    probe: NotRequired[ProbeReport]


def parse_report(text: str) -> Report:
    report: Report = json.loads(text)
    return report
