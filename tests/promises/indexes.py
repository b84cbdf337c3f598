"""The indexes in data/promises/indexes, of the kinds that data/golden lacks."""

from dataclasses import dataclass

from promises.inputs import content, is_compressed, place
from promises.recording import DATA

FOLDER = DATA / "indexes"


@dataclass
class Index:
    input: str
    # What a record is. Every call needs these.
    layout: str = ""
    # Only for making and checking the index.
    tuning: str = ""
    can_seek: bool = True

    @property
    def needs_migration(self):
        """Whether the rules for its format's records have changed since."""
        return not self.layout and any(
            suffix in self.input for suffix in (".csv", ".tsv", ".jsonl", ".vcf", ".sam", ".conll")
        )

    @property
    def file(self):
        return FOLDER / f"{self.input}.ladle"

    def place_input(self, folder):
        """A compressed input is kept, because another compressor would give other bytes."""
        kept = is_compressed(self.input)
        place(
            folder / self.input, (FOLDER / self.input).read_bytes() if kept else content(self.input)
        )


INDEXES = [
    Index("table.csv"),
    Index("titled.csv"),
    Index("gaps.csv"),
    Index("cr.csv"),
    Index("bom.csv"),
    Index("unended.csv"),
    Index("semicolon.csv"),
    Index("table.tsv"),
    Index("quoted.tsv"),
    Index("events.jsonl"),
    Index("wrapped.fastq"),
    Index("genes.fa"),
    Index("calls.vcf"),
    Index("single.sam"),
    Index("single.bam"),
    Index("stanzas.conll"),
    Index("hollow.csv"),
    Index("headless.csv"),
    Index("other-table.csv.members.gz"),
    Index("empty.txt"),
    Index("names.nul", "-z"),
    Index("crlf.txt", "--header-lines 2"),
    Index("lines.txt", "--lines-per-record 3"),
    # Small cells give it several leaves and a branch.
    Index("ragged.txt", tuning="--block-size 128"),
    Index("utf16.csv", can_seek=False),
    Index("other-vectors.bin.bgz", "--record-size 24 --header-bytes 48"),
    Index("other-flat.csv.members.gz", tuning="--restart-spacing 4K"),
    Index("other-r1.fq.bz2", can_seek=False),
    Index("other-genes.fa.zst", can_seek=False),
]
