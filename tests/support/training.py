"""Makes and reads the files of training data, with other programs than ladle."""

import io
import random
import tarfile
from pathlib import Path

import pytest

import ladle
from support.remote import run


def samples(count, longest=1500, seed=1):
    """For each sample, its members' names and contents. Some names need an extended header."""
    rng = random.Random(seed)
    keys = (f"v1.0/{'long-' * rng.choice([0, 0, 30])}é{seed}-{i:05}" for i in range(count))
    return [
        {
            f"{key}.bin": rng.randbytes(rng.randrange(longest)),
            f"{key}.cls": b"%d\n" % (i % 3),
            f"{key}.meta.json": b'{"id": %d, "user": {"name": "u%d"}}' % (i, i % 7),
        }
        for i, key in enumerate(keys)
    ]


def write_tar(name, all_samples, flavour=tarfile.PAX_FORMAT):
    """A folder, with an extended header of its own, precedes every third sample."""
    with tarfile.open(name, "w", format=flavour) as archive:
        for number, sample in enumerate(all_samples):
            if number % 3 == 0:
                folder = tarfile.TarInfo("folder-" * 20 + str(number))
                folder.type = tarfile.DIRTYPE
                archive.addfile(folder)
            for path, content in sample.items():
                member = tarfile.TarInfo(path)
                member.size = len(content)
                archive.addfile(member, io.BytesIO(content))
    return Path(name)


def members_of(archive):
    with tarfile.open(fileobj=io.BytesIO(archive)) as opened:
        return [(each.name, each.isfile() and opened.extractfile(each).read()) for each in opened]


def members_at(all_samples, positions):
    return [member for position in positions for member in all_samples[position].items()]


def chosen(records, count, seed=7):
    return ladle.positions(records, count, seed=seed).tolist()


def check_cuts_are_refused(path, sizes):
    """As a file and from a pipe, whatever the sample."""
    whole = path.read_bytes()
    cut = Path("cut" + path.suffix)
    for size in sizes:
        cut.write_bytes(whole[:size])
        with pytest.raises(ladle.InputError, match=r"truncated|cut short"):
            ladle.sample(cut, 1)
    done = run("-n", 1, "-", input=whole[: len(whole) // 2])
    assert (done.returncode, len(done.stderr.splitlines())) == (1, 1)
