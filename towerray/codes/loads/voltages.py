"""The air gaps that a voltage needs."""

from typing import NamedTuple


class AirGaps(NamedTuple):
    """In metres."""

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
    """Those of the first standard voltage that is 5 % above the nominal; beyond, in proportion."""
    highest = round(1.05 * nominal_kv, 6)
    beyond = AirGaps(*(figure * highest / _TABLE[-1].highest_kv for figure in _TABLE[-1]))
    return next((row for row in _TABLE if row.highest_kv >= highest), beyond)
