"""A cluster that shares no file system: inputs, scratch and outputs are all in S3."""

import os
import random
import signal
from pathlib import Path

import pytest

import ladle
import ladle.dask
from support.cluster import Environ, kill_soon
from support.inputs import contents, listing, write


@pytest.fixture
def cluster(client, s3):
    variables = {name: value for name, value in os.environ.items() if name.startswith("AWS_")}
    client.register_plugin(Environ(variables), name="environment")
    return client


def documents(count, words, seed):
    rng = random.Random(seed)
    texts = (rng.randbytes(rng.randrange(words)).hex() for _ in range(count))
    return "".join(f'{{"tokens":{len(text) // 4},"text":"{text}"}}\n' for text in texts).encode()


def sources(place):
    return [ladle.Source(place("web/"), "70%"), ladle.Source(place("code/"), "30%")]


@pytest.fixture
def corpus(out):
    for number, name in enumerate(["web/0.jsonl", "web/1.jsonl", "code/0.jsonl"]):
        Path(name).parent.mkdir(exist_ok=True)
        out.put(name, write(name, documents(1000, 100, number)).read_bytes())
    return out.contents()


def mix(run, place, **more):
    options = {"budget": "60k", "size_by": "tokens", "seed": 1, "shard_bytes": "64K"}
    return run(sources(place), output=place("out/train-{}.jsonl.zst"), **options, **more)


def mix_in_s3(cluster, out, **more):
    def run(*arguments, **options):
        return ladle.dask.mix(cluster, *arguments, task_size="40K", **options)

    return mix(run, out.__truediv__, **more)


def expected_shards():
    mix(ladle.mix, str)
    return {f"out/{name}": data for name, data in contents("out").items()}


@pytest.mark.parametrize("has_temp_dir", [True, False])
def test_the_corpus_job(cluster, out, corpus, has_temp_dir):
    before = listing()
    report = mix_in_s3(cluster, out, temp_dir=out / "scratch//" if has_temp_dir else None)
    assert listing() == before
    assert out.data() == corpus | expected_shards()
    assert report["shards"] == len(expected_shards()) > 3
    assert out.open_uploads() == []


@pytest.mark.parametrize("name", ["one.jsonl", "one.jsonl.zst"])
def test_one_large_object_is_uploaded_by_several_steps(cluster, out, s3, name):
    url = out.put("in.jsonl", write("in.jsonl", documents(400, 100_000, 1)).read_bytes())
    steps = {}
    ladle.dask.shuffle(
        cluster,
        url,
        output=out / name,
        seed=1,
        task_size="9M",
        progress=lambda stage, done, total: steps.update({stage: total}),
    )
    ladle.shuffle("in.jsonl", output=name, seed=1)
    assert out.contents() == {own: Path(own).read_bytes() for own in ("in.jsonl", name)}
    assert steps["joining" if name.endswith(".zst") else "writing"] > 1
    assert out.open_uploads() == []


def test_each_task_writes_an_object_of_its_own(cluster, out, corpus):
    for place in (str, out.__truediv__):
        output = place("new/{}.jsonl")
        ladle.dask.sample(cluster, out / "web/", 500, output=output, seed=1, task_size="40K")
    parts = {f"new/{name}": data for name, data in contents("new").items()}
    assert len(parts) > 3
    assert out.data() == corpus | parts


def test_rank_tables_pass_through_s3(cluster, out, corpus):
    report = ladle.dask.sample(cluster, out / "web/", 3, output=out / "o", seed=1, task_size="40K")
    assert out.contents()["o"] == b"".join(ladle.sample("web", 3, seed=1))
    assert report["io"]["fetch"]["blocks"] > 0


@pytest.mark.parametrize("stage", ["fetching", "writing"])
def test_a_killed_worker_changes_nothing(cluster, out, corpus, at_step, stage):
    at_step(stage, kill_soon)
    mix_in_s3(cluster, out)
    assert (out.data(), out.open_uploads()) == (corpus | expected_shards(), [])


@pytest.mark.parametrize("stage", ["fetching", "writing"])
def test_an_interrupt_leaves_nothing(cluster, out, s3, corpus, stage):
    def interrupt(now, done, total):
        if now == stage and done > 0:
            os.kill(os.getpid(), signal.SIGINT)

    s3.delay = 0.02
    with pytest.raises(KeyboardInterrupt):
        mix_in_s3(cluster, out, progress=interrupt)
    assert (out.contents(), out.open_uploads()) == (corpus, [])


def test_indexes_are_written_beside_their_objects(cluster, out, corpus):
    assert ladle.dask.index(cluster, out / "web/")["records"] == 2000
    assert out.contents().keys() - corpus.keys() == {"web/0.jsonl.ladle", "web/1.jsonl.ladle"}
