"""2 GB of JSON Lines, 1 KB a record, as folders of shards and as files of many members."""

from pathlib import Path

import peers
from harness import CORES, GB, Bench, Command, shell, warm


def corpus(bench: Bench) -> Path:
    return bench.made("corpus.jsonl", "jsonl", 2 * GB)


def tenth_of_corpus(bench: Bench) -> Path:
    return bench.made("part.jsonl", "jsonl", GB // 5)


def shards_of(bench: Bench, source: Path, count: int, encoder: str, suffix: str) -> Path:
    script = 'split -d -n "l/$2" --additional-suffix=".jsonl$4" --filter="$3 >\\$FILE" "$1" "$5/"'
    return bench.folder_of(f"{encoder}-{count}", shell(script, source, count, encoder, suffix))


def zstd_shards(bench: Bench, count: int = 64) -> Path:
    return shards_of(bench, corpus(bench), count, "zstd", ".zst")


def gzip_shards(bench: Bench) -> Path:
    return shards_of(bench, corpus(bench), 64, "gzip", ".gz")


def small_files(bench: Bench) -> Path:
    script = 'split -d -a 5 -n l/20000 --additional-suffix=.jsonl "$1" "$2/"'
    return bench.folder_of("small-files", shell(script, tenth_of_corpus(bench)))


def on_all_cores(decoder: Path, folder: Path) -> Command:
    return shell('printf "%s\\0" "$1"/* | xargs -0 -n 1 -P "$2" "$3" -dc', folder, CORES, decoder)


def run(bench: Bench) -> None:
    folders(bench)
    members(bench)


def folders(bench: Bench) -> None:
    zstd, igzip = peers.from_debian(bench, "zstd"), peers.from_debian(bench, "isal", "igzip")
    if not zstd or not igzip:
        return
    thousand = ("-n", 1000)
    small_budget = (*thousand, "--memory", "256M", "--temp-dir", bench.folder)
    for work, options, folder, decoder, limit in (
        ("1,000 of 64 zstd shards", thousand, zstd_shards(bench), zstd, 1.25),
        ("1,000 of 64 gzip shards", thousand, gzip_shards(bench), igzip, 1.25),
        ("1% of 64 gzip shards", ("-n", "1%"), gzip_shards(bench), igzip, 1.2),
        ("1,000 of 4 zstd shards, --memory 256M", small_budget, zstd_shards(bench, 4), zstd, 1.3),
    ):
        warm(*folder.iterdir())
        ours, theirs = bench.race(bench.ladle(*options, folder), on_all_cores(decoder, folder))
        bench.within(work, ours, f"xargs -P {decoder.name}", theirs, limit)
    report = bench.report(bench.ladle(*small_budget, zstd_shards(bench, 4)))
    bench.peak("1,000 of 4 zstd shards, --memory 256M", report, 256 + 32)

    files = sorted(small_files(bench).iterdir())
    warm(*files)
    ours, cat = bench.race(bench.ladle(*thousand, small_files(bench)), ["cat", *files], rounds=9)
    bench.within("1,000 of 20,000 files of 10 KB", ours, "cat", cat, 1.5)


def members(bench: Bench) -> None:
    """bzip2 and xz are slow, and get a tenth of the corpus."""
    for work, name, source, package, program, cores in (
        ("bzip2 of many streams", "streams.jsonl.bz2", tenth_of_corpus, "pbzip2", "pbzip2", "-p"),
        ("xz of many blocks", "blocks.jsonl.xz", tenth_of_corpus, "xz-utils", "xz", "-T"),
        ("zstd of many frames", "frames.jsonl.zst", corpus, "zstd", "pzstd", "-p"),
    ):
        if peer := peers.from_debian(bench, package, program):
            path = bench.data(name, [peer, "-3", f"{cores}2", "-c", source(bench)])
            warm(path)
            decode = [peer, f"{cores}{CORES}", "-dc", path]
            ours, theirs = bench.race(bench.ladle("-n", 1000, path), decode, rounds=3)
            bench.within(f"1,000 of {work}", ours, program, theirs, 1.25)
