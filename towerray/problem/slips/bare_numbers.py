"""Speeds and temperatures in a file in feet or inches, which need their unit.

A bare one would be in ft/s or °C, where its author may well think in mph or °F.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple

from towerray.codes.loads.line_schema import CABLES
from towerray.files.faults import Faults
from towerray.files.words import squeezed
from towerray.model.quantities import bare_number

LEAST_EXPANSION = 11e-6  # for each °C, a little under that of steel


class _Bare(NamedTuple):
    key: tuple[str, ...]
    number: float
    unit: str  # that towerray takes
    other_unit: str


def doubt_bare_numbers(content: Mapping[str, Any], faults: Faults) -> None:
    """Doubt each speed or temperature in a file's content that lacks the unit it needs."""
    for key, number, unit, other in _bare_numbers(content):
        remedy = f"write `{number:g} {other}` or `{number:g} {unit}`"
        faults.doubt(key, f"{number:g} needs its unit in a file in feet or inches; {remedy}")


def with_units_stated(document: Mapping[str, Any]) -> dict[str, Any]:
    """Return a document that towerray wrote, with a unit on each number that needs one."""
    stated = dict(document)
    for key, number, unit, _ in _bare_numbers(document):
        stated = _with(stated, key, f"{number!r} {unit}")
    return stated


def _bare_numbers(content: Mapping[str, Any]) -> Iterator[_Bare]:
    length = _at(content, ("units", "length"))
    if length not in ("ft", "in"):
        return
    speeds: list[tuple[str, ...]] = [("line", "wind_speed"), ("body_wind", "speed")]
    for case in _names(content, ("body_wind", "hypotheses")):
        speeds.append(("body_wind", "hypotheses", case, "speed"))
    for key in speeds:
        speed = bare_number(_at(content, key))
        if speed:
            yield _Bare(key, speed, f"{length}/s", "mph")
    for name in _names(content, ("line", "figures")):
        key = ("line", "figures", name)
        temperature = bare_number(_at(content, key))
        if squeezed(name).endswith("temperature") and temperature is not None:
            yield _Bare(key, temperature, "°C", "°F")
    for cable in CABLES:
        creep = bare_number(_at(content, ("line", cable, "creep")))
        if creep:
            yield _Bare(("line", cable, "creep"), creep, "°C", "°F")
        expansion = bare_number(_at(content, ("line", cable, "expansion")))
        if expansion and expansion < LEAST_EXPANSION:
            yield _Bare(("line", cable, "expansion"), expansion, "/°C", "/°F")


def _at(content: Any, key: tuple[str, ...]) -> Any:
    try:
        return reduce(getitem, key, content)
    except (LookupError, TypeError):
        return None


def _names(content: Any, key: tuple[str, ...]) -> list[str]:
    entries = _at(content, key)
    if not isinstance(entries, dict):
        return []
    return list(entries)


def _with(entries: Mapping[str, Any], key: tuple[str, ...], value: str) -> dict[str, Any]:
    name, *rest = key
    if not rest:
        return {**entries, name: value}
    return {**entries, name: _with(entries[name], tuple(rest), value)}
