"""Times exact jumps of the outbreak model, in epidtm and in rebop, on one core.

epidtm is charged for its whole process. rebop runs in this process, with mass-action rates, which are its fastest.
Both give the state at the end alone, from which the jumps are counted.
"""

import subprocess
import time
from pathlib import Path

import numpy as np
import rebop

MODEL = Path(__file__).parent / "models" / "outbreak.epi"
PEOPLE, SEEDS, END = 1_000_000, 10, 365
RUNS, ROUNDS = 20, 5


def jumps(exposed: float, infectious: float, recovered: float) -> float:
    """Each person has made one jump for each stage that they have reached."""
    return exposed + 2 * infectious + 3 * recovered - 2 * SEEDS


def ours(binary: str, method: str, seed: int) -> tuple[float, float]:
    """Jumps a second, and the mean final size."""
    command = [binary, "solve", str(MODEL), "--at", str(END), "--method", method, "--columns", "E,I,R"]
    command += ["--runs", str(RUNS), "--seed", str(seed), "--threads", "1"]
    began = time.perf_counter()
    text = subprocess.check_output(command, text=True)
    seconds = time.perf_counter() - began
    finals = np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)[:, 2:]
    return sum(jumps(*final) for final in finals) / seconds, float(finals[:, 2].mean())


def theirs(seed: int) -> tuple[float, float]:
    system = rebop.Gillespie()
    system.add_reaction(0.5 / PEOPLE, ["S", "I"], ["E", "I"])
    system.add_reaction(1 / 5, ["E"], ["I"])
    system.add_reaction(1 / 7, ["I"], ["R"])
    random = np.random.default_rng(seed)
    began = time.perf_counter()
    runs = [system.run({"S": PEOPLE - SEEDS, "I": SEEDS}, tmax=END, nb_steps=1, rng=random) for _ in range(RUNS)]
    seconds = time.perf_counter() - began
    finals = np.array([[float(run[name][-1]) for name in "EIR"] for run in runs])
    return sum(jumps(*final) for final in finals) / seconds, float(finals[:, 2].mean())


def compare(binary: str) -> None:
    print("Random runs of outbreak: millions of jumps a second on one core, and the mean final size")
    # Taking turns, all meet the same moods of the machine. Each keeps its best round.
    rounds = [(theirs(seed), ours(binary, "ssa", seed), ours(binary, "tau", seed)) for seed in range(ROUNDS)]
    best = [max(results) for results in zip(*rounds, strict=True)]
    for name, (speed, size) in zip(["rebop", "ssa", "tau"], best, strict=True):
        print(f"{name:>11}{speed / 1e6:>11.1f}{size:>11.0f}")
    print(f"ssa against rebop: {best[1][0] / best[0][0]:.2f}\n")
