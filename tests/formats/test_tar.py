"""WebDataset shards, against Python's tarfile and GNU tar."""

import gzip
import os
import subprocess
import tarfile
from pathlib import Path

import pytest

import ladle
from support.inputs import write
from support.remote import Job, run, same_as_local
from support.training import (
    check_cuts_are_refused,
    chosen,
    members_at,
    members_of,
    samples,
    write_tar,
)


@pytest.mark.parametrize("flavour", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
@pytest.mark.parametrize("block_size", [64, 512, 4096])
def test_every_route_gives_the_same_members(flavour, block_size):
    written = samples(400)
    path = write_tar("a.tar", written, flavour)
    write("a.tar.gz", gzip.compress(path.read_bytes(), 1))
    options = ["-n", 250, "--block-size", block_size]
    output = Job(*options, path).output
    assert members_of(output) == members_at(written, chosen(400, 250))
    assert Job(*options, path, "--strategy", "stream").output == output
    assert run(*options, "--seed", 7, input=path.read_bytes()).stdout == output
    for name in (path, "a.tar.gz"):
        Job("index", name, "--block-size", block_size)
        indexed = Job(*options, name)
        assert (indexed.output, indexed.notes, indexed.io["scan"]["bytes"]) == (output, "", 0)


def test_a_record_is_its_members_byte_for_byte_without_folders():
    written = samples(300)
    whole = write_tar("a.tar", written).read_bytes()
    with ladle.open("a.tar") as records:
        for record, sample in zip(records, written, strict=True):
            assert record in whole
            assert members_of(record) == list(sample.items())
        assert list(ladle.sample("a.tar", "100%", match=".")) == list(records)


def test_gnu_tar_writes_and_reads():
    Path("w").mkdir()
    for name in ["._a.jpg", "a.jpg", "._a.txt", "a.txt", "b", "b.txt", "c" * 150 + ".txt"]:
        write(f"w/{name}", name.encode())
    names = ["w/._a.jpg", "w/a.jpg", "w/._a.txt", "w/a.txt", "w/b", "w/b.txt"]
    for flavour in ("gnu", "pax", "v7"):
        long = [] if flavour == "v7" else ["w/" + "c" * 150 + ".txt"]
        subprocess.run(["tar", "-cf", "a.tar", "--format", flavour, *names, *long], check=True)
        assert ladle.shuffle("a.tar", output="o.tar.zst")["records"] == 2 + len(long)
        listed = subprocess.run(["tar", "-tf", "o.tar.zst"], capture_output=True, text=True)
        assert (sorted(listed.stdout.split()), listed.stderr) == (sorted(names + long), "")


def test_shards_are_archives_within_their_size_and_an_empty_one_can_be_read():
    first, second = samples(50), samples(50, seed=2)
    joined = write_tar("a.tar", first).read_bytes() + write_tar("b.tar", second).read_bytes()
    assert ladle.count(write("joined", joined)) == 100
    ladle.sample(["a.tar", "b.tar"], "100%", shard_bytes="40K", output="out/{}.tar")
    shards = [path.read_bytes() for path in sorted(Path("out").iterdir())]
    assert 30 * 1024 < max(map(len, shards)) <= 40 * 1024
    assert [m for shard in shards for m in members_of(shard)] == members_at(
        first + second, range(100)
    )
    ladle.sample("a.tar", 0, output="empty.tar")
    assert (ladle.count("empty.tar"), members_of(Path("empty.tar").read_bytes())) == (0, [])


@pytest.mark.parametrize("flavour", [tarfile.PAX_FORMAT, tarfile.GNU_FORMAT])
def test_repeats_stay_separate_samples(flavour):
    written = [*samples(9), {"n" * 95 + ".txt": b"a name that grows too long for its field"}]
    write_tar("a.tar", written, flavour)
    output = Job("-n", "300%", "--upsample", "a.tar").output
    assert ladle.count(write("o.tar", output)) == 30
    expected = [
        (lead + name, content)
        for sample in written
        for lead in ("", "./", "")
        for name, content in sample.items()
    ]
    assert members_of(output) == expected
    listed = subprocess.run(["tar", "-tf", "o.tar", "--quoting-style=literal"], capture_output=True)
    assert (listed.stdout.decode().split(), listed.stderr) == ([name for name, _ in expected], b"")


@pytest.mark.parametrize(
    ("name", "records"), [("o.tar.gz", None), ("o.tgz", None), ("o{}.tar.gz", 200)]
)
def test_gzip_can_be_read_as_a_stream(name, records):
    written = samples(300)
    ladle.sample(write_tar("a.tar", written), "100%", output=name, shard_records=records)
    found = []
    for path in sorted(Path().glob("o*")):
        with tarfile.open(path, "r|gz") as archive:
            found += [(each.name, archive.extractfile(each).read()) for each in archive]
    assert found == members_at(written, range(300))


def test_samples_whose_files_lie_apart_are_refused():
    write_tar("a.tar", [{name: b"x"} for name in ("1.jpg", "2.cls", "1.cls", "2.jpg")])
    with pytest.raises(ladle.InputError, match=r"a\.tar: the files of one sample .*--sort=name"):
        ladle.sample("a.tar", 1)
    assert ladle.count("a.tar", verbatim=True) == 4


def test_members_and_their_fields_are_columns():
    write_tar("a.tar", samples(90))
    labels = [members_of(record)[1][1] for record in ladle.sample("a.tar", 4, group_by="cls")]
    assert sorted(labels) == [b"0\n"] * 4 + [b"1\n"] * 4 + [b"2\n"] * 4
    assert ladle.count("a.tar", where=["meta.json.user.name=u1", "meta.json.id<50"]) == 7
    assert ladle.count("a.tar", where="__key__ ~ 0001.$") == 10
    with pytest.raises(ladle.InputError, match=r"record 1: .*'label'.*'cls'"):
        ladle.sample("a.tar", 1, group_by="label")


def test_a_sparse_read_skips_the_contents_of_other_samples(web):
    written = [{f"{i}.mp4": bytes([i]) * 300_000, f"{i}.txt": b"a"} for i in range(100)]
    size = write_tar("a.tar", written).stat().st_size
    job = Job("-n", 2, "a.tar")
    assert members_of(job.output) == members_at(written, chosen(100, 2))
    assert job.io["scan"]["bytes"] + job.io["fetch"]["bytes"] < size / 15
    Job("index", "a.tar")
    assert same_as_local(web.url, "-n", 2, "@a.tar").io["remote"]["bytes"] < size / 10


def test_a_cut_archive_is_refused():
    path = write_tar("a.tar", samples(20))
    end = len(path.read_bytes().rstrip(b"\0"))
    check_cuts_are_refused(path, [0, 100, *range(4096, end, 1792), end + -end % 512])


def test_what_would_not_survive_is_refused():
    whole = write_tar("a.tar", samples(20)).read_bytes()
    at = whole.rindex(b".cls")
    with pytest.raises(ladle.InputError, match="damaged header"):
        ladle.count(write("b.tar", whole[: at + 512 - at % 512] + b"?" * 1024 + whole[at:]))
    write_tar("long.tar", [{"a.txt": b""}, {"b" * 70_000: b""}])
    with pytest.raises(ladle.InputError, match="limit of 64 KiB"):
        ladle.count("long.tar")
    os.link(write("x.txt", b"x"), "y.txt")
    subprocess.run(["tar", "-cf", "links.tar", "x.txt", "y.txt"], check=True)
    with pytest.raises(ladle.InputError, match="--hard-dereference"):
        ladle.count("links.tar")
    for name in ("o.txz", "o.jsonl"):
        with pytest.raises(ladle.UsageError, match=r"name it \.tar"):
            ladle.sample("a.tar", 1, output=name)
