import signal

import pytest
from matplotlib import pyplot

import epidtm

pyplot.switch_backend("agg")
# A shell starts its background jobs with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(autouse=True)
def drawn_and_closed():
    yield
    for number in pyplot.get_fignums():
        pyplot.figure(number).draw_without_rendering()
    pyplot.close("all")


@pytest.fixture
def decay():
    return epidtm.Model("k = 1/2, X -> : k X as loss, X(0) = 100")


@pytest.fixture
def sir():
    return epidtm.Model(
        """beta = 0.5, gamma = 0.25, N = 1000
        S -> I : beta S I / N as infection
        I -> R : gamma I
        S(0) = N - 10, I(0) = 10, R(0) = 0"""
    )
