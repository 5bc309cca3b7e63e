"""heyoka and SciPy on a workload."""

import time
from collections.abc import Callable
from typing import Any

import heyoka as hy
import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from workloads import Number, Workload

Array = NDArray[np.float64]

TRUTH_BITS = 128
BATCH_WIDTHS = (4, 8, 16, 32)
# A relative tolerance alone: with its default absolute one, SciPy loses the small compartments.
SCIPY_OPTIONS = {"method": "DOP853", "rtol": 1e-13, "atol": 1e-100}

# A cached compilation would be timed as none.
hy.llvm_state.set_diskcache_enabled(False)


def system(work: Workload, number: Number) -> list[tuple[Any, Any]]:
    names = [hy.expression(f"y{i}") for i in range(len(work.start))]
    return list(zip(names, work.rates(names, hy.par[0], number), strict=True))


def precise_integrator(work: Workload, bits: int) -> Any:
    start = np.array([hy.real(x, bits) for x in work.start])
    equations = system(work, lambda text: hy.real(text, bits))
    return hy.taylor_adaptive(equations, start, fp_type=hy.real, prec=bits, compact_mode=True)


def truth(work: Workload, betas: Array) -> Array:
    """The final states, by heyoka in arbitrary precision."""
    integrator = precise_integrator(work, TRUTH_BITS)
    start, finals = list(integrator.state), []
    for beta in betas:
        integrator.time = hy.real(0, TRUTH_BITS)
        integrator.state[:] = start
        integrator.pars[0] = hy.real(float(beta), TRUTH_BITS)
        integrator.propagate_until(hy.real(work.end, TRUTH_BITS))
        finals.append([float(x) for x in integrator.state])
    return np.array(finals)


def compile_seconds(work: Workload) -> float:
    """For one trajectory, which is quicker to compile than a batch."""
    hy.llvm_state.clear_memcache()
    equations, start = system(work, float), [float(x) for x in work.start]
    began = time.perf_counter()
    hy.taylor_adaptive(equations, start)
    return time.perf_counter() - began


def single(work: Workload, beta: float) -> Callable[[float], None]:
    """Runs one trajectory from its start to a given time."""
    start = np.array([float(x) for x in work.start])
    integrator = hy.taylor_adaptive(system(work, float), start, pars=[beta])

    def run(end: float) -> None:
        integrator.time, integrator.state[:] = 0.0, start
        integrator.propagate_until(end)

    return run


class Batch:
    def __init__(self, work: Workload, width: int) -> None:
        self.work, self.width = work, width
        self.start = np.array([[float(x)] * width for x in work.start])
        self.integrator = hy.taylor_adaptive_batch(system(work, float), self.start)

    def finals(self, betas: Array) -> tuple[Array, float]:
        """The final states, and the seconds in the kernel alone: the cost of calling it is taken off."""
        integrator, end, clock = self.integrator, float(self.work.end), time.perf_counter
        finals, seconds = [], 0.0
        for batch in np.resize(betas, (-(-len(betas) // self.width), self.width)):
            integrator.set_time(0.0)
            integrator.state[:] = self.start
            integrator.pars[0] = batch
            began = clock()
            integrator.propagate_until(end)
            middle = clock()
            finals.append(integrator.state.T.copy())
            again = clock()
            integrator.propagate_until(end)
            seconds += (middle - began) - (clock() - again)
        return np.concatenate(finals)[: len(betas)], seconds


def scipy_finals(work: Workload, betas: Array) -> tuple[Array, float]:
    start, began = [float(x) for x in work.start], time.perf_counter()

    def rates(_: float, y: Array, beta: float) -> list[float]:
        return work.rates(y.tolist(), beta, float)

    runs = [solve_ivp(rates, (0, work.end), start, args=(float(beta),), **SCIPY_OPTIONS) for beta in betas]
    return np.array([run.y[:, -1] for run in runs]), time.perf_counter() - began
