"""The command lines whose results are recorded. See runner.py and inputs.py for their words."""

import zlib

SAME_SAMPLE_GENERATORS = ["hash", "tree", "sort", "bucket"]
CLASSICAL_GENERATORS = [
    "swap",
    "cachediff",
    "select",
    "vitter",
    "heap",
    "reservoir",
    "reservoir-skip",
]
CODECS = [".gz", ".members.gz", ".bgz", ".zst", ".frames.zst", ".bz2", ".xz"]
HALVES = "--part 70%:a.out --part rest:b.out"
MATES = "--paired -o a.fq -o b.fq"


def modes():
    for request in [
        "-n 0", "-n 25", "-n 600", "-n 601", "-n 5k", "-n 2.5%", "-n 90%", "-p 0.03", "-p 100%",
        "-n 40 -r", "-n 3000 -r --shuffle", "-n 40 --shuffle", "-p 5% --shuffle",
        "-n 30 --rest rest.txt", "-p 20% --rest rest.txt", "-n 1000 --records 1200",
    ]:  # fmt: skip
        yield f"ladle {request} lines.txt"
        yield f"cat lines.txt | ladle {request}"
    for request in ["-n 25", "-n 900", "-n 10%", "-n 40 -r", "-n 40 --shuffle"]:
        yield f"ladle {request} --strategy stream lines.txt"
    yield "cat lines.txt | ladle -n 25 --strategy seek"
    yield "ladle sample --count 1e2 --seed 18446744073709551615 --output out.txt --quiet lines.txt"
    yield "ladle -n 80% --shuffle -o out.txt --rest - lines.txt"
    yield "ladle -n 30 -r --rest rest.txt lines.txt"
    yield "ladle -n 30 -r --shuffle --records 1,200 lines.txt"
    yield "ladle -n 25 < lines.txt"
    yield "ladle -p 0 table.csv"
    yield "ladle -n 5 -r empty.txt"
    yield "ladle index lines.txt && ladle -n 25 --index lines.txt.ladle < lines.txt"


def columns():
    for request in [
        "-n 20 -w score", "-n 4 -g label", "-n 3 -g user -w score", "-n 30 -r -w score",
        "-n 5 -r -g label", "-n 5 -r -g label -w 4", "-p 10% -k user",
        "-n 9 -g LABEL --shuffle", "-n 20 -w score --rest rest.csv",
    ]:  # fmt: skip
        yield f"ladle {request} table.csv"
        yield f"cat table.csv | ladle -f csv {request}"
    for request in ["-n 20 -w score", "-n 4 -g label", "-p 10% -k user.id", "-n 1 -g user"]:
        yield f"ladle {request} events.jsonl"
    for name in ["semicolon.csv", "quoted.tsv", "utf16.csv", "titled.csv", "crlf.csv.gz"]:
        yield f"ladle -n 5 -g label -w score {name}"
    yield "ladle -n 5k -w score table.csv"
    yield "ladle -n 2 -g note table.csv"
    yield "ladle -n 2 -g id bom.csv"
    yield "ladle -n 2 -g 2 --no-header headless.csv"
    yield "ladle -p 30% -k user --rest rest.tsv --shuffle table.tsv"


def mates():
    for request in ["-n 20", "-n 75%", "-p 5%", "-n 20 -r --shuffle", "-n 20 --strategy stream"]:
        yield f"ladle {request} {MATES} r1.fq r2.fq"
    yield f"ladle -n 20 {MATES} --rest c.fq --rest d.fq.gz r1.fq.gz r2.fq.zst"
    yield f"ladle -n 20 {MATES} -o c.txt --records 1200 r1.fq r2.fq lines.txt"
    yield f"cat r2.fq | ladle -n 20 {MATES} r1.fq -"
    yield f"ladle index r1.fq && ladle -n 20 {MATES} r1.fq r2.fq.bgz"
    yield f"ladle -n 20 {MATES} -f lines --lines-per-record 4 r1.fq renamed.fq"
    yield f"ladle shuffle {MATES} r1.fq r2.fq.gz"


