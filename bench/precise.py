"""Exact coefficients, and many-digit trajectories beside heyoka's arbitrary precision."""

import subprocess
import time

import heyoka as hy
import peers
from timing import Epidtm, row
from workloads import WORKLOADS

DIGITS, BITS = 100, 360


def precise(epidtm: Epidtm) -> None:
    exact = min(epidtm.seconds("series", "saeiqrs", "--order", "50", "--exact") for _ in range(5))
    print(f"Exact order 50 of saeiqrs: {1e3 * exact:.1f} milliseconds\n")

    print(f"{DIGITS} digits: milliseconds for epidtm's whole process, which solves twice, and for heyoka")
    row("model", "epidtm", "heyoka run", "compile", "distance")
    for work in WORKLOADS[:3]:
        beta = str(work.betas[1])
        arguments = ["solve", work.model, "--set", f"beta={beta}", "--at", str(work.end), "--digits", str(DIGITS)]
        ours = subprocess.check_output([epidtm.binary, *arguments], text=True).splitlines()[1].split(",")[1:]
        hy.llvm_state.clear_memcache()
        began = time.perf_counter()
        integrator = peers.precise_integrator(work, BITS)
        integrator.pars[0] = hy.real(beta, BITS)
        compiled = time.perf_counter()
        integrator.propagate_until(hy.real(work.end, BITS))
        solved = time.perf_counter()
        distance = max(abs(float(hy.real(x, BITS) / y - 1)) for x, y in zip(ours, integrator.state, strict=True))
        seconds = min(epidtm.seconds(*arguments) for _ in range(3))
        row(work.name, *(round(1e3 * x) for x in (seconds, solved - compiled, compiled - began)), distance)
    print()
