"""The code keeps to the layers of docs/architecture.md."""

import re

from support.scripts import ROOT


def included_folders(folder):
    text = "".join(path.read_text() for path in (ROOT / folder).rglob("*.[ch]pp"))
    return set(re.findall(r'^#include ["<](\w+)[/.]', text, re.MULTILINE))


def test_a_folder_includes_only_those_above_it():
    layers = re.findall(
        r"^\| `lib/src/(\w+)`", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE
    )
    assert sorted(layers) == sorted(path.name for path in (ROOT / "lib/src").iterdir())
    for depth, layer in enumerate(layers):
        included = included_folders(f"lib/src/{layer}")
        assert not included & set(layers[depth + 1 :]), layer
        assert ("stxxl" in included) == (layer == "spill"), layer
        assert not included & {"arrow", "parquet"}, layer
    assert included_folders("apps") & set(layers) == {"base", "jobs"}
    assert not included_folders("lib/include") & set(layers)


def test_only_storage_knows_a_descriptor_of_an_input():
    for layer in ("codecs", "formats", "scan", "readers", "selection", "jobs"):
        for path in (ROOT / "lib/src" / layer).rglob("*.[ch]pp"):
            assert not re.search(r"\bdescriptor\(\)|\bFile\b.*open", path.read_text()), path


def test_only_the_pool_starts_threads():
    starting = [
        path.name
        for path in (ROOT / "lib/src").rglob("*.[ch]pp")
        if re.search(r"std::(jthread|async)\b|std::thread[ >(]", path.read_text())
    ]
    assert starting == ["thread_pool.hpp"]


def test_only_the_stores_ask_what_scheme_a_name_has():
    asking = {
        path.parent.name
        for path in (ROOT / "lib/src").rglob("*.[ch]pp")
        if "scheme_of(" in path.read_text()
    }
    assert asking <= {"base", "storage", "local", "remote"}