def generators():
    for generator in SAME_SAMPLE_GENERATORS + CLASSICAL_GENERATORS:
        yield f"ladle -n 30 --generator {generator} lines.txt"
        yield f"cat lines.txt | ladle -n 800 --shuffle --generator {generator}"
        yield f"ladle positions --of 100k -n 500 --generator {generator}"
    for generator in SAME_SAMPLE_GENERATORS:
        yield f"ladle positions --of 2^40 -n 150k --memory 1M --binary --generator {generator}"


def positions():
    for request in [
        "--of 0 -n 0", "--of 10 -n 20", "--of 1000 -n 99%", "--of 2^63 -n 50", "--of 10 -n 50 -r",
        "--of 1e9 -n 50 --shuffle", "--of 1M -n 1k --binary -o out.bin", "--of 1M -n 1k -o out.gz",
        "--of 2^50 -n 200k --memory 1M", "--of 500k -n 300k --memory 1M --binary",
        "--of 1M -n 200k -r --memory 1M --binary", "--of 1G -n 100k --shuffle --memory 1M --binary",
        "--of 2^44 -n 50 --generator vitter", "--of 2^62 -n 50 --generator cachediff",
    ]:  # fmt: skip
        yield f"ladle positions {request}"


def formats():
    # Each of these has its own scanner or its own way to a record, so each takes every route.
    for options, name in [
        ("", "ragged.txt"), ("-z", "names.nul"), ("--lines-per-record 3", "lines.txt"),
        ("--record-size 24", "vectors.bin"), ("-f csv", "gaps.csv"), ("-f tsv", "quoted.tsv"),
        ("-f jsonl", "events.jsonl"), ("", "wrapped.fastq"), ("-f fasta", "genes.fa"),
        ("", "utf16.txt"), ("-f csv", "unended.csv"), ("", "empty.txt"),
    ]:  # fmt: skip
        yield f"ladle -n 30 {options} {name}"
        yield f"cat {name} | ladle -p 40% {options}"
        yield f"ladle index {options} {name} && ladle -n 70% --block-size 64 {options} {name}"
        yield f"ladle shuffle {options} {name}.gz"
    for arguments in [
        "crlf.txt", "cr.txt", "unended.txt", "bom.txt", "utf16be.txt", "utf32.txt", "five.txt",
        "table.csv", "crlf.csv", "cr.csv", "titled.csv", "sep.csv", "bom.csv", "utf16.csv",
        "latin1.csv", "headless.csv", "uneven.csv", "names.csv", "table.tsv", "r1.fq", "reads.dat",
        "-H lines.txt", "--header-lines 3 crlf.txt",
        "--header-bytes 48 --record-size 8 vectors.bin",
        "-H --record-size 24 vectors.bin", "-H -z names.nul", "--no-header table.csv",
        "--header-lines 4 titled.csv", "-d ';' semicolon.csv", "-f csv -d tab quoted.tsv",
        "-f lines -H table.csv", "--lines-per-record 8 r1.fq", "-f lines document.json",
    ]:  # fmt: skip
        yield f"ladle -n 99% --shuffle {arguments}"
    yield "cat table.csv | ladle -n 30"
    yield "cat titled.csv | ladle -n 30 -d ,"
    yield "cat vectors.bin | ladle -n 30 --record-size 24 -H"
    yield "ladle -n 30 --no-decompress --record-size 24 magic.bin"
    yield "ladle -n 30 --record-size 24 --block-size 64 --max-gap 0 vectors.bin"
    yield "ladle -n 30 --record-size 24 --strategy stream vectors.bin"
    yield "ladle -p 5% --record-size 24 --rest rest.bin vectors.bin"


def compression():
    for codec in CODECS:
        yield f"ladle -n 30 table.csv{codec}"
        yield f"cat lines.txt{codec} | ladle -n 30"
        yield (
            f"ladle index --restart-spacing 8K table.csv{codec} && "
            f"ladle index --check table.csv{codec} && ladle -n 3 table.csv{codec}"
        )
    for suffix in [".gz", ".bgz", ".zst", ".bz2", ".xz"]:
        yield f"ladle -n 90% big-lines.txt -o out{suffix}"
    yield "ladle -n 0 lines.txt -o out.gz --rest rest.zst"
    yield "ladle -n 30 lines.txt.padded.gz"
    yield "ladle -n 10% utf16.csv.zst"
    yield "ladle -n 30 --strategy seek r1.fq.gz"
    yield "ladle index big-lines.txt.gz && ladle -n 5 big-lines.txt.gz"
    vectors = "--record-size 24 vectors.bin.bgz"
    yield f"ladle index {vectors} && ladle -n 5 {vectors}"


