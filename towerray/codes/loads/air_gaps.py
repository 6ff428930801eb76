"""The air gaps that a voltage needs, and the distances that European practice builds on them."""

import math
from typing import NamedTuple

from towerray.codes.loads.cables import Cable
from towerray.codes.loads.line_schema import LineEntry


class AirGaps(NamedTuple):
    """The least distances through the air at one voltage, in metres."""

    highest_kv: float
    to_earth: float  # Del
    between_phases: float  # Dpp
    in_a_gale: float  # to earth, at power frequency


# Del and Dpp are those of ITC-LAT 07, 5.2, but for the rows that it lacks: 300, 363 and over 420.
# Those and the last column are recalled from EN 50341-1.
NOT_IN_THE_REGULATION = (300, 363)
_TABLE = [
    AirGaps(*row)
    for row in (
        (3.6, 0.08, 0.10, 0.08),
        (7.2, 0.09, 0.10, 0.09),
        (12, 0.12, 0.15, 0.11),
        (17.5, 0.16, 0.20, 0.11),
        (24, 0.22, 0.25, 0.11),
        (30, 0.27, 0.33, 0.11),
        (36, 0.35, 0.40, 0.11),
        (52, 0.60, 0.70, 0.11),
        (72.5, 0.70, 0.80, 0.15),
        (123, 1.00, 1.15, 0.23),
        (145, 1.20, 1.40, 0.27),
        (170, 1.30, 1.50, 0.31),
        (245, 1.70, 2.00, 0.43),
        (300, 2.10, 2.40, 0.51),
        (363, 2.50, 2.85, 0.61),
        (420, 2.80, 3.20, 0.70),
        (525, 3.50, 4.00, 0.86),
        (765, 4.90, 5.60, 1.28),
    )
]


def air_gaps(nominal_kv: float) -> AirGaps:
    """Return the gaps of the first standard voltage that is 5 % above the nominal.

    Beyond the table they grow in proportion.
    """
    highest = round(1.05 * nominal_kv, 6)
    beyond = AirGaps(*(figure * highest / _TABLE[-1].highest_kv for figure in _TABLE[-1]))
    return next((row for row in _TABLE if row.highest_kv >= highest), beyond)


def gap_above_ground(to_earth: float) -> tuple[float, str]:
    """Return a conductor's least height in metres, from Del, and where that comes from."""
    return max(5.3 + to_earth, 6), "5.3 m + Del, and 6 m at least; ITC-LAT 07, 5.5"


def gap_between_phases(
    line: LineEntry, cable: Cable, hanging: float, between_phases: float
) -> tuple[float, str]:
    """Return K·√(sag + string) + K′·Dpp in metres, and where that comes from.

    `hanging` is the sag plus the string. K follows from the angle by which 120 km/h blows out the
    bare cable.
    """
    angle = math.degrees(math.atan(pressure_at_120_kmh(cable) * cable.diameter / cable.weight))
    if angle < 40:
        k = 0.6
    elif angle <= 65:
        k = 0.65
    else:
        k = 0.7
    if line.voltage_kv <= 30:
        k -= 0.05
    share = 0.85 if line.is_special else 0.75
    gap = k * math.sqrt(hanging) + share * between_phases
    return gap, f"{k:g}·√(sag + string) + {share:g}·Dpp, in metres; ITC-LAT 07, 5.4.1"


def pressure_at_120_kmh(cable: Cable) -> float:
    """Return the wind's pressure on a cable in pascals, which is higher up to 16 mm."""
    if cable.diameter <= 0.016 * (1 + 1e-9):
        return 600.0
    return 500.0
