"""The benchmark's models, written a second time so that the peers owe nothing to epidtm's parser."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

# A float for SciPy, or an expression for heyoka.
Value = Any
# Turns a decimal into a Value, at whatever precision is in use.
Number = Callable[[str], Value]
Rates = Callable[[Sequence[Value], Value, Number], list[Value]]

MODELS = Path(__file__).parent / "models"


@dataclass(frozen=True)
class Workload:
    name: str
    model: str
    rates: Rates
    start: list[str]
    betas: tuple[float, float]
    end: float
    measure: str
    runs: int


def outbreak(y: Sequence[Value], beta: Value, n: Number) -> list[Value]:
    s, e, i, _ = y
    infection, onset, recovery = beta * n("1e-6") * s * i, n("0.2") * e, i / n("7")
    return [-infection, infection - onset, onset - recovery, recovery]


def saeiqrs(y: Sequence[Value], beta: Value, n: Number) -> list[Value]:
    s, a, e, i, q, r = y
    unprotected, protected = beta * s * i, n("0.2") * a * i
    return [
        n("0.01") - n("0.7") * s - unprotected + n("0.01") * r,
        n("0.65") * s - n("0.35") * a - protected,
        unprotected + protected - n("0.5") * e,
        n("0.45") * e - n("0.735") * i,
        n("0.3") * i - n("0.735") * q,
        n("0.35") * i + n("0.65") * q + n("0.3") * a - n("0.06") * r,
    ]


def sirc(y: Sequence[Value], beta: Value, n: Number) -> list[Value]:
    s, i, r, c = y
    first, repeated = beta * s * i, beta * c * i
    return [
        n("0.02") * (n("1") - s) + n("0.5") * c - first,
        first + n("0.05") * repeated - n("73.02") * i,
        n("0.95") * repeated + n("73") * i - n("1.02") * r,
        r - repeated - n("0.52") * c,
    ]


def age16(y: Sequence[Value], beta: Value, n: Number) -> list[Value]:
    s, e, i = y[:16], y[16:32], y[32:48]
    contacts = [[i[b] / n(str(1 + abs(a - b))) for b in range(16)] for a in range(16)]
    infection = [beta * s[a] * sum(contacts[a][1:], contacts[a][0]) for a in range(16)]
    onset, recovery = [n("0.2") * x for x in e], [x / n("7") for x in i]
    return [
        *(-x for x in infection),
        *(infection[a] - onset[a] for a in range(16)),
        *(onset[a] - recovery[a] for a in range(16)),
        *recovery,
    ]


AGE16_START = [x for x in ("0.99999", "0", "1e-5", "0") for _ in range(16)]

WORKLOADS = [
    Workload(
        "outbreak", str(MODELS / "outbreak.epi"), outbreak, ["999990", "0", "10", "0"], (0.3, 0.7), 365, "R", 10**6
    ),
    Workload("saeiqrs", "saeiqrs", saeiqrs, ["30", "5", "2", "0", "0", "3"], (0.05, 0.15), 100, "R", 500_000),
    Workload("sirc", "sirc", sirc, ["0.8", "0.1", "0.04", "0.06"], (50, 150), 1, "R", 10**6),
    Workload("age16", str(MODELS / "age16.epi"), age16, AGE16_START, (0.08, 0.15), 365, "R0", 100_000),
]