def several_inputs():
    mixed = "table.csv - other-table.csv.gz other-crlf.csv"
    for request in [
        "-n 50", "-n 80%", "-p 5%", "-n 50 -r --shuffle", "-n 50 --strategy stream",
        "-n 5 -g label -w score", "-n 50 --rest rest.csv", "shuffle", f"split {HALVES}", "count",
    ]:  # fmt: skip
        yield f"ladle index table.csv && cat bom.csv | ladle {request} -f csv {mixed}"
    yield "ladle -n 99% unended.txt empty.txt five.txt bom.txt utf16.txt"
    yield "ladle -n 50 lines.txt lines.txt other-lines.txt"
    yield "ladle -n 50 names.csv table.csv names.csv"
    yield "ladle -n 50 genes.fa other-genes.fa.xz"
    yield "ladle -n 50 --record-size 24 vectors.bin other-vectors.bin.zst"
    yield "ladle -n 50 --records 2000 lines.txt.bz2 other-lines.txt"
    yield "ladle index r1.fq.bgz other-r1.fq && ladle -n 50 r1.fq.bgz other-r1.fq r2.fq"


def probing():
    for arguments in [
        "big-lines.txt", "big-events.jsonl", "big-table.tsv", "big-genes.fa", "big-r1.fq",
        "--single-line-fields big-flat.csv", "big-lines.txt other-unended.txt",
    ]:  # fmt: skip
        yield f"ladle --probe -n 20 --block-size 256 {arguments}"
        yield f"ladle count --probe --block-size 128 {arguments}"
    yield "ladle count --probe --block-size 128 -z big-names.nul"
    yield "ladle --probe -n 20 --block-size 128 --single-line-fields big-semicolon.csv"
    yield "ladle --probe -n 20 --block-size 256 --min-record-bytes 7 big-lines.txt"
    yield "ladle --probe -n 20 --block-size 256 --min-record-bytes 50 big-events.jsonl"
    yield "ladle --probe -n 5 big-events.jsonl big-events.jsonl big-events.jsonl big-events.jsonl"
    yield "ladle --probe -n 20 --block-size 128 --single-line-fields big-titled.csv"
    yield "ladle --probe -n 20 --block-size 128 big-wrapped.fastq"
    yield "ladle --probe -n 20 --block-size 256 big-cr.txt"
    yield "ladle --probe -n 20 --block-size 256 big-ragged.txt -o out.gz"
    # With this seed a block exceeds the cap, and sampling starts again.
    yield "ladle --probe -n 30 --block-size 128 --seed 4 big-bursty.txt"
    yield "ladle --probe -n 20 --shuffle -H --block-size 512 big-crlf.txt"
    yield "ladle --probe -n 9 --block-size 64 big-bom.txt five.txt empty.txt"
    yield "ladle --probe -n 20 --block-size 256 --min-record-bytes 30 big-lines.txt"
    yield "ladle --probe -n 20 --record-size 24 big-vectors.bin"
    yield "ladle --probe -n 20 lines.txt"
    yield "ladle --probe -n 20k --block-size 256 big-lines.txt"
    yield "ladle index lines.txt && ladle --probe -n 500 lines.txt"
    yield "ladle count --probe lines.txt"


def counting():
    for arguments in [
        "unended.txt",
        "empty.txt",
        "gaps.csv",
        "wrapped.fastq.xz",
        "--record-size 8 vectors.bin",
    ]:
        yield f"ladle count {arguments}"
    yield "cat genes.fa.gz | ladle count"


