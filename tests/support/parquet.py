"""Makes Parquet files with pyarrow, Polars and DuckDB."""

import datetime
import decimal
import random
import subprocess
from pathlib import Path

import duckdb
import polars
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet as pq

import ladle

TINY_PAGES = {"data_page_size": 200, "write_batch_size": 7}


def words(chance):
    return "".join(chance.choices('ab ,"\n\\é€', k=chance.choice([0, 1, 5, 40])))


def decimals(digits, scale):
    return lambda chance: decimal.Decimal(
        f"{chance.randrange(1 - 10**digits, 10**digits)}e-{scale}"
    )


def integers(low, high):
    return lambda chance: chance.choice([low, high - 1, chance.randrange(low, high)])


VALUES = {
    pa.bool_(): lambda chance: chance.random() < 0.5,
    pa.int8(): integers(-128, 128),
    pa.uint16(): integers(0, 2**16),
    pa.int32(): integers(-(2**31), 2**31),
    pa.uint32(): integers(0, 2**32),
    pa.int64(): integers(-(2**63), 2**63),
    pa.uint64(): integers(0, 2**64),
    pa.float32(): lambda chance: chance.randrange(1000) / 8,
    pa.float64(): lambda chance: chance.gauss() * 10 ** chance.randrange(-30, 30),
    pa.string(): words,
    pa.large_string(): lambda chance: chance.choice(["few", "distinct", "values"]),
    pa.binary(): lambda chance: chance.randbytes(chance.randrange(9)),
    pa.binary(3): lambda chance: chance.randbytes(3),
    pa.date32(): lambda chance: datetime.date.fromordinal(chance.randrange(1, 3_000_000)),
    pa.time64("us"): integers(0, 86_400 * 10**6),
    pa.timestamp("ms"): integers(-(10**12), 10**12),
    pa.timestamp("ns", "Asia/Tokyo"): integers(-(10**18), 10**18),
    pa.decimal128(7, 2): decimals(7, 2),
    pa.decimal128(38, 10): decimals(38, 10),
}


def random_field(chance, name, depth=0):
    kind = chance.choice(["value"] * (3 + depth * 2) + ["list", "struct", "map"] * (depth < 3))
    if kind == "list":
        made = pa.list_(random_field(chance, "element", depth + 1))
    elif kind == "struct":
        count = chance.randint(1, 3)
        made = pa.struct([random_field(chance, f"f{i}", depth + 1) for i in range(count)])
    elif kind == "map":
        made = pa.map_(pa.string(), random_field(chance, "value", depth + 1).with_nullable(True))
    else:
        made = chance.choice(list(VALUES))
    # pyarrow cannot write a required field within a struct that is null.
    return pa.field(name, made, nullable=depth > 0 or chance.random() < 0.7)


def random_value(chance, field):
    kind = field.type
    if field.nullable and chance.random() < 0.15:
        return None
    if pa.types.is_struct(kind):
        return {child.name: random_value(chance, child) for child in kind}
    size = chance.choice([0, 1, 2, 2, 9])
    if pa.types.is_map(kind):
        return [(f"k{i}", random_value(chance, kind.item_field)) for i in range(size)]
    if pa.types.is_list(kind):
        return [random_value(chance, kind.value_field) for _ in range(size)]
    return VALUES[kind](chance)


def random_table(chance, rows, fields=None):
    fields = fields or [random_field(chance, f"c{i}") for i in range(chance.randint(1, 6))]
    columns = [
        pa.array([random_value(chance, field) for _ in range(rows)], field.type) for field in fields
    ]
    return pa.Table.from_arrays(columns, schema=pa.schema(fields))


def plain_table(rows, first=0):
    """One that a CSV file can hold too."""
    chance = random.Random(first)
    numbers = range(first, first + rows)
    return pa.table(
        {
            "id": numbers,
            "user": [f"u{number % 97}" for number in numbers],
            "group": [number % 97 % 5 for number in numbers],
            "weight": [chance.randrange(1, 4000) / 8 + 0.0625 for _ in numbers],
            "text": [chance.randbytes(chance.randrange(1, 30)).hex() + "," for _ in numbers],
        }
    )


def by_pyarrow(table, path, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    pq.write_table(table, path, **options)
    return path


def by_polars(table, path, **options):
    polars.from_arrow(table).write_parquet(path, **options)
    return path


def by_duckdb(table, path, **options):
    settings = "".join(f", {name} {value}" for name, value in options.items())
    with duckdb.connect() as database:
        database.register("source", table)
        database.execute(f"copy source to '{path}' (format parquet{settings})")
    return path


def as_csv(table, path):
    pyarrow.csv.write_csv(table, path)
    return path


def read(path):
    return pq.ParquetFile(path, page_checksum_verification=True).read()


def check_sample(path, count, seed=1, **options):
    """Holds a sample against pyarrow's `take`, and returns its report."""
    whole = read(path)
    report = ladle.sample(path, count, seed=seed, output="out.parquet", **options)
    wanted = whole.take(pa.array(ladle.positions(len(whole), count, seed=seed), pa.uint64()))
    sample = read("out.parquet")
    assert sample.schema == wanted.schema
    assert sample.equals(wanted)
    return report


def run(*arguments, **options):
    return subprocess.run(["ladle", *map(str, arguments)], capture_output=True, **options)


def refusal(*arguments, **options):
    """The one line of a command that must fail, and leave no output."""
    done = run("-n", "100%", *arguments, "-o", "refused.parquet", **options)
    assert done.returncode in (1, 2), done.stderr
    assert not Path("refused.parquet").exists()
    [line] = done.stderr.decode().splitlines()
    return line
