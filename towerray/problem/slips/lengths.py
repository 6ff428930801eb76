"""Finds spans and extensions that no line has, before any tower is drawn for them."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from towerray.model.units import METRES, Units
from towerray.problem.slips.reporting import Slip


class _Range(NamedTuple):
    least: float  # in metres, and without its sign; zero always passes
    most: float


_SPAN = _Range(10, 6000)  # from the slack span at a gantry to the crossing of a fjord
_EXTENSION = _Range(0.1, 60)
_RANGES = {
    "line.spans": _SPAN,
    "line.ruling_span": _SPAN,
    "line.wind_span": _SPAN,
    "line.weight_span": _Range(0, 20_000),
    "line.heights": _Range(0, 2000),
    "tower.body_extensions": _EXTENSION,
    "tower.leg_extensions": _EXTENSION,
}


def length_slips(parts: Mapping[str, Any], units: Units) -> Iterator[Slip]:
    for key, usual in _RANGES.items():
        part, name = key.split(".")
        lengths: Iterable[float] = getattr(parts.get(part), name, None) or ()
        odd = [length for length in lengths if length and not _fits(length, units.metres, usual)]
        if odd:
            yield Slip(key, _cause(odd[0], units, usual), may_lighten=True)


def _fits(length: float, metres: float, usual: _Range) -> bool:
    return usual.least <= abs(length) * metres <= usual.most


def _cause(length: float, units: Units, usual: _Range) -> str:
    least, most = (f"{float(format(limit / units.metres, '.3g')):,g}" for limit in usual)
    cause = f"{length:,.10g} {units.length} is outside the usual {least} to {most} {units.length}"
    if usual is _SPAN and units.length in ("m", "ft") and length * units.metres < usual.least:
        return f"{cause}: likely a comma inside a number; write 1150 for 1,150, and 2.5 for 2,5"
    for unit in ("ft", "in") if units.length in ("ft", "in") else ("m", "mm"):
        if _fits(length, METRES[unit], usual):
            return f"{cause}: likely a unit slip for {unit}; if so, write `{length:g} {unit}`"
    return f"{cause}; check it, and write it with its unit"