def indexes():
    for request in [
        "-n 20",
        "-p 2%",
        "-n 20 --no-index",
        "-n 20 --rest rest.txt",
        "count",
        "index --check",
    ]:
        yield f"ladle index lines.txt && ladle {request} lines.txt"
    for request in ["-n 20", "-n 90% -r", "-p 2%", "count", "shuffle", f"split {HALVES}"]:
        yield f"ladle {request} --save-index table.csv -q && ladle -n 20 table.csv"
    for edit in [
        "touch lines.txt", "append-line lines.txt", "join-first-lines lines.txt",
        "cut-short lines.txt.ladle", "damage-start lines.txt.ladle", "damage-end lines.txt.ladle",
    ]:  # fmt: skip
        yield f"ladle index lines.txt && {edit} && ladle -n 20 lines.txt"
        yield f"ladle index lines.txt && {edit} && ladle index --check lines.txt"
    yield "ladle -n 5 --save-index r1.fq.gz && ladle -n 20 r1.fq.gz"
    yield "ladle index r1.fq.bgz && damage-start r1.fq.bgz.ladle && ladle -n 20 r1.fq.bgz"
    yield "ladle index lines.txt && touch lines.txt && ladle -n 20 --save-index lines.txt"
    yield "ladle index lines.txt && ladle -n 20 -H lines.txt"
    yield "ladle index table.csv && ladle -n 3 -g label table.csv"
    yield "ladle index --index own.ladle lines.txt && ladle -n 20 --index own.ladle lines.txt"
    yield "ladle index --block-size 64 big-lines.txt && ladle -n 20 big-lines.txt"
    yield (
        "mkdir indexes && LADLE_INDEX_DIR=indexes ladle index lines.txt && "
        "LADLE_INDEX_DIR=indexes ladle index --check lines.txt"
    )


def splitting():
    for request in [
        HALVES, "--part 33.3%:a.out --part 33.3%:b.out --part 33.4%:c.out.gz",
        "--part 100:- --part rest:b.out --part 0:c.out", "--folds 3 -o fold-{}.csv",
    ]:  # fmt: skip
        for column in ["", "-g label", "-k user"]:
            yield f"ladle split {request} {column} table.csv"
    for column in ["", "-g user.id", "-k user.id"]:
        yield f"cat events.jsonl | ladle split -f jsonl {HALVES} {column}"
    yield "ladle split --folds 2 -o fold-{}.fq.zst r1.fq.gz"
    yield "ladle split --part 50%:a.out --part 50%:b.out five.txt"
    yield f"ladle split {HALVES} --record-size 24 vectors.bin"
    yield f"ladle split {HALVES} names.csv"


def resources():
    for request in [
        "-n 40%", "-n 15k --strategy stream", "-n 100k -r --shuffle", "-n 10k -w score",
        "-n 1 -g id", "-n 200 -r -g user -w score", "shuffle", f"split {HALVES} -g user",
    ]:  # fmt: skip
        yield f"ladle {request} --memory 1M big-table.csv"
    for request in ["-n 10k", "-n 20k", "-n 30k -r", "shuffle"]:
        yield f"cat big-lines.txt | ladle {request} --memory 1M"
    yield "ladle -n 10k --memory 1M big-lines.txt.bgz"
    yield f"ladle -n 10k --memory 1M --shuffle {MATES} big-r1.fq big-r2.fq.gz"
    yield "ladle shuffle --memory 1M big-ragged.txt"
    yield "ladle shuffle --memory 1M big-events.jsonl big-events.jsonl.gz"
    yield "ladle -p 90% --shuffle --memory 1M big-events.jsonl"
    yield "ladle index big-r1.fq.gz && ladle -n 30% --memory 1M big-r1.fq.gz big-r2.fq"
    yield "ladle split --folds 4 -o fold-{}.gz -k user.id --memory 1M big-events.jsonl"
    for options in [
        "--block-size 64 --max-gap 0", "--block-size 64K", "--block-size 1M", "--max-gap 1000",
        "--io pread", "--temp-dir . --memory 2M --shuffle",
    ]:  # fmt: skip
        yield f"ladle -n 200 {options} big-table.csv"


