"""Times `fit` beside SciPy's solve_ivp and minimize, on a school's influenza and on Ebola in Guinea.

The published counts are not ours to ship. Without a folder that holds them, counts of the same shape are simulated.
"""

import argparse
import csv
import subprocess
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import minimize
from scipy.special import gammaln
from timing import best_seconds

import epidtm

Array = NDArray[np.float64]
Call = Callable[[], object]

# SciPy gets the fastest of these choices that comes this near to the optimum in every parameter.
SAME_OPTIMUM = 1e-4
SOLVERS = ("LSODA", "DOP853", "RK45")
OPTIMISERS = ("Nelder-Mead", "L-BFGS-B")
TOLERANCES = (1e-6, 1e-8, 1e-10)
ROUNDS = 5
SECONDS_FOR_A_TURN = 0.3


@dataclass(frozen=True)
class Outbreak:
    name: str
    model: str
    file: str
    date_format: str
    day_zero: date
    observed: dict[str, str]
    guess: dict[str, float]
    rates: Callable[..., list[float]]
    start: list[float]
    # Where each observed column is among SciPy's variables.
    places: list[int]
    simulated_days: range
    simulated_truth: list[float]

    def means(self, values: Array, times: Array, solver: str, tolerance: float) -> Array:
        options = {"method": solver, "rtol": tolerance, "atol": tolerance, "args": tuple(values)}
        return np.asarray(solve_ivp(self.rates, (0, times[-1]), self.start, t_eval=times, **options).y[self.places])


def school_rates(_: float, y: Array, beta: float, gamma: float) -> list[float]:
    infection = beta * y[0] * y[1] / 763
    return [-infection, infection - gamma * y[1]]


def ebola_rates(t: float, y: Array, beta: float, k: float, f: float) -> list[float]:
    s, e, i, r, _, _ = y
    infection, onset, leaving = beta * np.exp(-k * t) * s * i / (s + e + i + r), e / 5.3, i / 5.61
    return [-infection, infection - onset, onset - leaving, (1 - f) * leaving, f * leaving, onset]


SCHOOL = """beta = 1, gamma = 0.3
S -> I : beta S I / 763
I -> R : gamma I
S(0) = 762, I(0) = 1, R(0) = 0"""

EBOLA = """beta = 0.3, k = 0.005, f = 0.5
S -> E : beta exp(-k t) S I / (S + E + I + R)
E -> I : E / 5.3 as onset
I -> R : (1 - f) I / 5.61
I -> D : f I / 5.61
S(0) = 999999, E(0) = 0, I(0) = 1, R(0) = 0, D(0) = 0"""

OUTBREAKS = [
    Outbreak(
        *("school", SCHOOL, "boarding_school_1978.csv", "%Y-%m-%d", date(1978, 1, 21)),
        observed={"in_bed": "I"},
        guess={"beta": 1, "gamma": 0.3},
        rates=school_rates,
        start=[762, 1],
        places=[1],
        simulated_days=range(1, 15),
        simulated_truth=[1.7, 0.48],
    ),
    Outbreak(
        *("ebola", EBOLA, "Ebola_outbreak_West_Africa_data.csv", "%d %b %Y", date(2013, 12, 2)),
        observed={"Guinea_Cases": "1+cumulative(onset)", "Guinea_Death": "D"},
        guess={"beta": 0.3, "k": 0.005, "f": 0.5},
        rates=ebola_rates,
        start=[999999, 0, 1, 0, 0, 1],
        places=[5, 4],
        simulated_days=range(110, 262, 3),
        simulated_truth=[0.27, 0.0023, 0.74],
    ),
]


def simulate(outbreak: Outbreak, file: Path) -> None:
    days = outbreak.simulated_days
    means = outbreak.means(np.array(outbreak.simulated_truth), np.array(days, dtype=float), "DOP853", 1e-10)
    lines = [",".join(["date", *outbreak.observed])]
    for day, counts in zip(days, np.random.default_rng(1).poisson(means).T, strict=True):
        lines.append(",".join([(outbreak.day_zero + timedelta(day)).strftime(outbreak.date_format), *map(str, counts)]))
    file.write_text("\n".join(lines))


