"""Keeps the list of every value that the file left to us, with the reason for each."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from towerray.model.loading import Assumption
from towerray.model.quantities import AREA, FORCE, LENGTH, SPEED, Kind
from towerray.model.units import Units

Value = TypeVar("Value", float, str)

RECALLED = "not read in the standard"
OURS = "our choice"


class Figure(NamedTuple):
    """A figure of a load code, which `line.figures` may replace. Its unit is fixed."""

    value: float
    unit: str
    reason: str
    least: float = 0.0
    most: float = 100.0


def temperature(value: float, reason: str) -> Figure:
    return Figure(value, "°C", reason, -90, 300)


class Assumptions:
    """Hands out the file's value or else a default, and lists each default that it hands out."""

    def __init__(
        self, units: Units, table: Mapping[str, Figure], given: Mapping[str, float]
    ) -> None:
        self._units, self._table, self._given = units, table, given
        self._made: dict[str, Assumption] = {}

    @property
    def made(self) -> tuple[Assumption, ...]:
        return tuple(self._made.values())

    def figure(self, name: str) -> float:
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
