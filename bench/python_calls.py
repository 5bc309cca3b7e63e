"""Times a `solve` from Python beside the same call from Rust."""

import subprocess
import timeit
from pathlib import Path

from timing import row

import epidtm

MODEL = Path(__file__).parent / "models/outbreak.epi"
CALLS = 2000
ROUNDS = 10
AIM_MICROSECONDS = 5
SOLVE = 'model.solve(at=[0, 100, 365], set={"beta": 0.4})'


def python_calls(binary: str) -> None:
    def rust() -> float:
        return float(subprocess.check_output([Path(binary).parent / "examples/repeated_solve", MODEL, str(CALLS)]))

    def python(statement: str) -> float:
        return min(timeit.repeat(statement, number=CALLS, globals={"model": epidtm.load(MODEL)})) / CALLS

    # Taking turns, all meet the same moods of the machine. Each keeps its best round.
    rounds = [(rust(), python(SOLVE), python(f'{SOLVE}["I"]')) for _ in range(ROUNDS)]
    native, call, with_column = (1e6 * min(times) for times in zip(*rounds, strict=True))
    print("Python: microseconds for one solve, what Python adds to it, and what a NumPy column then adds")
    row("Rust", "Python", "added", "aim", "a column")
    row(native, call, call - native, AIM_MICROSECONDS, with_column - call)
    print()
