"""SymPy expressions from the library's trees. No text is parsed, so a model's names mean nothing to SymPy."""

import operator
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from ._errors import optional

Tree: TypeAlias = list[Any]
# SymPy has no types to check against.
Expression: TypeAlias = Any

SAME_NAME = ["exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "asin", "acos", "atan"]


def fraction(text: str) -> Fraction:
    """The value of `-0.25`, `1e-3` or `1/4`. Python refuses to read very long integers except as decimals."""
    above, _, below = text.partition("/")
    return Fraction(Decimal(above)) / Fraction(Decimal(below or 1))


def expression(tree: Tree, *, is_rounded: bool = False, is_recurrence: bool = False) -> Expression:
    """Decimals are exact unless they are rounded. `S(0)` is a symbol, except in a recurrence, where S is a function."""
    sympy, operations = optional("sympy"), _operations()

    def build(tree: Tree) -> Expression:
        match tree:
            case ["Number", text]:
                return sympy.Float(float(text)) if is_rounded and not text.isdecimal() else number(fraction(text))
            case ["Symbol", name]:
                return sympy.Symbol(name)
            case ["At", name, ["Number", "0"]] if not is_recurrence:
                return sympy.Symbol(f"{name}(0)")
            case ["At", name, argument]:
                return sympy.Function(name)(build(argument))
            case ["if", condition, value, otherwise]:
                return sympy.Piecewise((build(value), truth(condition)), (build(otherwise), True))
            case ["<" | "<=" | ">" | ">=" | "==" | "!=" | "and" | "or", *_]:
                return sympy.Piecewise((1, truth(tree)), (0, True))
            case _:
                return operations[tree[0]](*map(build, tree[1:]))

    def truth(tree: Tree) -> Expression:
        """In a model, a condition is also a number, and a number is also a condition."""
        match tree:
            case ["and" | "or" as word, *sides]:
                return (sympy.And if word == "and" else sympy.Or)(*map(truth, sides))
            case ["<" | "<=" | ">" | ">=" | "==" | "!=" as sign, left, right]:
                return sympy.Rel(build(left), build(right), sign)
            case _:
                return sympy.Ne(build(tree), 0)

    return build(tree)


def number(value: Any) -> Expression:
    """A coefficient of any kind, with all its digits."""
    sympy = optional("sympy")
    if isinstance(value, Fraction):
        return sympy.Rational(value.numerator, value.denominator)
    if isinstance(value, Decimal):
        return sympy.Float(value, max(len(value.as_tuple().digits), 15))
    return sympy.Float(value) if isinstance(value, float) else value


@cache
def _operations() -> dict[str, Callable[..., Expression]]:
    sympy = optional("sympy")
    return {name: getattr(sympy, name) for name in [*SAME_NAME, "floor", "gamma"]} | {
        "+": sympy.Add,
        "*": sympy.Mul,
        "-": operator.neg,
        "/": operator.truediv,
        "^": operator.pow,
        "pi": lambda: sympy.pi,
        "log10": lambda x: sympy.log(x, 10),
        "abs": sympy.Abs,
        "min": sympy.Min,
        "max": sympy.Max,
        "mod": sympy.Mod,
        "impulse": lambda k: sympy.KroneckerDelta(k, 0),
        "Sum": lambda body, *limits: sympy.Sum(body, limits),
    }