def budgets():
    for request in [
        "--budget 4K", "--budget 4K --rest rest.csv", "--budget 1G", "--budget 1K -g label",
        "--budget 4K -k user",
        "--budget 900 --size-by score", "--budget 300 --size-by score -g label --shuffle",
    ]:  # fmt: skip
        yield f"ladle {request} table.csv"
        yield f"cat table.csv | ladle -f csv {request}"
    yield "ladle index lines.txt && ladle --budget 2K lines.txt"
    yield "ladle --budget 500 --size-by score events.jsonl.gz"
    yield "ladle --budget 2k --size-by bases genes.fa"
    yield "ladle --coverage 2.5 --genome-size 1k wrapped.fastq"
    yield f"ladle --coverage 3 --genome-size 1k {MATES} r1.fq r2.fq.gz"


def groups_and_keys():
    for request in [
        "--balance -g label", "--balance -g label -w score", "--balance -g label -r",
        "-g label --quota cat=7 --quota dog=10%", "-g label --quota cat=7 -n 3 -w score",
        "-g label --quota dog=500 -r", "-n 2 -g label -g score", "-n 10% -g user",
        "-n 10% -g user -w score", "-n 12 -k user", "-n 25% -k user --rest rest.csv",
        "-p 20% -k label,user", "-n 5 -g label --skip-bad",
    ]:  # fmt: skip
        yield f"ladle {request} table.csv"
        yield f"cat table.csv | ladle -f csv {request}"
    yield "ladle -n 20 -w score --skip-bad --rest rest.csv negative.csv"
    yield "ladle -n 3 -g label,user.id events.jsonl"
    yield f"ladle split {HALVES} -k id -g label table.csv"
    yield "ladle split --folds 3 -o fold-{}.csv -k id -g label table.csv"
    yield "ladle split --paired --part 70%:a{mate}.fq --part rest:b{mate}.fq r1.fq r2.fq.gz"


def lists():
    for request in ["-n 30", "-n 30 -r --shuffle", "-n 4 -g label"]:
        saving = f"ladle {request} --save-positions rows.out table.csv"
        yield f"{saving} && ladle --at rows.out table.tsv"
        yield f"{saving} && cat r1.fq.gz | ladle --at rows.out"
    saving = "ladle -n 9 --save-positions rows.out lines.txt"
    yield f"{saving} && ladle --at rows.out {MATES} r1.fq r2.fq"


def shards():
    for request in [
        "shuffle --shard-records 500", "shuffle --shard-bytes 16K", "-n 700 --shard-records 300",
        "-n 50% --shard-bytes 8K --rest rest-{}.csv", "-n 0 --shard-records 5",
    ]:  # fmt: skip
        yield f"ladle {request} -o part-{{}}.csv table.csv"
    yield "ladle shuffle --shard-records 700 -o part-{}.txt.zst lines.txt other-lines.txt.gz"
    yield "ladle -n 90 --shard-records 40 --paired -o a-{}.fq -o b-{}.fq r1.fq r2.fq"
    yield "have d/b/table.csv && have d/a/other-table.csv.gz && ladle -n 50 d"


def genomes():
    for name in ["single.sam", "single.bam", "paired.sam", "paired.bam"]:
        suffix = name.partition(".")[2]
        for request in [
            "-n 30", "-p 5%", "-p 5% -k QNAME", "-n 10 -k QNAME", "-n 3 -g RNAME", "shuffle",
            "--coverage 2 --genome-size 1k", "split --folds 2",
        ]:  # fmt: skip
            output = "fold-{}" if request.startswith("split") else "out"
            yield f"ladle {request} {name} -o {output}.{suffix}"
    yield "ladle index single.bam && ladle -n 5 single.bam -o out.bam"
    yield "cat single.bam | ladle -n 30 -o out.bam"
    yield "ladle -n 30 single.bam other-single.bam -o out.bam"
    yield "ladle count paired.bam"
    for request in ["-n 30", "-n 3 -g CHROM", "shuffle"]:
        yield f"ladle {request} calls.vcf.bgz"
    yield "ladle -n 30 stanzas.conll"
    yield "ladle -n 30 --record-start 00.0 lines.txt"


