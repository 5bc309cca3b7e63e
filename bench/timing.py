"""Timing the binary or a call, and printing rows of results."""

import math
import subprocess
import time
import timeit
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class Epidtm:
    binary: str

    def seconds(self, *arguments: str) -> float:
        """For the whole process: start, parse, compile, solve and print."""
        began = time.perf_counter()
        subprocess.run([self.binary, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        return time.perf_counter() - began


def best_seconds(call: Callable[[], object], patience: float) -> float:
    """The quickest of the calls that begin within so many seconds."""
    # Making a timer for each call would cool the caches, which adds microseconds.
    timer = timeit.Timer(call)
    best, until = math.inf, time.perf_counter() + patience
    while time.perf_counter() < until:
        best = min(best, timer.timeit(number=1))
    return best


def row(*cells: object) -> None:
    print("".join(f"{cell:>11.3g}" if isinstance(cell, float) else f"{cell!s:>11}" for cell in cells), flush=True)
