"""The fractional solver beside pycaputo, and its cost as the steps grow."""

import re
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from peers import Array
from pycaputo.controller import make_fixed_controller, make_graded_controller
from pycaputo.derivatives import CaputoDerivative
from pycaputo.events import StepCompleted
from pycaputo.fode.caputo import PECE
from pycaputo.stepping import evolve
from timing import Epidtm, row

ALPHA, END, START = 0.8, 100.0, (0.99, 0.01, 0.0)
EPIDEMIC = "S -> I : S I/2, I -> R : I/10, S(0) = 0.99, I(0) = 0.01, R(0) = 0"
SEASONS = "S -> I : 3 (1 + sin(2 pi t)/2) S I, I -> S : I, S(0) = 0.99, I(0) = 0.01"


def rates(t: float, y: Array) -> Array:
    infection, recovery = y[0] * y[1] / 2, y[1] / 10
    return np.array([-infection, infection - recovery, recovery])


def pycaputo_final(steps: int, graded: bool) -> tuple[Array, float]:
    """By its predictor-corrector, and the seconds that took."""
    began = time.perf_counter()
    control = (
        make_graded_controller(tfinal=END, nsteps=steps, alpha=ALPHA)
        if graded
        else make_fixed_controller(END / steps, tfinal=END)
    )
    orders = (CaputoDerivative(ALPHA),) * len(START)
    method = PECE(ds=orders, control=control, source=rates, y0=(np.array(START),), corrector_iterations=1)
    events = [event for event in evolve(method, dtinit=control.dtinit) if isinstance(event, StepCompleted)]
    assert abs(events[-1].t / END - 1) < 1e-9
    return np.array(events[-1].y), time.perf_counter() - began


def solve(epidtm: Epidtm, model: Path, end: float, *options: str) -> tuple[Array, int, float]:
    """The final state, the steps, and the best time of the whole process."""
    arguments = ["solve", str(model), "--caputo", str(ALPHA), "--at", str(end), *options]
    done = subprocess.run([epidtm.binary, *arguments], capture_output=True, text=True, check=True)
    final = np.array(done.stdout.splitlines()[1].split(",")[1:], dtype=float)
    return final, int(re.findall(r"(\d+) steps", done.stderr)[0]), min(epidtm.seconds(*arguments) for _ in range(5))


def fractional(epidtm: Epidtm) -> None:
    with TemporaryDirectory() as folder:
        epidemic, seasons = Path(folder, "epidemic.epi"), Path(folder, "seasons.epi")
        epidemic.write_text(EPIDEMIC)
        seasons.write_text(SEASONS)

        print("Fractional SIR: milliseconds, and the distance from epidtm's tightest solution")
        row("steps", "pycaputo", "error", "epidtm", "error", "ratio")
        truth = solve(epidtm, epidemic, END)[0]
        ours, _, our_seconds = solve(epidtm, epidemic, END, "--tol", "1e-7")
        for steps in (1000, 4000, 16000):
            tries = [pycaputo_final(steps, graded) for graded in (False, True)]
            error, seconds = min((float(np.max(np.abs(final / truth - 1))), seconds) for final, seconds in tries)
            our_error = float(np.max(np.abs(ours / truth - 1)))
            row(steps, round(1e3 * seconds), error, 1e3 * our_seconds, our_error, round(seconds / our_seconds))

        print("\nFractional seasons: the cost of more steps")
        row("years", "steps", "ms")
        for years in (100, 1000):
            _, steps, seconds = solve(epidtm, seasons, years)
            row(years, steps, round(1e3 * seconds))
        print()
