"""Installs ladle outside the checkout by each route of docs/building.md, and runs the main job."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import pytest

from support import servers
from support.scripts import INSTALLERS, ROOT, bash, examples

MAIN_JOB = "-n 5 --seed 42 disk.log"
PYTHON_JOB = """import ladle, sys
sys.stdout.buffer.writelines(ladle.sample('disk.log', 5, seed=42))
assert ladle.positions(10, 3).size == 3
assert len(ladle.sample('repeats.parquet', 3)) == 3"""
PARQUET_JOB = "-n 1 --seed 42 --columns b repeats.parquet"
# With another version of pyarrow, loaded before ladle's Arrow or after it.
BESIDE_PYARROW = """import sys
if sys.argv[1] == "first":
    import pyarrow.dataset
import ladle
sample = ladle.sample("repeats.parquet", 9, seed=42)
import pyarrow.parquet
assert pyarrow.__version__.startswith("21.")
whole = pyarrow.parquet.read_table("repeats.parquet")
assert sample.to_arrow().equals(whole.take(ladle.positions(120, 9, seed=42)))"""
BUNDLED = (
    "stxxl",
    "hwy",
    "uring",
    "isal",
    "re2",
    "simdjson",
    "fmt",
    "xxhash",
    "zstd",
    "boost",
    "lzma",
    "bz2",
    "utf8proc",
)


def installer(first_words):
    [code] = [code for code in examples("docs/building.md", "sh") if code.startswith(first_words)]
    return code


@pytest.fixture(scope="session")
def expected():
    # The README's first command. Its second, ./dev test, is what CI runs before these tests.
    run, test = next(
        code for code in examples("README.md", "sh") if code.startswith(INSTALLERS)
    ).splitlines()
    assert test.partition("#")[0].strip() in (ROOT / ".ci/run").read_text()
    sample = bash(run, cwd=ROOT)
    assert sample.count(b"\n") == 5
    return sample


@pytest.fixture(scope="session")
def compiler_cache(tmp_path_factory):
    """What ./dev test compiled in CI. A copy, since the routes do not build with -Werror."""
    cache = tmp_path_factory.mktemp("ccache")
    if (ROOT / "build/ccache").exists():
        shutil.copytree(ROOT / "build/ccache", cache, dirs_exist_ok=True)
    return cache


@pytest.fixture(autouse=True)
def clone(folder, compiler_cache, monkeypatch):
    """The working tree as a repository in ./ladle, and a home and a Python of its own."""
    bash(
        """mkdir ladle; git -C "$1" ls-files -z --cached --others --exclude-standard |
            tar -C "$1" --null --ignore-failed-read -T - -c | tar -C ladle -x
        cd ladle; git init -q -b main; git add -A
        git -c user.name=test -c user.email= commit -qm 'Copy the working tree'
        "$2" -m venv ../venv""",
        ROOT,
        sys.executable,
    )
    shutil.copy(ROOT / "data/disk.log", folder)
    shutil.copy(ROOT / "data/repeats.parquet", folder)
    monkeypatch.setenv("PATH", f"{folder}/venv/bin", prepend=os.pathsep)
    monkeypatch.delenv("PYTHONPATH", raising=False)
    # With one layout for all routes, the engine is compiled only once.
    monkeypatch.setenv("CMAKE_CXX_COMPILER_LAUNCHER", "ccache")
    monkeypatch.setenv("CCACHE_DIR", str(compiler_cache))
    monkeypatch.setenv("CCACHE_BASEDIR", tempfile.gettempdir())
    monkeypatch.setenv("CCACHE_CONFIGPATH", str(ROOT / "tests/packaging/ccache.conf"))
    monkeypatch.setenv("CXX", "c++")
    monkeypatch.setenv("CMAKE_GENERATOR", "Ninja")
    monkeypatch.setenv("SKBUILD_BUILD_DIR", "build")


def check_command(command, expected):
    assert bash(f"{command} {MAIN_JOB}") == expected
    assert bash(f"{command} {PARQUET_JOB}") == bash(f'"$1" {PARQUET_JOB}', ROOT / "build/bin/ladle")
    # libcurl is loaded on demand, so nothing else shows that an installed ladle finds it.
    with servers.nginx(Path(tempfile.mkdtemp(dir=Path.cwd()))) as web:
        shutil.copy("disk.log", web.files)
        assert bash(f"{command} {MAIN_JOB.replace('disk', f'{web.url}/disk')}") == expected


def check_package(expected):
    check_command("venv/bin/ladle", expected)
    assert bash('venv/bin/python -c "$1"', PYTHON_JOB) == expected


def test_every_installer_in_the_docs_has_a_test():
    starts = [code.split()[:3] for code in examples("docs/building.md", "sh")]
    assert [" ".join(words) for words in starts] == [
        "cmake -B build",
        'pip install ".[dask,pandas]"',
        'pip install "git+file://$PWD"',
        "pip install auditwheel",
    ]


def test_a_prefix_and_a_deb(expected, folder):
    bash("pip install 'pyarrow==27.*'")
    bash(installer("cmake"), cwd="ladle", env=os.environ | {"HOME": str(folder)})
    bash("dpkg-deb --extract ladle/build/*.deb root; rm -r ladle venv")
    check_command(".local/bin/ladle", expected)
    check_command("root/usr/bin/ladle", expected)


def test_pip_from_a_folder_with_the_extras(expected):
    bash(installer('pip install ".'), cwd="ladle")
    shutil.rmtree("ladle")
    check_package(expected)
    assert Path("venv/bin/ladle").read_bytes().startswith(b"\x7fELF")
    bash("python -c 'import ladle.dask, pandas'; test -f venv/lib/*/site-packages/ladle/py.typed")


def test_pip_from_a_git_url(expected):
    bash(installer('pip install "git'), cwd="ladle")
    shutil.rmtree("ladle")
    check_package(expected)
    assert b"needs Dask" in bash("! python -c 'import ladle.dask' 2>&1")
    bash("pip install 'pyarrow==21.*'")
    for order in ("first", "last"):
        bash('python -c "$1" "$2"', BESIDE_PYARROW, order)


def test_a_repaired_wheel_needs_no_system_package(expected):
    bash(installer("pip install auditwheel"), cwd="ladle")
    bash("pip install ladle/wheelhouse/*.whl; rm -r ladle")
    check_package(expected)
    loaded = bash("ldd venv/lib/*/site-packages/{ladle/_engine*.so,ladle.scripts/ladle}").decode()
    bundled = [
        line for line in loaded.splitlines() if line.strip().removeprefix("lib").startswith(BUNDLED)
    ]
    assert bash("ldd venv/lib/*/site-packages/ladle/*/module.so | grep ladle.libs/libsnappy")
    assert len(bundled) >= len(BUNDLED)
    assert all("/ladle.libs/" in line for line in bundled), loaded


def test_a_missing_package_is_named_with_the_line_that_installs_it():
    output = bash(
        "! pip install ./ladle --config-settings cmake.define.CMAKE_IGNORE_PATH=/usr/include 2>&1"
    )
    assert b"sudo apt-get install libboost-iostreams-dev libbz2-dev" in output


def test_fetch_content_builds_with_clang_and_without_the_tests_or_arrow(expected, folder):
    [fetch] = examples("docs/building.md", "cmake")
    [program] = examples("docs/library.md", "cpp")
    Path("main.cpp").write_text(program)
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.22)\nproject(user CXX)\n"
        "add_executable(my_program main.cpp)\n" + fetch.replace("/path/to", str(folder))
    )
    log = bash("""cmake -B build -DCMAKE_CXX_COMPILER=clang++ -DLADLE_WARNINGS_AS_ERRORS=ON \\
            -DCMAKE_DISABLE_FIND_PACKAGE_Parquet=ON 2>&1
        cmake --build build""")
    assert b"ladle is built without Parquet" in log
    [command] = Path("build").rglob("bin/ladle")
    assert b"module, which this ladle lacks" in bash(f"! {command} {PARQUET_JOB} 2>&1")
    assert bash("build/my_program").startswith(expected)
    assert not list(Path("build").rglob("ladle_tests*"))
