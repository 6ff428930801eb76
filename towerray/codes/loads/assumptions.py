"""A load code's figures, and the list of the values that the file left to us, with reasons."""

from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

from towerray.files.faults import Faults, shown
from towerray.files.words import squeezed
from towerray.model.loading import Assumption
from towerray.model.quantities import (
    ANGLE,
    AREA,
    DENSITY,
    FORCE,
    LENGTH,
    LINE_LOAD,
    SPEED,
    STRESS,
    Kind,
    celsius,
    in_unit,
    plain_factor,
    unit_size,
)
from towerray.model.units import Units

Value = TypeVar("Value", float, str)

RECALLED = "not read in the standard"
OURS = "our choice"
_KINDS = (LENGTH, ANGLE, DENSITY, SPEED, STRESS, FORCE, LINE_LOAD, AREA)  # of a figure's unit


class CodeFigure(NamedTuple):
    """A figure of a load code, which `line.figures` may replace. Its unit is fixed."""

    value: float
    unit: str
    reason: str
    least: float = 0.0
    most: float = 100.0


def temperature(value: float, reason: str) -> CodeFigure:
    """Return a figure in °C."""
    return CodeFigure(value, "°C", reason, -90, 300)


def read_figures(
    given: Mapping[str, float | str], table: Mapping[str, CodeFigure], faults: Faults
) -> dict[str, float]:
    """Return the sound entries of `line.figures`, with the names and units of a code's `table`."""
    names, figures = {squeezed(name): name for name in table}, {}
    for typed, value in given.items():
        key, name = ("line", "figures", typed), names.get(squeezed(typed))
        if name is None:
            faults.unknown(key, "figure", typed, table)
        elif name in figures:
            faults.add(key, f"this is another spelling of `{name}`, which is given too; keep one")
        else:
            try:
                figures[name] = _number(value, table[name])
            except ValueError as error:
                faults.add(key, str(error))
    return figures


def _number(value: float | str, figure: CodeFigure) -> float:
    value = _in_unit_of(figure, value)
    try:
        number = float(plain_factor(str(value)))
    except ValueError:
        raise ValueError(f"{shown(value)} is not a number; write one such as 12.5") from None
    if not figure.least <= number <= figure.most:
        remedy = f"give {figure.least:g} to {figure.most:g} {figure.unit}".strip()
        raise ValueError(f"{number:g} is out of range; {remedy}")
    return number


def _in_unit_of(figure: CodeFigure, value: Any) -> Any:
    if not figure.unit:
        return value
    if figure.unit == "°C":
        return celsius(value)
    for kind in _KINDS:
        size = unit_size(figure.unit, kind)
        if size:
            return in_unit(value, kind, size)
    return value


class Assumptions:
    """Hands out the file's value or else a default, and lists each default that it hands out."""

    def __init__(
        self, units: Units, table: Mapping[str, CodeFigure], given: Mapping[str, float]
    ) -> None:
        self._units, self._table, self._given = units, table, given
        self._made: dict[str, Assumption] = {}

    @property
    def made(self) -> tuple[Assumption, ...]:
        """The defaults that were handed out so far, in that order."""
        return tuple(self._made.values())

    def figure(self, name: str) -> float:
        """Return a figure of the load code, or the file's in its place, in the figure's unit."""
        value, unit, reason, *_ = self._table[name]
        if name in self._given:
            return self._given[name]
        return self.note(f"figures.{name}", value, unit, reason)

    def note(self, key: str, value: Value, unit: str, reason: str) -> Value:
        """List a value as it is, under its key within `line`."""
        self._made[key] = Assumption(f"line.{key}", value, unit, reason)
        return value

    def value(self, key: str, given: float | None, usual: float, kind: Kind, reason: str) -> float:
        """Return, in SI, `given` (in the file's units) or else `usual` (in SI)."""
        units, size = self._units, kind.size_in(self._units)
        if given is not None:
            return given * size
        length = units.length
        names = {LENGTH: length, AREA: f"{length}2", FORCE: units.force, SPEED: f"{length}/s"}
        self.note(key, usual / size, names[kind], reason)
        return usual
