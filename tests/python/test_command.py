"""The `epidtm` command that comes with the package."""

import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest

import epidtm

EPIDTM = Path(sysconfig.get_path("scripts"), "epidtm")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
ENDLESS = [EPIDTM, "sweep", "sir", "--to", "1", "--vary", "beta=1:2:1e11"]


def test_it_prints_what_python_gives():
    ran = subprocess.run([EPIDTM, "solve", "sirc", "--to", "1", "--set", "beta=120"], **PIPES, check=True)
    assert ran.stdout == epidtm.load("sirc").solve(1, set={"beta": 120}).format("csv")


def test_an_error_has_the_same_message():
    Path("bad.epi").write_text("beta = 1\nx' = -bta x, x(0) = 1")
    ran = subprocess.run([EPIDTM, "solve", "bad.epi", "--to", "1"], **PIPES)
    with pytest.raises(epidtm.InputError, match="bad.epi:2:7") as caught:
        epidtm.load("bad.epi")
    assert (ran.returncode, ran.stderr) == (2, f"error: {caught.value}\n")


def test_a_closed_pipe_ends_it_quietly():
    with subprocess.Popen(ENDLESS, **PIPES) as process:
        process.stdout.readline()
        process.stdout.close()
        assert (process.wait(30), process.stderr.read()) == (0, "")


def test_ctrl_c_ends_it_quietly():
    with subprocess.Popen(ENDLESS, **PIPES) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        assert (process.wait(30), process.stderr.read()) == (-signal.SIGINT, "")
