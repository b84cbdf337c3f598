"""Formats with headers or several lines against plain lines, and BAM against samtools."""

import peers
from harness import GB, Bench, shell, warm


def run_text_formats(bench: Bench) -> None:
    for work, kind, options, limit in (
        ("VCF", "vcf", (), 1.3),
        ("SAM", "sam", (), 1.3),
        ("paragraphs", "conllu", (), 1.3),
        ("--record-start", "log", ("--record-start", r"\d{4}-\d\d-\d\d "), 3),
    ):
        path = bench.made(f"records.{kind}", kind, GB)
        warm(path)
        sample = bench.ladle("-n", 1000, path)
        ours, lines = bench.race([*sample, *options], [*sample, "-f", "lines"], rounds=15)
        bench.within(f"1,000 records, {work}", ours, "-f lines", lines, limit)


def run_bam(bench: Bench) -> None:
    samtools = peers.from_debian(bench, "samtools")
    if not samtools:
        return
    recipe = shell(
        '"$1" sam "$2" | "$3" view -@2 -b', bench.programs / "make_data", 4 * GB, samtools
    )
    path = bench.data("aligned.bam", recipe)
    bench.run(bench.ladle("index", path))
    warm(path)
    rows = (
        ("-p 1% of a BAM file", ("-p", "1%", "--no-index"), 1),
        ("exactly 1%", ("-n", "1%", "--no-index"), 1.3),
        ("exactly 1%, index", ("-n", "1%"), 1),
        ("1,000 alignments, index", ("-n", 1000), 25),
    )
    theirs, *ours = bench.race(
        [samtools, "view", "-@2", "-b", "-s", "7.01", path],
        *(bench.ladle(*options, path) for _, options, _ in rows),
    )
    for (work, _, target), seconds in zip(rows, ours, strict=True):
        bench.faster(work, seconds, "samtools view -s", theirs, target)


def run(bench: Bench) -> None:
    run_text_formats(bench)
    run_bam(bench)
