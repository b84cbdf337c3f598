"""What this machine can do at all, and how far each job is from that."""

import json
import subprocess
from pathlib import Path

import peers
from harness import CORES, Bench, Command, evict, warm
from suites.lines import big_file
from suites.reads import big_fastq, gzipped_fastq
from suites.tables import big_table


def fio_rate(fio: Path, path: Path, *options: str) -> float:
    """Bytes a second, read or written."""
    size = path.stat().st_size if path.exists() else 1 << 30
    # A colon would part the name in two.
    name = str(path).replace(":", "\\:")
    command = [str(fio), "--name=limit", f"--filename={name}", f"--size={size >> 20}M"]
    # The kernel may copy far slower into a buffer that is not aligned.
    output = subprocess.check_output(
        [*command, "--iomem_align=4096", "--group_reporting", "--output-format=json", *options]
    )
    [job] = json.loads(output)["jobs"]
    return float(job["read"]["bw_bytes"] + job["write"]["bw_bytes"])


def scans(bench: Bench) -> None:
    for work, path, limit in (
        ("1,000 lines", big_file(bench), 1.2),
        ("1,000 reads", big_fastq(bench), 1.4),
        ("1,000 rows", big_table(bench), 1.5),
    ):
        warm(path)
        ours, least = bench.race(
            bench.ladle("-n", 1000, "--no-index", path),
            [bench.programs / "count_lines", path, CORES],
            rounds=21,
        )
        bench.within(work, ours, "counting line ends", least, limit)


def run(bench: Bench) -> None:
    scans(bench)
    fio, igzip = peers.from_debian(bench, "fio"), peers.from_debian(bench, "isal", "igzip")
    if not fio or not igzip:
        return
    lines, table, gzipped = big_file(bench), big_table(bench), gzipped_fastq(bench)
    bench.run(bench.ladle("index", lines))
    warm(lines, table, gzipped)
    size = lines.stat().st_size
    direct = ["--direct=1", "--ioengine=libaio", "--invalidate=0"]
    copy = fio_rate(
        fio, lines, "--readonly", "--bs=256k", "--invalidate=0", "--loops=3", f"--numjobs={CORES}"
    )
    read = fio_rate(fio, lines, "--readonly", "--bs=1M", "--iodepth=16", *direct)
    seek = fio_rate(
        fio, lines, "--readonly", "--rw=randread", "--iodepth=128", "--runtime=2", *direct
    )
    write = fio_rate(
        fio,
        bench.folder / "fio-data",
        "--rw=write",
        "--bs=1M",
        "--iodepth=16",
        "--unlink=1",
        *direct,
    )
    for name, rate in (
        ("copying from the page cache, all cores", copy),
        ("the disk, in order", read),
        ("the disk, 4 KiB at random", seek),
        ("the disk, writing", write),
    ):
        bench.row(name, f"{rate / 1e6:,.0f} MB/s")

    def against(
        work: str, command: Command, limit: str, seconds: float, cold: bool = False
    ) -> None:
        def prepare() -> None:
            if cold:
                evict(lines, lines.with_name(lines.name + ".ladle"))

        [ours] = bench.race(command, rounds=3, before=prepare)
        bench.row(work, f"{ours / seconds:.1f}x {limit} ({ours:.3f} s, {seconds:.3f} s)")

    scan = bench.ladle("-n", 1000, "--no-index")
    for work, command in (
        ("1,000 weighted rows", [*scan, "-w", "weight"]),
        ("10 rows of each group", [*scan, "-n", 10, "-g", "group"]),
    ):
        against(work, [*command, table], "one copy", table.stat().st_size / copy)
    shuffle = bench.ladle("shuffle", "--memory", "256M", "--temp-dir", bench.folder, lines)
    against("shuffle, through scratch files", shuffle, "three copies", 3 * size / copy)
    positions = bench.ladle("positions", "--of", "2^40", "--binary", "-n", "10M")
    against("10 million positions", positions, "three copies", 3 * 8e7 / copy)
    [inflate] = bench.race([igzip, "-dc", gzipped], rounds=3)
    against("1,000 reads, gzip", [*scan, gzipped], "inflate", inflate)
    folds = bench.ladle("split", "--folds", 5, "-o", "out-{}", lines)
    against("five folds", folds, "the disk's writing", size / write)
    for output in bench.folder.glob("out-*"):
        output.unlink()
    against("1,000 lines, cold", [*scan, lines], "the disk", size / read, cold=True)
    against(
        "1 million lines, index, cold",
        bench.ladle("-n", "1M", lines),
        "the disk",
        size / read,
        cold=True,
    )
    sparse = bench.ladle("-n", "20k", lines)
    needed = bench.report(sparse)["io"]["fetch"]["bytes"]
    against("20,000 lines, index, cold", sparse, "the disk's seeks", needed / seek, cold=True)
