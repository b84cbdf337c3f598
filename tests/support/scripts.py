"""Finds the docs' examples, and runs shell scripts."""

import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# A shell example that starts like this builds ladle, and so belongs to the packaging tests.
INSTALLERS = ("./dev", "cmake", "pip", "python3 -m venv")


def examples(page, language):
    """The code blocks of one language in a Markdown file."""
    text = (ROOT / page).read_text()
    return re.findall(rf"^```{language}\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def transcript(page):
    """Each command in a page's `console` blocks, with the output that the page shows below it."""
    return [
        step
        for block in examples(page, "console")
        for step in re.findall(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE)
    ]


def pages():
    return ["README.md", *(f"docs/{page.name}" for page in sorted(ROOT.glob("docs/*.md")))]


def bash(script, *arguments, **options):
    """Runs a script that must succeed, and returns its output."""
    done = subprocess.run(
        ["bash", "-euo", "pipefail", "-c", script, "bash", *map(str, arguments)],
        stdin=subprocess.DEVNULL,
        capture_output=True,
        **options,
    )
    assert done.returncode == 0, (done.stdout[-3000:] + done.stderr[-3000:]).decode(
        errors="replace"
    )
    return done.stdout