def parquet():
    for request in [
        "-n 30", "-p 5%", "-n 30 -r --shuffle", "-n 4 -g label", "-n 20 -w score", "-p 10% -k user",
        "--budget 2K", "-n 30 --columns user,id", "-n 30 -o out.csv", "-n 30 -o out.parquet",
        "shuffle --shard-records 500 -o part-{}.parquet", "count",
        "split -g label --part 70%:a.parquet --part rest:b.jsonl",
    ]:  # fmt: skip
        yield f"ladle {request} flat.parquet"
    yield "cat flat.parquet | ladle -n 30"
    yield "have d/y=1/flat.parquet && have d/y=2/other-flat.parquet && ladle -n 5 -g y d"


def urls():
    for arguments in [
        "-n 30 @lines.txt", "-n 5% @table.csv.gz", "-n 4 -g label @table.csv", "count @r1.fq.zst",
        "-n 30 @flat.parquet", "-n 30 @lines.txt other-lines.txt", "shuffle @events.jsonl",
        f"-n 20 {MATES} @r1.fq @r2.fq.gz", "--probe -n 20 --block-size 256 @big-lines.txt",
    ]:  # fmt: skip
        yield f"ladle {arguments}"
    yield "ladle index big-lines.txt && ladle -n 20 @big-lines.txt"


def upgrade_steps():
    """Each gives what 0.1.0 gave without the option that CHANGELOG.md names."""
    yield "ladle -n 99% --shuffle -H headless.csv --seed 382"
    yield "cat table.csv | ladle -n 30 -f lines --seed 414"
    parting = "ladle --allow parted-mates"
    yield (
        f"ladle index r1.fq.bgz other-r1.fq && "
        f"{parting} -n 50 r1.fq.bgz other-r1.fq r2.fq --seed 809"
    )
    yield (
        f"ladle index big-r1.fq.gz && "
        f"{parting} -n 30% --memory 1M big-r1.fq.gz big-r2.fq --seed 797"
    )
    yield f"{parting} -n 30 paired.sam -o out.sam --seed 490"
    yield f"{parting} -p 5% paired.bam -o out.bam --seed 681"
    yield f"{parting} -n 3 -g RNAME paired.bam -o out.bam --seed 376"
    yield "ladle split --allow parted-mates --folds 2 paired.sam -o fold-{}.sam --seed 602"


def untidy_files():
    for name in ["hollow.csv", "joined.csv", "spaced.csv", "fenced.jsonl", "molecules.sdf"]:
        yield f"ladle -n 30 {name}"
        yield f"ladle index {name}.gz && ladle -n 99% {name}.gz"
    yield "cat joined.csv | ladle -n 5 -g label"
    yield "ladle -n 30 --verbatim joined.csv"
    yield "ladle -n 5 -g label access.log"
    yield "have d/table.csv && have d/lines.txt && ladle -n 30 --glob *.csv d"


def preprocessing():
    for request in [
        "-n 30 --where score>=5", "-n 10% --where label!=a --where user~1 --save-positions at",
        "count --match 7", "--total 50 --min-per-group 12 -g label --add-columns _weight,_row",
        "-n 3 -g score --bins score=4", "-n 250% --upsample", "--balance --upsample -g label",
        "--budget 900K --upsample", "shuffle -k user", "-n 20 -r -k user",
        "-n 30 --columns who=user,id -o out.csv", "-n 30 -o out.tsv", "-n 30 -o out.jsonl",
        "split --shuffle --shard-records 500 --part 10%:val.csv --part rest:new/{}.csv",
    ]:  # fmt: skip
        for name in ["table.csv", "flat.parquet"]:
            yield f"ladle {request} {name}"
    yield "ladle -n 30 events.jsonl -o out.csv"
    yield "ladle -n 30 table.csv -o out.parquet"
    yield "ladle -n 30 --union-by-name table.csv semicolon.csv"
    yield "ladle -n 2 --extract (?P<digit>[1-9]) --match [1-9] -g digit lines.txt"
    yield "ladle --budget 500 --size-by words lines.txt"
    yield "have d/y=1/table.csv && have d/y=2/other-table.csv && ladle -n 5 -g y d"
    mix = "have lines.txt && have table.csv.gz && ladle mix"
    yield f"{mix} --source 0.5x:lines.txt --source 2.5x:table.csv.gz --add-columns _source"
    yield f"{mix} -n 200 --holdout 5%:val.jsonl --source 30%:lines.txt --source 70%:table.csv.gz"
    yield f"{mix} --budget 200K --upsample --source 100%:lines.txt --shard-bytes 64K -o m-{{}}.zst"