def read(outbreak: Outbreak, file: Path) -> tuple[Array, Array]:
    rows = list(csv.DictReader(file.read_text().splitlines()))
    dates = [datetime.strptime(next(iter(row.values())), outbreak.date_format).date() for row in rows]
    counts = [[float(row[column] or "nan") for row in rows] for column in outbreak.observed]
    return np.array([(own - outbreak.day_zero).days for own in dates], dtype=float), np.array(counts)


def scipy_fit(outbreak: Outbreak, times: Array, counts: Array, solver: str, optimiser: str, tolerance: float) -> Array:
    given = ~np.isnan(counts)

    def cost(logarithms: Array) -> float:
        means = outbreak.means(np.exp(np.clip(logarithms, -12, 3)), times, solver, tolerance)
        means = np.maximum(means[given], 1e-12)
        return float(np.sum(means - counts[given] * np.log(means) + gammaln(counts[given] + 1)))

    return np.asarray(np.exp(minimize(cost, np.log(list(outbreak.guess.values())), method=optimiser).x))


def scipy_fits(outbreak: Outbreak, file: Path, optimum: Array) -> dict[str, Call]:
    """For each solver and optimiser, at the loosest tolerance that reaches the optimum."""
    times, counts = read(outbreak, file)
    calls: dict[str, Call] = {}
    for solver, optimiser in ((solver, optimiser) for solver in SOLVERS for optimiser in OPTIMISERS):
        for tolerance in TOLERANCES:
            fit = partial(scipy_fit, outbreak, times, counts, solver, optimiser, tolerance)
            if np.max(np.abs(fit() / optimum - 1)) < SAME_OPTIMUM:
                calls[f"{solver} at {tolerance:g}, {optimiser}"] = fit
                break
    return calls


def library_fit(outbreak: Outbreak, file: Path, **search: Any) -> Array:
    """From Python, with the reading of the model and the file."""
    options: dict[str, Any] = {"observe": outbreak.observed, "estimate": list(outbreak.guess), **search}
    with warnings.catch_warnings(action="ignore"):
        model = epidtm.Model(outbreak.model)
        fit = model.fit(file, likelihood="poisson", start_date=outbreak.day_zero, threads=1, **options)
    return np.array([estimate.value for estimate in fit.estimates.values()])


def fits(binary: str, published: Path | None = None) -> None:
    print("Poisson fits: milliseconds on one core, and how many times as long SciPy takes for the optimum alone")
    for outbreak in OUTBREAKS:
        with tempfile.TemporaryDirectory() as folder:
            model, file = Path(folder) / "model.epi", (published or Path(folder)) / outbreak.file
            model.write_text(outbreak.model)
            if published is None:
                simulate(outbreak, file)
            command = [binary, "fit", str(model), str(file), "--estimate", ",".join(outbreak.guess)]
            command += [f"--observe={column}={text}" for column, text in outbreak.observed.items()]
            command += [f"--start-date={outbreak.day_zero}", "--likelihood=poisson", "--threads=1"]
            whole = partial(library_fit, outbreak, file)
            alone, optimum = partial(whole, starts=1, intervals=False), whole()
            assert np.max(np.abs(alone() / optimum - 1)) < SAME_OPTIMUM
            process = partial(subprocess.run, command, capture_output=True, check=True)
            choices = scipy_fits(outbreak, file, optimum)
            calls: list[Call] = [alone, whole, process, *choices.values()]
            # Taking turns, all meet the same moods of the machine. Each keeps its best round.
            rounds = [[best_seconds(call, SECONDS_FOR_A_TURN) for call in calls] for _ in range(ROUNDS)]
            times = [min(own) for own in zip(*rounds, strict=True)]
            ours, theirs = times[:3], dict(zip(choices, times[3:], strict=True))
        print(f"{outbreak.name:>40}{'optimum alone':>16}{'default fit':>16}{'as a process':>16}")
        print(f"{'epidtm':>40}", *(f"{1e3 * own:>15.2f}" for own in ours))
        for choice, seconds in sorted(theirs.items(), key=lambda timed: timed[1]):
            print(f"{choice:>32}{1e3 * seconds:>8.0f}", *(f"{seconds / own:>14.0f}x" for own in ours), flush=True)
    print()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary")
    parser.add_argument("--published", type=Path, help="a folder with " + " and ".join(own.file for own in OUTBREAKS))
    arguments = parser.parse_args()
    fits(arguments.binary, arguments.published)
