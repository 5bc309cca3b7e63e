"""Times epidtm beside its peers, and measures the true error of each."""

import argparse
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import peers
import sbml
import stochastic
from analyze import analyses
from fitting import fits
from fractional import fractional
from peers import Array
from precise import precise
from python_calls import python_calls
from slider import sliders
from timing import Epidtm, row
from workloads import WORKLOADS, Workload

ROUNDS = 5
CHECKED_RUNS = 9


def sweep_seconds(epidtm: Epidtm, work: Workload, threads: int) -> float:
    return epidtm.seconds(*sweep(work, work.runs), "--measure", f"final({work.measure})", "--threads", str(threads))


def finals(epidtm: Epidtm, work: Workload) -> tuple[Array, Array]:
    text = subprocess.check_output([epidtm.binary, *sweep(work, CHECKED_RUNS)], text=True)
    table = np.loadtxt(text.splitlines(), delimiter=",", skiprows=1)
    return table[:, 0], table[:, 1:]


def sweep(work: Workload, runs: int) -> list[str]:
    return ["sweep", work.model, "--to", str(work.end), "--vary", f"beta={work.betas[0]}:{work.betas[1]}:{runs}"]


def worst_error(found: Array, truth: Array) -> float:
    return float(np.max(np.abs(found / truth - 1)))


def sweeps(epidtm: Epidtm) -> None:
    print("Sweeps: microseconds per run on one core, and the worst relative error of a final compartment")
    row("model", "epidtm", "error", "heyoka", "error", "width", "SciPy", "error", "vs heyoka", "2 threads")
    ratios = []
    for work in WORKLOADS:
        betas, ours = finals(epidtm, work)
        truth = peers.truth(work, betas)
        batches = [peers.Batch(work, width) for width in peers.BATCH_WIDTHS]
        many = np.linspace(*work.betas, work.runs // 640 * 64)
        # Taking turns, both sides meet the same moods of the machine. Each keeps its best round.
        one, two, theirs = [], [], []
        for _ in range(ROUNDS):
            one.append(sweep_seconds(epidtm, work, 1) / work.runs)
            two.append(sweep_seconds(epidtm, work, 2) / work.runs)
            theirs += [(batch.finals(many)[1] / len(many), batch) for batch in batches]
        heyoka, best = min(theirs, key=lambda timed: timed[0])
        scipy, scipy_seconds = peers.scipy_finals(work, betas)
        ratios.append(heyoka / min(one))
        row(
            work.name,
            *(1e6 * min(one), worst_error(ours, truth)),
            *(1e6 * heyoka, worst_error(best.finals(betas)[0], truth), best.width),
            *(round(1e6 * scipy_seconds / len(betas)), worst_error(scipy, truth)),
            *(ratios[-1], min(one) / min(two)),
        )
    print(f"Geometric mean against heyoka: {geometric_mean(ratios):.2f}\n")


def first_answers(epidtm: Epidtm) -> None:
    print("First answer: milliseconds for epidtm's whole process, and for heyoka's compilation alone")
    row("model", "epidtm", "heyoka", "ratio")
    ratios = []
    for work in WORKLOADS:
        ours = min(epidtm.seconds("solve", work.model, "--at", str(work.end)) for _ in range(10 * ROUNDS))
        theirs = min(peers.compile_seconds(work) for _ in range(3))
        ratios.append(theirs / ours)
        row(work.name, 1e3 * ours, round(1e3 * theirs), round(ratios[-1]))
    print(f"Geometric mean: {geometric_mean(ratios):.0f}\n")


def scale(epidtm: Epidtm) -> None:
    """From a small process, since a child's peak memory counts its parent's."""
    subprocess.run([sys.executable, str(Path(__file__).with_name("scale.py")), epidtm.binary], check=True)


PARTS: dict[str, Callable[[Epidtm], None]] = {
    "sweeps": sweeps,
    "first-answers": first_answers,
    "precise": precise,
    "fractional": fractional,
    "fits": lambda epidtm: fits(epidtm.binary),
    "scale": scale,
    "analysis": lambda epidtm: analyses(epidtm.binary),
    "stochastic": lambda epidtm: stochastic.compare(epidtm.binary),
    "python": lambda epidtm: python_calls(epidtm.binary),
    "slider": lambda epidtm: sliders(epidtm.binary),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--only", choices=[*PARTS, "sbml"])
    parser.add_argument("--sbml", type=Path, metavar="FOLDER", help="SBML models to time beside libRoadRunner")
    options = parser.parse_args()
    for name, part in PARTS.items():
        if options.only in (None, name):
            part(Epidtm(options.binary))
    if options.sbml and options.only in (None, "sbml"):
        sbml.compare(options.binary, options.sbml)


if __name__ == "__main__":
    main()