def updates():
    update = "ladle index lines.txt && append-line lines.txt && ladle index --update lines.txt"
    yield f"{update} && ladle -n 99% lines.txt"
    yield "ladle index --update table.csv.gz && ladle -n 30 table.csv.gz"


def plans():
    for arguments in [
        "-n 20 lines.txt", "-n 90% --shuffle table.csv", "-p 1% r1.fq.gz",
        "-n 5 -g label table.csv",
        "-n 5 --record-size 24 vectors.bin", "-n 5 --probe --block-size 256 big-lines.txt",
        "-n 1M -r --memory 1M lines.txt other-lines.txt.zst", "-n 5 --records 1200 lines.txt",
    ]:  # fmt: skip
        yield f"ladle --explain {arguments}"
    yield "cat lines.txt | ladle --explain -n 20"
    yield "ladle index lines.txt.bgz && ladle --explain -n 20 lines.txt.bgz"


def training_formats():
    for name in ["events.json", "events.tar", "vectors.npy", "flat.arrow"]:
        yield f"ladle -n 30 {name}"
        yield f"ladle shuffle {name} other-{name}.gz"
        yield f"ladle index {name} && ladle -n 9 @{name}"
    yield "ladle -n 3 -g cls events.tar"
    yield "ladle -n 30 events.json -o out.jsonl"


def refusals():
    for arguments in [
        "lines.txt", "-n 5 -p 1% lines.txt", "-n -1 lines.txt", "-p 2 lines.txt",
        "-p 1% -r lines.txt", "-n 5 -w nothing table.csv",
        "-n 5 -r --generator vitter lines.txt", "-n 5 --memory 1K lines.txt",
        "-n 5 --block-size 100 lines.txt", "-n 5 lines.txt -o lines.txt", "-n 5 --probe table.csv",
        "-n 5 --probe lines.txt.gz", "-n 5% --probe lines.txt", "-n 5 missing.txt",
        "-n 5 --strategy stream --save-index lines.txt",
        "-n 5 --records 1199 lines.txt -o out.txt", "-n 5 unclosed.csv",
        "-n 5 -w score negative.csv", "-n 5 -g label --max-record-bytes 10 table.csv",
        "-n 5 broken.fq",  "-n 5 table.parquet",
        "-n 5 --record-size 7 vectors.bin", "-n 5 --lines-per-record 7 lines.txt",
        "-n 5 table.csv semicolon.csv", "-n 5 lines.txt.cut.gz -o out.txt",
        "-n 5 lines.txt.cut.bgz",
        "-n 5 lines.txt.trailing.gz", f"-n 5 {MATES} r1.fq other-r2.fq",
        f"-n 5 {MATES} r1.fq renamed.fq", "split --part 50%:a.out --part 40%:b.out lines.txt",
        "split --part 5k:a.out --part rest:b.out lines.txt", "split --folds 1 -o {}.out lines.txt",
        "index --check lines.txt", "positions --of 2^45 -n 5 --generator vitter",
    ]:  # fmt: skip
        yield f"ladle {arguments}"


def seeded(step):
    """A step with a seed that follows from its text, so that no job depends on its neighbours."""
    command, redirection, source = " ".join(step.split()).partition(" < ")
    counts = "ladle count" in command and "--probe" not in command
    if "ladle " in command and not (counts or "ladle index" in command or "--seed" in command):
        command += f" -s {zlib.crc32(command.encode()) % 1000}"
    return command + redirection + source


TOPICS = [
    modes, columns, mates, generators, positions, formats, compression, several_inputs, probing,
    counting, indexes, splitting, resources, budgets, groups_and_keys, lists, shards, genomes,
    parquet, urls, upgrade_steps, untidy_files, preprocessing, updates, plans,
    training_formats, refusals,
]  # fmt: skip
JOBS = [" && ".join(map(seeded, job.split(" && "))) for topic in TOPICS for job in topic()]
