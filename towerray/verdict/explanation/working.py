"""Recorded terms as lines of a hand calculation, in units that need no conversion."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from towerray.codes.members.formulas import Term
from towerray.model.units import INCH, KSI, NEWTONS, Units

DIGITS = 5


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
        """The value with its unit."""
        return f"{number_text(self.value)} {self.unit}".strip()

    @property
    def working(self) -> str:
        """The symbol, the formula and the numbers, joined by equals signs."""
        parts = [self.symbol, self.formula, self.numbers]
        if self.formula == self.symbol:
            parts = [self.symbol, self.numbers]
        return " = ".join(filter(None, parts))

    def __str__(self) -> str:
        return f"{self.working} = {self.result}"


def working_units(units: Units) -> dict[str, tuple[str, float]]:
    """Each kind's unit and its size in SI: N, mm and MPa, or for a file in feet kip, in and ksi."""
    if units.length in ("in", "ft"):
        length, metres = "in", INCH
        force, newtons = "kip", NEWTONS["kip"]
        stress = "ksi", KSI
    else:
        length, metres = "mm", 1e-3
        force, newtons = "N", 1.0
        stress = "MPa", 1e6
    return {
        "": ("", 1.0),
        "force": (force, newtons),
        "moment": (f"{force}·{length}", newtons * metres),
        "stress": stress,
        "length": (length, metres),
        "area": (f"{length}²", metres**2),
        "length³": (f"{length}³", metres**3),
        "length⁴": (f"{length}⁴", metres**4),
        "length⁶": (f"{length}⁶", metres**6),
    }


def number_text(value: float) -> str:
    """Return a number to five digits, or with all the digits before its point."""
    if not math.isfinite(value):
        return str(value)
    text = f"{value:z.{DIGITS}g}" if abs(value) < 10**DIGITS - 1 else f"{value:.0f}"
    if text.startswith("-"):
        return "−" + text[1:]
    return text


class Working:
    """Lists the steps behind terms. It repeats one only if its symbol has changed since."""

    def __init__(self, units: Units) -> None:
        self._units = working_units(units)
        self._latest: dict[str, tuple[str, str]] = {}

    def steps(self, term: Term, is_result: bool = True) -> Iterator[Step]:
        """Yield the steps that lead to a term, and then its own. A result is always shown."""
        shown = term.meaning, self._number(term)
        if not is_result and self._latest.get(term.symbol) == shown:
            return
        for part in term.inputs:
            yield from self.steps(part, is_result=False)
        self._latest[term.symbol] = shown
        formula = numbers = ""
        for piece in term.formula:
            if isinstance(piece, str):
                formula += piece
                numbers += piece.replace("·", " × ")
            else:
                formula += _in_a_formula(piece.symbol)
                numbers += self._number(piece)
        unit, size = self._units[term.kind]
        value = float(term.value / size)
        yield Step(term.symbol, term.meaning, formula, numbers, value, unit, term.clause)

    def _number(self, term: Term) -> str:
        text = number_text(term.value / self._units[term.kind][1])
        return f"({text})" if text.startswith("−") else text


def _in_a_formula(symbol: str) -> str:
    """A symbol such as L/r needs brackets."""
    if "/" in symbol and not symbol.startswith("("):
        return f"({symbol})"
    return symbol
