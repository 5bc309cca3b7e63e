"""Timing the binary, and printing rows of results."""

import subprocess
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Epidtm:
    binary: str

    def seconds(self, *arguments: str) -> float:
        """For the whole process: start, parse, compile, solve and print."""
        began = time.perf_counter()
        subprocess.run([self.binary, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True)
        return time.perf_counter() - began


def row(*cells: object) -> None:
    print("".join(f"{cell:>11.3g}" if isinstance(cell, float) else f"{cell!s:>11}" for cell in cells), flush=True)
