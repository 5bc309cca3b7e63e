"""Models from easy to stiff, written once for every peer: as numbers, as heyoka's expressions, or as text."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import workloads
from workloads import MODELS, Number, Value

TWO_PI = "6.283185307179586476925286766559005768394"


@dataclass(frozen=True)
class Kit:
    """What rates are made of, apart from the compartments."""

    number: Number
    time: Value
    cos: Callable[[Value], Value]


@dataclass(frozen=True)
class Problem:
    name: str
    title: str
    rates: Callable[[Sequence[Value], Kit], list[Value]]
    start: list[str]
    end: float
    is_stiff: bool = False

    @property
    def model(self) -> str:
        return str(MODELS / f"{self.name}.epi")


def outbreak(y: Sequence[Value], kit: Kit) -> list[Value]:
    return workloads.outbreak(y, kit.number("0.5"), kit.number)


def age16(y: Sequence[Value], kit: Kit) -> list[Value]:
    return workloads.age16(y, kit.number("0.1"), kit.number)


def seasonal(y: Sequence[Value], kit: Kit) -> list[Value]:
    (s, e, i, r), n = y, kit.number
    infection = (n("1250") + n("125") * kit.cos(n(TWO_PI) * kit.time)) * s * i
    return [
        n("0.02") - n("0.02") * s - infection,
        infection - n("45.645") * e,
        n("45.625") * e - n("73.02") * i,
        n("73") * i - n("0.02") * r,
    ]


def stiff(y: Sequence[Value], kit: Kit) -> list[Value]:
    (s, e, i, _, w), n = y, kit.number
    infection, onset, recovery = n("0.5") * s * w, n("0.2") * e, i / n("7")
    return [-infection, infection - onset, onset - recovery, recovery, n("10000") * (i - w)]


PROBLEMS = [
    Problem("outbreak", "One outbreak", outbreak, ["999990", "0", "10", "0"], 365),
    Problem("age16", "16 age groups", age16, workloads.AGE16_START, 365),
    Problem("seasonal", "Ten seasons", seasonal, ["0.06", "0.001", "0.001", "0.938"], 10),
    Problem("stiff", "Stiff", stiff, ["0.99999", "0", "0.00001", "0", "0"], 365, is_stiff=True),
]
