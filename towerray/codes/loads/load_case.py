"""A load case before it becomes arrays, in the file's units."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

LEAST = ".least"  # ends the name of a line's load case at the least weight span


class Wind(NamedTuple):
    """A wind on the body."""

    speed: float  # length/s
    direction: float  # degrees from +x towards +y
    multiple: float = 1.0  # of its force


@dataclass(frozen=True)
class LoadCase:
    """Its factored load is factor·(forces + winds + self_weight·W), with W the steel's weight."""

    forces: dict[str, list[float]]  # node -> vector
    factor: float = 1.0
    origin: str | None = None  # None if it is written out in the file
    winds: tuple[Wind, ...] = ()
    self_weight: float = 1.0
    broken: str | None = None  # the node whose cable has broken
    light_forces: dict[str, list[float]] | None = None  # against uplift, if they differ
    ice: float = 0.0  # m, radial, on the steel
    ice_weight: float = 0.0  # N/m³, with any factor that the self weight does not share
    unfactored: "LoadCase | None" = None  # with every factor at 1, if it holds any but `factor`
    strength_share: float = 1.0  # the part of `factor` that stands for a lower strength


def wind_directions(oblique: Iterable[float] = ()) -> dict[str, float]:
    """Both ways along x, and each oblique angle in every quadrant, by the end of a case's name."""
    turned = {f"{d:g}": d for a in oblique for d in (a, 180 - a, 180 + a, 360 - a)}
    return {"+x": 0.0, "-x": 180.0} | turned
