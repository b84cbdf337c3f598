"""Small seeded inputs for the Python tests."""

import random
from pathlib import Path


def write(name, content):
    path = Path(name)
    path.write_bytes(content)
    return path


def lines(count, longest=100, seed=1):
    rng = random.Random(seed)
    return [(b"%d" % i).ljust(rng.randrange(longest), b".") + b"\n" for i in range(count)]


def table(rows, first=0):
    """A CSV file in which some cells hold a line end."""
    notes = ["plain", '"a,b"', '"two\nlines"', '5" disk']
    body = (
        f"{i},{'abc'[i % 3]},u{i % 50},{i % 7},{notes[i % 4]}\n" for i in range(first, first + rows)
    )
    return ("id,label,user,score,note\n" + "".join(body)).encode()


def reads(count, mate=1):
    return b"".join(b"@read%d/%d\nACGT\n+\n@III\n" % (i, mate) for i in range(count))


def listing():
    return sorted(path.name for path in Path().iterdir())


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}
