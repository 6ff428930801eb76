"""Recorded figures as lines of a hand calculation, in units that need no conversion."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from towerray.codes.members.trace import Figure
from towerray.model.units import INCH, KSI, NEWTONS, Units

DIGITS = 5
POWERS = {"length": 1, "area": 2, "length³": 3, "length⁴": 4, "length⁶": 6}


@dataclass(frozen=True)
class Step:
    """One line of a calculation. A given value has no `formula` and no `numbers`."""

    symbol: str
    meaning: str
    formula: str
    numbers: str  # the formula with the numbers put in
    value: float
    unit: str
    clause: str

    @property
    def result(self) -> str:
        return f"{number_text(self.value)} {self.unit}".strip()

    @property
    def working(self) -> str:
        formula = "" if self.formula == self.symbol else self.formula
        return " = ".join(filter(None, (self.symbol, formula, self.numbers)))

    def __str__(self) -> str:
        return f"{self.working} = {self.result}"


def working_units(units: Units) -> dict[str, tuple[str, float]]:
    """Each kind's unit and its size in SI: N, mm and MPa, or for a file in feet kip, in and ksi."""
    is_us = units.length in ("in", "ft")
    length, size = ("in", INCH) if is_us else ("mm", 1e-3)
    force, newtons = ("kip", NEWTONS["kip"]) if is_us else ("N", 1.0)
    return {
        "": ("", 1.0),
        "force": (force, newtons),
        "moment": (f"{force}·{length}", newtons * size),
        "stress": ("ksi", KSI) if is_us else ("MPa", 1e6),
        **{kind: (length + "  ²³⁴ ⁶"[n].strip(), size**n) for kind, n in POWERS.items()},
    }


def number_text(value: float) -> str:
    """To five digits, or all of a whole number's."""
    if not math.isfinite(value):
        return str(value)
    text = f"{value:z.{DIGITS}g}" if abs(value) < 10**DIGITS - 1 else f"{value:.0f}"
    return "−" + text[1:] if text.startswith("-") else text


class Working:
    """Lists the steps behind figures. It repeats one only if its symbol has changed since."""

    def __init__(self, units: Units) -> None:
        self._units = working_units(units)
        self._latest: dict[str, tuple[str, str]] = {}

    def steps(self, figure: Figure, is_result: bool = True) -> Iterator[Step]:
        shown = figure.meaning, self._number(figure)
        if not is_result and self._latest.get(figure.symbol) == shown:
            return
        for part in figure.inputs:
            yield from self.steps(part, is_result=False)
        self._latest[figure.symbol] = shown
        unit, size = self._units[figure.kind]
        formula = "".join(p if isinstance(p, str) else _term(p.symbol) for p in figure.formula)
        numbers = "".join(p if isinstance(p, str) else self._number(p) for p in figure.formula)
        numbers, value = numbers.replace("·", " × "), float(figure.value / size)
        yield Step(figure.symbol, figure.meaning, formula, numbers, value, unit, figure.clause)

    def _number(self, figure: Figure) -> str:
        text = number_text(figure.value / self._units[figure.kind][1])
        return f"({text})" if text.startswith("−") else text


def _term(symbol: str) -> str:
    return f"({symbol})" if "/" in symbol and not symbol.startswith("(") else symbol
