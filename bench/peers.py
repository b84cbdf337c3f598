"""Installs the tools that ladle is measured against, and says which it could not get."""

from __future__ import annotations

import os
import shutil
import subprocess
from collections.abc import Sequence
from pathlib import Path

from harness import Bench


def attempt(command: Sequence[object]) -> bool:
    try:
        done = subprocess.run([str(word) for word in command], capture_output=True, check=False)
    except OSError:
        return False
    return done.returncode == 0


def found(bench: Bench, name: str, path: Path | str | None) -> Path | None:
    if path is None or not Path(path).exists():
        bench.missing_peers.add(name)
        return None
    return Path(path)


def from_debian(bench: Bench, package: str, program: str = "") -> Path | None:
    program = program or package
    if shutil.which(program) is None:
        print(f"  (installing {package})", flush=True)
        sudo = [] if os.geteuid() == 0 else ["sudo"]
        attempt([*sudo, "apt-get", "update"])
        attempt([*sudo, "apt-get", "install", "-y", "--no-install-recommends", package])
    return found(bench, package, shutil.which(program))


def from_cargo(bench: Bench, crate: str) -> Path | None:
    root = bench.folder / "peers"
    if not (root / "bin" / crate).exists():
        print(f"  (building {crate} with cargo)", flush=True)
        attempt(["cargo", "install", "--locked", "--root", root, crate])
    return found(bench, crate, root / "bin" / crate)


def python_with(bench: Bench, package: str) -> Path | None:
    """A Python that can import the package."""
    environment = bench.folder / "peers" / "venv"
    python = environment / "bin" / "python"
    if not attempt([python, "-c", f"import {package}"]):
        print(f"  (installing {package})", flush=True)
        attempt(["python3", "-m", "venv", environment])
        if not attempt([python, "-m", "pip", "install", package]):
            return found(bench, package, None)
    return python
