"""Runs the Python examples. A fence that names a file gives its content, and each `pycon` block must print as shown."""

import doctest
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

import pytest

import epidtm

ROOT = Path(__file__).parents[2]


def examples(page):
    blocks = re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    for _, name, text in blocks:
        if name:
            Path(name).write_text(text)
    code = "\n".join(text for language, _, text in blocks if language == "pycon")
    assert ">>>" in code
    Path("examples.txt").write_text(code)
    return "examples.txt"


def test_the_manual_is_true():
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert not doctest.testfile(examples("docs/python.md"), module_relative=False, optionflags=flags).failed
    assert not doctest.testmod(epidtm).failed


def test_the_wheel_runs_the_readme_with_only_numpy():
    wheel = os.environ.get("EPIDTM_WHEEL") or pytest.skip("tests/run builds the wheel, and names it in EPIDTM_WHEEL")
    venv.create("fresh")
    pip = [sys.executable, "-m", "pip", "--python", "fresh/bin/python", "--disable-pip-version-check"]
    subprocess.run([*pip, "install", "--quiet", "--no-compile", wheel], check=True)
    subprocess.run(["fresh/bin/python", "-I", "-m", "doctest", examples("README.md")], check=True)
    subprocess.run(["fresh/bin/epidtm", "solve", "outbreak.epi", "--at", "1"], check=True)
