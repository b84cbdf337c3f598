"""Without a scan: probing the line file, and indexes of the compressed FASTQ file."""

import peers
from harness import Bench, evict, warm
from suites.lines import big_file
from suites.reads import big_fastq, gzipped_fastq


def run(bench: Bench) -> None:
    path = big_file(bench)
    evict(path)
    report = bench.report(bench.ladle("--probe", "-n", 1000, path))
    share = 100 * report["io"]["kernel_read_bytes"] / path.stat().st_size
    blocks = report["io"]["fetch"]["blocks"]
    measured = f"{share:.2f}% of the file, {blocks} blocks, {report['seconds']['total']:.3f} s"
    bench.row("1,000 lines by --probe, cold", measured, "<= 2%", share <= 2)

    gzipped = gzipped_fastq(bench)
    bgzf = bench.folder / "reads.fq.bgz"
    if not bgzf.exists():
        bench.run(bench.ladle("-n", "100%", big_fastq(bench), "-o", bgzf))
    bench.run(bench.ladle("index", gzipped, bgzf))
    warm(gzipped, bgzf)
    share = 100 * gzipped.with_name(gzipped.name + ".ladle").stat().st_size / gzipped.stat().st_size
    bench.row("the index of ordinary gzip", f"{share:.2f}% of the file", "<= 3%", share <= 3)

    if seqtk := peers.from_debian(bench, "seqtk"):
        for file, count, label in ((bgzf, 1000, "BGZF"), (gzipped, 100, "gzip")):
            ours, theirs = bench.race(
                bench.ladle("-n", count, file), [seqtk, "sample", file, count], rounds=3
            )
            bench.faster(f"{count:,} reads, indexed {label}", ours, "seqtk sample", theirs, 25)
    dense = bench.ladle("-n", "100k", gzipped)
    ours, theirs = bench.race(dense, [*dense, "--no-index"])
    bench.faster("100,000 reads, indexed gzip", ours, "no index", theirs, 1.5)
