"""Each solver, made ready for a problem. What remains to be timed is one run to the final state."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import heyoka as hy
import numpy as np
import pydiffsol
import roadrunner
from peers import TRUTH_BITS, Array
from problems import Kit, Problem
from scipy.integrate import solve_ivp
from workloads import Number

import epidtm

Run = Callable[[], Any]
# For a problem and a relative and an absolute tolerance, a run by each of the solver's fitting methods.
Solver = Callable[[Problem, float, float], Iterator[Run]]


def start(problem: Problem) -> Array:
    return np.array([float(x) for x in problem.start])


def equations(problem: Problem, number: Number) -> list[tuple[Any, Any]]:
    names = [hy.expression(f"y{i}") for i in range(len(problem.start))]
    return list(zip(names, problem.rates(names, Kit(number, hy.time, hy.cos)), strict=True))


def truth(problem: Problem) -> Array:
    """A stiff problem takes heyoka half a million steps, which only the processor's own long doubles make bearable."""

    def number(text: str | float) -> Any:
        return np.longdouble(text) if problem.is_stiff else hy.real(text, TRUTH_BITS)

    state, tolerance = np.array([number(x) for x in problem.start]), number("1e-38")
    integrator = hy.taylor_adaptive(
        equations(problem, number), state, fp_type=type(tolerance), tol=tolerance, compact_mode=True
    )
    integrator.propagate_until(number(problem.end))
    return np.array([float(x) for x in integrator.state])


def by_epidtm(problem: Problem, relative: float, _: float) -> Iterator[Run]:
    model, times = epidtm.load(problem.model), [problem.end]
    yield lambda: model.solve(at=times, tol=relative)


def by_heyoka(problem: Problem, relative: float, _: float) -> Iterator[Run]:
    first, end = start(problem), float(problem.end)
    integrator = hy.taylor_adaptive(equations(problem, float), first, tol=relative)

    def run() -> Any:
        integrator.time, integrator.state[:] = 0.0, first
        integrator.propagate_until(end)
        return integrator.state

    yield run


def by_scipy(problem: Problem, relative: float, absolute: float) -> Iterator[Run]:
    def rates(t: float, y: Array) -> list[float]:
        return problem.rates(y.tolist(), Kit(float, t, math.cos))

    def run(method: str) -> Run:
        options = {"method": method, "rtol": max(relative, 3e-14), "atol": absolute}
        return lambda: solve_ivp(rates, (0, problem.end), start(problem), **options).y[:, -1]

    # On the stiff problem, Radau takes ten to a hundred times as long as LSODA.
    yield from map(run, ["LSODA"] if problem.is_stiff else ["LSODA", "DOP853"])


@dataclass(frozen=True)
class Text:
    """A formula in diffsol's language."""

    text: str

    def __add__(self, other: "Text") -> "Text":
        return Text(f"({self.text} + {other.text})")

    def __sub__(self, other: "Text") -> "Text":
        return Text(f"({self.text} - {other.text})")

    def __mul__(self, other: "Text") -> "Text":
        return Text(f"({self.text} * {other.text})")

    def __truediv__(self, other: "Text") -> "Text":
        return Text(f"({self.text} / {other.text})")

    def __neg__(self) -> "Text":
        return Text(f"(-{self.text})")


def by_diffsol(problem: Problem, relative: float, absolute: float) -> Iterator[Run]:
    names = [Text(f"y{i}") for i in range(len(problem.start))]
    rates = problem.rates(names, Kit(Text, Text("t"), lambda angle: Text(f"cos({angle.text})")))
    state = ", ".join(f"{name.text} = {x}" for name, x in zip(names, problem.start, strict=True))
    code = f"u_i {{ {state} }}\nF_i {{ {', '.join(rate.text for rate in rates)} }}"
    none, times = np.array([]), np.array([float(problem.end)])

    def run(method: Any) -> Run:
        ode = pydiffsol.Ode(code, ode_solver=method)
        ode.rtol, ode.atol = relative, absolute
        return lambda: ode.solve_dense(none, times).ys[:, -1]

    yield from map(run, [pydiffsol.bdf, pydiffsol.esdirk34 if problem.is_stiff else pydiffsol.tsit45])


def by_roadrunner(problem: Problem, relative: float, absolute: float) -> Iterator[Run]:
    model = epidtm.load(problem.model)
    runner = roadrunner.RoadRunner(model.to_sbml())
    names = list(model.compartments)

    def run(is_stiff: bool) -> Run:
        def final() -> Any:
            runner.reset()
            return runner.simulate(0, problem.end, 2)[-1]

        runner.timeCourseSelections = names
        runner.integrator.stiff, runner.integrator.maximum_num_steps = is_stiff, 10**6
        runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = relative, absolute
        return final

    yield from map(run, [True] if problem.is_stiff else [True, False])


SOLVERS: dict[str, Solver] = {
    "epidtm": by_epidtm,
    "heyoka": by_heyoka,
    "diffsol": by_diffsol,
    "libRoadRunner": by_roadrunner,
    "SciPy": by_scipy,
}
