"""Reads `line.figures`, whose names and units are those of the line's load code."""

from collections.abc import Mapping

from towerray.codes.loads.assumptions import Figure
from towerray.codes.loads.codes import LOAD_CODES
from towerray.codes.loads.schema import LineEntry
from towerray.files.faults import Faults, shown
from towerray.files.words import squeezed
from towerray.model.quantities import (
    ANGLE,
    DENSITY,
    LENGTH,
    SPEED,
    STRESS,
    in_unit,
    plain_factor,
    size_or_refuse,
)
from towerray.model.temperatures import celsius

_KINDS = {"m": LENGTH, "°": ANGLE, "kg/m3": DENSITY, "mph": SPEED, "psf": STRESS}


def with_figures_read(line: LineEntry, faults: Faults) -> LineEntry:
    """The line with each of its sound figures under the code's name, and in the code's unit."""
    if not line.figures:
        return line
    table = LOAD_CODES[line.code_name].figures(line.model_copy(update={"figures": None}))
    return line.model_copy(update={"figures": _sound_figures(line.figures, table, faults)})


def _sound_figures(
    given: Mapping[str, float | str], table: Mapping[str, Figure], faults: Faults
) -> dict[str, float]:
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


def _number(value: float | str, figure: Figure) -> float:
    if figure.unit == "°C":
        value = celsius(value)
    elif kind := _KINDS.get(figure.unit):
        value = in_unit(value, kind, size_or_refuse(figure.unit, kind))
    try:
        number = float(plain_factor(str(value)))
    except ValueError:
        raise ValueError(f"{shown(value)} is not a number; write one such as 12.5") from None
    if not figure.least <= number <= figure.most:
        remedy = f"give {figure.least:g} to {figure.most:g} {figure.unit}".strip()
        raise ValueError(f"{number:g} is out of range; {remedy}")
    return number
