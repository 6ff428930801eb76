"""Finds spans and extensions that no line has, before any tower is drawn for them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from towerray.model.units import METRES, Units
from towerray.problem.schema import ProblemFile
from towerray.problem.slips.reporting import Slip


class _LengthRange(NamedTuple):
    least: float  # in metres, and without its sign; zero always passes
    most: float


_SPAN = _LengthRange(10, 6000)  # from the slack span at a gantry to the crossing of a fjord
_EXTENSION = _LengthRange(0.1, 60)
_RANGES = {
    "line.spans": _SPAN,
    "line.ruling_span": _SPAN,
    "line.wind_span": _SPAN,
    "line.weight_span": _LengthRange(0, 20_000),
    "line.heights": _LengthRange(0, 2000),
    "outline.body_extensions": _EXTENSION,
    "outline.leg_extensions": _EXTENSION,
    "tower.body_extensions": _EXTENSION,
    "tower.leg_extensions": _EXTENSION,
}


def length_slips(file: ProblemFile, units: Units) -> Iterator[Slip]:
    """Yield a slip for each key that holds such a length."""
    for key, usual in _RANGES.items():
        part, name = key.split(".")
        lengths: Iterable[float] = getattr(getattr(file, part), name, None) or ()
        odd = [length for length in lengths if length and not _fits(length, units.metres, usual)]
        if odd:
            yield Slip(key, _cause(odd[0], units, usual), may_lighten=True)


def _fits(length: float, metres: float, usual: _LengthRange) -> bool:
    return usual.least <= abs(length) * metres <= usual.most


def _cause(length: float, units: Units, usual: _LengthRange) -> str:
    least, most = (f"{float(format(limit / units.metres, '.3g')):,g}" for limit in usual)
    cause = f"{length:,.10g} {units.length} is outside the usual {least} to {most} {units.length}"
    if usual is _SPAN and units.length in ("m", "ft") and length * units.metres < usual.least:
        return f"{cause}: likely a comma inside a number; write 1150 for 1,150, and 2.5 for 2,5"
    kindred = ("m", "mm")
    if units.length in ("ft", "in"):
        kindred = ("ft", "in")
    for unit in kindred:
        if _fits(length, METRES[unit], usual):
            return f"{cause}: likely a unit slip for {unit}; if so, write `{length:g} {unit}`"
    return f"{cause}; check it, and write it with its unit"
