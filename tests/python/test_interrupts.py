"""Each call would run for long. The signal comes from a Python thread, which needs the GIL to send it."""

import os
import signal
import threading
import time

import numpy as np
import pytest

import epidtm

WAVE = "w = 1, x'' = -w^2 x, x(0) = 1, x'(0) = 0"
CROWD = "-> X : 1e6, X -> : X, X(0) = 1e6"
ENDLESS = {"to": 1e9, "max_steps": 1e15}
DATA = {"t": np.arange(1, 9) * 100, "x": np.arange(8) / 10}


@pytest.mark.parametrize(
    ("text", "call"),
    [
        (WAVE, lambda m: m.solve(at=[1e9], set={"w": 2.0}, max_steps=1e15)),
        (WAVE, lambda m: m.solve(method="stiff", **ENDLESS)),
        (WAVE, lambda m: m.solve(at=1e3, method="rk4", step=1e-7, max_steps=1e15)),
        (WAVE, lambda m: m.solve(at=2000, digits=500)),
        ("x' = sin(t) - x, x(0) = 1", lambda m: m.solve(caputo=0.7, **ENDLESS)),
        (WAVE, lambda m: m.sweep({"w": (1, 2, 100)}, threads=3, **ENDLESS)),
        (WAVE, lambda m: m.sweep({"w": (1, 2, 1e11)}, to=0.1, threads=3, output="runs.parquet")),
        (WAVE, lambda m: m.sweep({"w": (1, 2, 100)}, bands=True, threads=3, **ENDLESS)),
        (WAVE, lambda m: m.fit(DATA, observe="x", estimate="w", starts=10_000, threads=3)),
        (WAVE, lambda m: m.sweep(draw={"w": ("gamma", 2, 1)}, runs=1e7, to=1)),
        (WAVE, lambda m: m.changed("w = sum(sum(i j for i in 1..1000) for j in 1..1000)")),
        (CROWD, lambda m: m.solve(method="ssa", runs=9, threads=3, **ENDLESS)),
        (CROWD, lambda m: m.solve(method="sde", step=0.01, **ENDLESS)),
    ],
)
def test_ctrl_c_stops_every_thread(text, call, capfd):
    model = epidtm.Model(text)
    threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
    began = time.monotonic()
    with pytest.raises(KeyboardInterrupt):
        call(model)
    assert time.monotonic() - began < 3

    spent = time.process_time()
    time.sleep(0.1)
    assert time.process_time() - spent < 0.02
    assert capfd.readouterr().err == "" and os.listdir() == []
    assert len(model.solve(at=[1])) == 1


def test_the_shortcut_stops_and_leaves_its_model_sound():
    model = epidtm.Model(WAVE)
    threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
    began = time.process_time()
    with pytest.raises(KeyboardInterrupt):
        model.solve(at=[1e9], set={"w": 2.0})
    # Its work limit is some seconds away.
    assert time.process_time() - began < 0.5
    assert model.solve(at=[1], set={"w": 2.0})["x"] == pytest.approx(np.cos(2), rel=1e-14)
