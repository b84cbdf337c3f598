"""The jobs' inputs, made from their names. Changing one voids what was recorded from it.

A name is a key of KINDS. `big-` before it gives more records and `other-` different ones, and each
suffix of CODECS after it compresses it. It may lie in folders.
"""

import bz2
import codecs
import functools
import gzip
import io
import lzma
import os
import struct
import subprocess
import tarfile
import zlib

import pyarrow.csv
import pyarrow.parquet

MODIFIED = 1_700_000_000


class Draws:
    """Knuth's MMIX generator, since `random` may change with Python."""

    def __init__(self, seed):
        self.state = seed

    def below(self, limit):
        self.state = (self.state * 6364136223846793005 + 1442695040888963407) % 2**64
        return (self.state >> 33) % limit

    def choice(self, items):
        return items[self.below(len(items))]

    def stretch(self, text, length):
        return (text * (length // len(text) + 2))[self.below(len(text)) :][:length]


def line(draws, number):
    return f"{number:05} {draws.stretch('the quick brown fox ', draws.below(50))}\n"


def ragged_line(draws, number):
    """Empty lines, and lines that span many blocks."""
    length = 70_000 if number == 700 else 9000 if number % 211 == 0 else draws.choice([0, 0, 9, 40])
    return draws.stretch(f"{number}.", length) + "\n"


def bursty_line(draws, number):
    """Rare patches of short lines, which exceed a probe's cap."""
    return f"{number % 10}\n" if number % 5000 >= 4800 else line(draws, number)


def cells(draws, number):
    label = draws.choice(["cat", "cat", "cat", "dog", "dog", "émeu"])
    score = draws.choice(["0", "1", "2.5", "7", "1e2", "0.125", "31"])
    return [str(number), label, f"u{draws.below(97)}", score]


def row(separator, notes=("plain", "", "some more words")):
    return lambda draws, number: separator.join([*cells(draws, number), draws.choice(notes)]) + "\n"


def json_line(draws, number):
    _, label, user, score = cells(draws, number)
    if number % 2:
        label = label.replace("é", "\\u00e9")
    text = f'{{"id": {number}, "label": "{label}", "user": {{"id": "{user}"}}, "score": {score}}}\n'
    return text + "\n" * (number % 301 == 300)


def wrapped(text, width):
    return "".join(text[start : start + width] + "\n" for start in range(0, len(text), width))


def read(mate, width=100):
    def record(draws, number):
        length = 4 + draws.below(20 + 4 * mate)
        bases, qualities = draws.stretch("ACGTTGCAAN", length), draws.stretch("@I+FF#", length)
        return f"@r{number}/{mate}\n{wrapped(bases, width)}+\n{wrapped(qualities, width)}"

    return record


def sequence(draws, number):
    return f">s{number} gene\n" + wrapped(draws.stretch("ACGGTCA", 1 + draws.below(70)), 30)


def alignment(draws, number, paired):
    """QNAME, FLAG, the reference's number, POS and the number of bases."""
    name, flag = (f"t{number // 2}", [99, 147][number % 2]) if paired else (f"r{number}", 0)
    return name, flag, draws.below(3), 1 + number, 2 * (2 + draws.below(10))


def sam_line(paired):
    def record(draws, number):
        name, flag, reference, place, size = alignment(draws, number, paired)
        bases, qualities = "A" * size, "I" * size
        return f"{name}\t{flag}\tc{reference}\t{place}\t9\t{size}M\t*\t0\t0\t{bases}\t{qualities}\n"

    return record


def sized(data):
    return struct.pack("<I", len(data)) + data


def bam(paired):
    def record(draws, number):
        name, flag, reference, place, size = alignment(draws, number, paired)
        fixed = (reference, place - 1, len(name) + 1, 9, 4681, 1, flag, size, -1, -1, 0)
        cigar = struct.pack("<I", size << 4)
        rest = name.encode() + b"\0" + cigar + b"\x11" * (size // 2) + b"\x28" * size
        return sized(struct.pack("<iiBBHHHIiii", *fixed) + rest)

    references = b"".join(sized(b"c%d\0" % i) + struct.pack("<I", 99_999) for i in range(3))
    header = b"BAM\1" + sized(SAM_HEADER.encode()) + struct.pack("<I", 3) + references
    return lambda draws, count: bgzf(header + b"".join(record(draws, i) for i in range(count)))


def variant(draws, number):
    return f"c{draws.below(3)}\t{number + 1}\t.\tA\t{draws.choice('CGT')}\t.\tPASS\t.\n"


def as_parquet(table):
    file = io.BytesIO()
    rows = pyarrow.csv.read_csv(io.BytesIO(table))
    pyarrow.parquet.write_table(rows, file, row_group_size=500, data_page_size=300)
    return file.getvalue()


def rows_of_parquet(data):
    return repr(pyarrow.parquet.ParquetFile(io.BytesIO(data)).read().to_pylist()).encode()


def text(record, header=""):
    return lambda draws, count: (header + "".join(record(draws, i) for i in range(count))).encode()


def changed(kind, change):
    return lambda draws, count: change(kind(draws, count))


def replaced(kind, old, new):
    return changed(kind, lambda data: data.replace(old, new))


def encoded(kind, encoding, mark=b""):
    return changed(kind, lambda data: mark + data.decode().encode(encoding))


def constant(data):
    return lambda draws, count: data


def vectors(draws, count):
    return b"".join(struct.pack("<QQQ", i, draws.below(2**31), 10) for i in range(count))


def embeddings(draws, count):
    header = f"{{'descr': '<u8', 'fortran_order': False, 'shape': ({count}, 3), }}".ljust(117)
    return b"\x93NUMPY\1\0\x76\0" + header.encode() + b"\n" + vectors(draws, count)


def as_array(data):
    return b"[\n " + b",\n ".join(filter(None, data.splitlines())) + b"\n]\n"


def as_tar(data):
    file = io.BytesIO()
    with tarfile.open(fileobj=file, mode="w", format=tarfile.USTAR_FORMAT) as archive:
        for number, record in enumerate(data.splitlines()):
            for suffix, content in (("json", record), ("cls", b"%d" % (number % 3))):
                member = tarfile.TarInfo(f"{number}.{suffix}")
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return file.getvalue()


def as_arrow(data):
    table, file = pyarrow.csv.read_csv(io.BytesIO(data)), io.BytesIO()
    with pyarrow.ipc.new_stream(file, table.schema) as writer:
        writer.write_table(table, 100)
    return file.getvalue()


NAMES = "id,label,user,score,note\n"
SAM_HEADER = "@HD\tVN:1.6\tSO:coordinate\n" + "".join(f"@SQ\tSN:c{i}\tLN:99999\n" for i in range(3))
VCF_HEADER = "##fileformat=VCFv4.2\n#CHROM\tPOS\tID\tREF\tALT\tQUAL\tFILTER\tINFO\n"
LINES = text(line)
TABLE = text(row(",", ["plain", '"a,b"', '"two\nlines"', '5" disk', '"say ""hi"""', ""]), NAMES)
FLAT = text(row(","), NAMES)
TABBED_NAMES = NAMES.replace(",", "\t")

KINDS = {
    "lines.txt": LINES,
    "ragged.txt": text(ragged_line),
    "bursty.txt": text(bursty_line),
    "crlf.txt": replaced(LINES, b"\n", b"\r\n"),
    "cr.txt": replaced(LINES, b"\n", b"\r"),
    "unended.txt": changed(LINES, lambda data: data[:-1]),
    "bom.txt": encoded(LINES, "utf-8", codecs.BOM_UTF8),
    "utf16.txt": encoded(LINES, "utf-16-le", codecs.BOM_UTF16_LE),
    "utf16be.txt": encoded(LINES, "utf-16-be"),
    "utf32.txt": encoded(LINES, "utf-32-le", codecs.BOM_UTF32_LE),
    "five.txt": constant(b"a\nb\n\nd\ne"),
    "empty.txt": constant(b""),
    "names.nul": changed(LINES, lambda data: data.replace(b"\n", b"\0").replace(b"q", b"\n")),
    "vectors.bin": vectors,
    "magic.bin": changed(vectors, lambda data: b"\x1f\x8b\x08\x00" + data[4:]),
    "table.csv": TABLE,
    "flat.csv": FLAT,
    "crlf.csv": replaced(TABLE, b"\n", b"\r\n"),
    "cr.csv": replaced(TABLE, b"\n", b"\r"),
    "gaps.csv": replaced(TABLE, b"plain\n", b"plain\n\n\r\n"),
    "unended.csv": changed(FLAT, lambda data: data[:-1].replace(b"\n", b"\r\n")),
    "titled.csv": changed(TABLE, lambda data: b"Annual report\n# exported\n\n" + data),
    "semicolon.csv": changed(FLAT, lambda data: data.replace(b",", b";").replace(b".", b",")),
    "sep.csv": changed(FLAT, lambda data: b"sep=|\n" + data.replace(b",", b"|")),
    "bom.csv": encoded(TABLE, "utf-8", codecs.BOM_UTF8),
    "utf16.csv": encoded(TABLE, "utf-16-le", codecs.BOM_UTF16_LE),
    "latin1.csv": encoded(TABLE, "latin-1"),
    "headless.csv": text(row(",")),
    "uneven.csv": text(row(",", ["plain"] * 9 + ["one,more"]), NAMES),
    "names.csv": constant(NAMES.encode()),
    "table.tsv": text(row("\t", ["plain", '"open', '5" disk']), TABBED_NAMES),
    "quoted.tsv": text(row("\t", ["plain", '"a\tb"', '"two\nlines"']), TABBED_NAMES),
    "events.jsonl": text(json_line),
    "r1.fq": text(read(1)),
    "r2.fq": text(read(2)),
    "wrapped.fastq": text(read(1, width=10)),
    "reads.dat": text(read(1)),
    "genes.fa": text(sequence, ";a comment\n"),
    "single.sam": text(sam_line(paired=False), SAM_HEADER),
    "paired.sam": text(sam_line(paired=True), SAM_HEADER),
    "single.bam": bam(paired=False),
    "paired.bam": bam(paired=True),
    "calls.vcf": text(variant, VCF_HEADER),
    "stanzas.conll": replaced(LINES, b"x\n", b"x\n\n"),
    "flat.parquet": changed(FLAT, as_parquet),
    "flat.arrow": changed(FLAT, as_arrow),
    "events.json": changed(text(json_line), as_array),
    "events.tar": changed(text(json_line), as_tar),
    "vectors.npy": embeddings,
    "hollow.csv": changed(FLAT, lambda data: data.replace(b"words\n", b"words\n,,,,\n")),
    "joined.csv": changed(FLAT, lambda data: data + data),
    "spaced.csv": replaced(FLAT, b",", b", "),
    "fenced.jsonl": changed(text(json_line), lambda data: b"```json\n" + data + b"```\n"),
    "molecules.sdf": replaced(LINES, b"x\n", b"x\n$$$$\n"),
    "access.log": text(row("\t", ["plain"]), "#fields\t" + TABBED_NAMES),
    "unclosed.csv": changed(FLAT, lambda data: data + b'9,cat,u1,1,"open\n'),
    "negative.csv": changed(FLAT, lambda data: data + b"9,cat,u1,-1,plain\n"),
    "broken.fq": changed(text(read(1)), lambda data: data + b"@last\nACGT\n+\nII\n"),
    "renamed.fq": replaced(text(read(2)), b"@r", b"@x"),
    "document.json": constant(b'[\n  {"a": 1},\n  {"a": 2}\n]\n'),
    "table.parquet": constant(b"PAR1\x15\x04" + bytes(100) + b"PAR1"),
}


def in_pieces(compress, size=9000):
    return lambda data: b"".join(compress(data[i : i + size]) for i in range(0, len(data), size))


def gzip_member(data):
    # Little memory makes short deflate blocks, so that even a small file has restart points.
    deflater = zlib.compressobj(wbits=31, memLevel=3)
    return deflater.compress(data) + deflater.flush()


def bgzf_block(data):
    deflater = zlib.compressobj(wbits=-15)
    body = deflater.compress(data) + deflater.flush()
    head = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(body) + 25)
    return head + body + struct.pack("<II", zlib.crc32(data), len(data))


def bgzf(data):
    return in_pieces(bgzf_block)(data) + bgzf_block(b"")


def zstd(data, *options):
    return subprocess.run(
        ["zstd", "-cq", *options], input=data, capture_output=True, check=True
    ).stdout


CODECS = {
    ".members.gz": in_pieces(gzip_member),
    ".padded.gz": lambda data: gzip_member(data) + bytes(512),
    ".cut.gz": lambda data: gzip_member(data)[:-100],
    ".trailing.gz": lambda data: gzip_member(data) + b"garbage",
    ".gz": gzip_member,
    ".cut.bgz": in_pieces(bgzf_block),
    ".bgz": bgzf,
    ".frames.zst": in_pieces(zstd),
    ".zst": zstd,
    ".bz2": bz2.compress,
    ".xz": lambda data: lzma.compress(data, preset=0),
}
DECODERS = {
    ".gz": gzip.decompress,
    ".bgz": gzip.decompress,
    ".zst": lambda data: zstd(data, "-d"),
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
    ".bam": gzip.decompress,
    ".parquet": rows_of_parquet,
}


def is_compressed(name):
    return name.endswith((*CODECS, ".bam", ".parquet", ".arrow"))


@functools.cache
def content(name):
    """The bytes of the input of that name, or None if it is no input's."""
    for suffix, compress in CODECS.items():
        if name.endswith(suffix):
            plain = content(name.removesuffix(suffix))
            return None if plain is None else compress(plain)
    prefix, _, kind = name.split("/")[-1].rpartition("-")
    seed_and_count = {"": (1, 1200), "other": (2, 800), "big": (3, 24_000)}.get(prefix)
    if kind not in KINDS or seed_and_count is None:
        return None
    seed, count = seed_and_count
    return KINDS[kind](Draws(seed), count)


def place(path, data, modified=MODIFIED):
    """Writes a file with a fixed time, which is a part of its index."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)
    os.utime(path, (modified, modified))
