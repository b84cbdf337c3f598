"""NumPy files, against NumPy."""

import gzip
import io
import random
from pathlib import Path

import numpy
import pytest

import ladle
from support.inputs import write
from support.remote import Job, run, same_as_local
from support.training import check_cuts_are_refused, chosen


def random_type(rng, depth=0):
    if depth == 2 or rng.random() < 0.5:
        return numpy.dtype(rng.choice(["?", "i1", ">u4", "f2", "c16", "M8[ns]", "S3", "U5", "V7"]))
    names = rng.sample(
        ["a", "it's", 'b"', "é", "名", ("title", "c"), "[(", "\\"], rng.randint(1, 3)
    )
    shapes = [(), (), (2,), (2, 3)]
    fields = [(name, random_type(rng, depth + 1), rng.choice(shapes)) for name in names]
    return numpy.dtype(fields, align=rng.random() < 0.5)


@pytest.mark.filterwarnings("ignore:Stored array in format")
def test_any_type_and_shape():
    rng = random.Random(1)
    for _ in range(150):
        kind, shape = random_type(rng), (20, *rng.choice([(), (1,), (3, 2)]))
        data = rng.randbytes(kind.itemsize * int(numpy.prod(shape)))
        header = {"descr": numpy.lib.format.dtype_to_descr(kind), "fortran_order": False}
        numpy.save("a.npy", numpy.zeros(shape, kind))
        whole = Path("a.npy").read_bytes()
        write("a.npy", whole[: -len(data)] + data)
        ladle.sample("a.npy", 6, seed=7, output="o.npy")
        found, size = numpy.load("o.npy"), len(data) // 20
        assert (found.dtype, found.shape) == (numpy.load("a.npy").dtype, (6, *shape[1:])), header
        rows = b"".join(data[row * size :][:size] for row in chosen(20, 6))
        assert Path("o.npy").read_bytes().endswith(rows)


@pytest.fixture
def array():
    values = numpy.arange(200_000, dtype="f4").reshape(-1, 25, 4)
    numpy.save("a.npy", values)
    return values


def test_it_needs_no_scan_and_has_its_true_shape_on_a_pipe(array, web):
    job = Job("-n", 30, "a.npy")
    assert numpy.array_equal(numpy.load(io.BytesIO(job.output)), array[chosen(2000, 30)])
    assert (job.io["scan"]["bytes"], job.io["fetch"]["blocks"] < 45) == (0, True)
    whole = Path("a.npy").read_bytes()
    for data in (whole, gzip.compress(whole, 1)):
        assert run("-n", 30, "--seed", 7, input=data).stdout == job.output
    piped = run("-p", 0.5, "--seed", 7, input=whole).stdout
    assert 900 < len(numpy.load(io.BytesIO(piped))) < 1100
    same_as_local(web.url, "-n", 30, "@a.npy")


def test_files_of_other_lengths_join_into_shards_and_mates(array):
    numpy.save("b.npy", array[:7])
    ladle.sample(["a.npy", "b.npy"], "100%", shard_records=1000, output="out/{}.npy")
    shards = [numpy.load(path) for path in sorted(Path("out").iterdir())]
    assert list(map(len, shards)) == [1000, 1000, 7]
    assert numpy.array_equal(numpy.concatenate(shards), numpy.concatenate([array, array[:7]]))
    numpy.save("labels.npy", numpy.arange(2000))
    ladle.shuffle(["a.npy", "labels.npy"], paired=True, output=["x.npy", "y.npy"])
    assert numpy.array_equal(numpy.load("x.npy"), array[numpy.load("y.npy")])
    ladle.sample("a.npy", 0, output="empty.npy")
    assert (numpy.load("empty.npy").shape, ladle.count("empty.npy")) == ((0, 25, 4), 0)


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (numpy.ones((3, 2), order="F"), "Fortran order"),
        (numpy.array([{}, []], dtype=object), "Python objects"),
        (numpy.array(1), "single value"),
        (numpy.ones((3, 0)), "no bytes"),
        (numpy.ones((3, 25, 4), "i4"), r"'<i4' \(25, 4\), but .* '<f4' \(25, 4\)"),
        (numpy.ones((3, 100), "f4"), r"\(100\), but"),
    ],
)
def test_refusals(array, other, message):
    numpy.save("b.npy", other)
    with pytest.raises(ladle.InputError, match=message):
        ladle.sample(["a.npy", "b.npy"], 1)


def test_the_size_must_be_what_the_header_states(array):
    path = Path("a.npy")
    check_cuts_are_refused(path, [0, 3, 11, 60, 128, 129, 128 + 400, path.stat().st_size - 1])
    with pytest.raises(ladle.InputError, match="goes on after the 2,000 records"):
        ladle.count(write("twice.npy", path.read_bytes() * 2))
    with pytest.raises(ladle.InputError, match="limit of 1 MiB"):
        ladle.count(write("huge.npy", b"\x93NUMPY\2\0\xff\xff\xff\xff{"))
