"""The four workloads beside heyoka: sweeps, single runs, first answers, and how busy the kernels keep a core."""

import subprocess
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
import peers
from peers import Array
from timing import Epidtm, row
from workloads import MODELS, WORKLOADS, Workload

from epidtm import load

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


def load_and_solve(work: Workload) -> None:
    load(work.model).solve(at=[work.end])


def first_answers(epidtm: Epidtm) -> None:
    print("First answer: milliseconds for heyoka's compilation alone, and for epidtm from the file to the answer")
    row("model", "heyoka", "process", "ratio", "in Python", "ratio")
    ratios = []
    for work in WORKLOADS:
        process = min(epidtm.seconds("solve", work.model, "--at", str(work.end)) for _ in range(10 * ROUNDS))
        call = min(timeit.repeat(partial(load_and_solve, work), number=1, repeat=3))
        theirs = min(peers.compile_seconds(work) for _ in range(3))
        ratios.append(theirs / process)
        row(work.name, round(1e3 * theirs), 1e3 * process, round(ratios[-1]), 1e3 * call, round(theirs / call))
    print(f"Geometric mean for the process: {geometric_mean(ratios):.0f}\n")


def single_runs() -> None:
    print("One trajectory from Python: microseconds for a call, for an empty one, and the ratio of what is left")
    row("model", "epidtm", "empty", "heyoka", "empty", "vs heyoka")
    ratios = []
    for work in WORKLOADS:
        model, beta = load(work.model), sum(work.betas) / 2
        values, theirs = {"beta": beta}, peers.single(work, beta)
        # An empty call ends where it starts.
        calls: list[Callable[[], object]] = [partial(model.solve, at=[end], set=values) for end in (work.end, 0)]
        calls += [partial(theirs, float(end)) for end in (work.end, 0)]
        rounds = [[timeit.timeit(call, number=200) / 200 for call in calls] for _ in range(10 * ROUNDS)]
        times = [1e6 * min(own) for own in zip(*rounds, strict=True)]
        ratios.append((times[2] - times[3]) / (times[0] - times[1]))
        row(work.name, *times, ratios[-1])
    print(f"Geometric mean against heyoka: {geometric_mean(ratios):.2f}\n")


def kernels(epidtm: Epidtm) -> None:
    print("Kernels: microseconds and multiplications for a run of a sweep, and the share of the core's peak rate")
    row("model", "set", "time", "products", "peak, G/s", "share")
    for work in WORKLOADS:
        file = work.model if Path(work.model).suffix else MODELS.parent.parent / f"models/{work.model}.epi"
        command = [Path(epidtm.binary).parent / "examples/kernel_rate", file, *map(str, (work.end, *work.betas))]
        for name, *numbers in map(str.split, subprocess.check_output(command, text=True).splitlines()):
            seconds, products, peak = map(float, numbers)
            row(work.name, name, 1e6 * seconds, int(products), peak / 1e9, f"{products / seconds / peak:.0%}")
    print()
