"""Time against true error, for epidtm and four peers, each called from Python once it is compiled and warm."""

import warnings
from pathlib import Path

import numpy as np
import rivals
from matplotlib import rc_context
from matplotlib.figure import Figure
from peers import Array
from problems import PROBLEMS, Problem
from timing import best_seconds, row

FIGURE = Path(__file__).parent.parent / "docs/figures/work-precision.svg"
TOLERANCES = (1e-4, 1e-6, 1e-8, 1e-10, 1e-12, 1e-14, 1e-15)
# As shares of the relative tolerance times the largest start: the usual choice, and two that keep small values.
ABSOLUTE = (1, 1e-9, 1e-18)
SECONDS_FOR_A_POINT = 0.15
MEASURES = ("error of each compartment, beside itself", "error beside the largest compartment")
TABULATED = (1e-6, 1e-12)
COLOURS = ("#000000", "#d55e00", "#0072b2", "#009e73", "#cc79a7")

# Rows of seconds and the error by each measure.
Points = list[tuple[float, ...]]


def points(problem: Problem, name: str, truth: Array) -> Points:
    found: Points = []
    for tolerance in TOLERANCES:
        for share in ABSOLUTE[:1] if name in ("epidtm", "heyoka") else ABSOLUTE:
            for run in rivals.SOLVERS[name](problem, tolerance, tolerance * share * rivals.start(problem).max()):
                try:
                    final, seconds = np.array(run(), dtype=float).ravel(), best_seconds(run, SECONDS_FOR_A_POINT)
                except RuntimeError:
                    # A solver that gives up has no point here.
                    continue
                errors = np.abs(final[-len(truth) :] - truth)
                found.append((seconds, float(np.max(errors / truth)), float(errors.max() / truth.max())))
    return found


def front(found: Points, measure: int) -> list[tuple[float, float]]:
    """The errors and times of the runs that no other beats in both."""
    kept: list[tuple[float, float]] = []
    for seconds, *errors in sorted(found):
        error = max(errors[measure], 1e-16)
        if error < (kept[-1][0] if kept else np.inf):
            kept.append((error, seconds))
    return kept


def draw(results: list[dict[str, Points]]) -> None:
    figure = Figure(figsize=(11, 6.2), layout="constrained")
    panels = figure.subplots(len(MEASURES), len(PROBLEMS), sharex=True, sharey=True)
    for column, (problem, result) in enumerate(zip(PROBLEMS, results, strict=True)):
        panels[0, column].set_title(problem.title)
        for measure, axes in enumerate(panels[:, column]):
            for (name, found), colour, marker in zip(result.items(), COLOURS, "osD^v", strict=True):
                axes.loglog(*zip(*front(found, measure), strict=True), marker=marker, ms=4, color=colour, label=name)
            axes.set(xlim=(1, 3e-17), xticks=[1, 1e-4, 1e-8, 1e-12, 1e-16])
            axes.set_xlabel(MEASURES[measure], fontsize=8.5)
            axes.tick_params(labelbottom=True)
            axes.grid(alpha=0.25)
    figure.supylabel("seconds for one run", fontsize=10)
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5, frameon=False)
    with rc_context({"svg.hashsalt": "epidtm"}):
        figure.savefig(FIGURE, metadata={"Date": None, "Creator": None})


def work_precision() -> None:
    print(f"Work and precision: microseconds to get every compartment within an error. See {FIGURE.name}")
    row("model", "error", *(name[:10] for name in rivals.SOLVERS))
    results = []
    for problem in PROBLEMS:
        truth = rivals.truth(problem)
        with warnings.catch_warnings(action="ignore"):
            results.append({name: points(problem, name, truth) for name in rivals.SOLVERS})
        for aim in TABULATED:
            enough = [[seconds for seconds, error, _ in found if error <= aim] for found in results[-1].values()]
            row(problem.name, aim, *(round(1e6 * min(own)) if own else "-" for own in enough))
    draw(results)
    print()
