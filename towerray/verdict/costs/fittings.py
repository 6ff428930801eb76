"""An estimate of what a tower of bolted angles weighs as delivered."""

from fractions import Fraction
from typing import NamedTuple

from towerray.codes.members.bolted import BoltedAngles
from towerray.codes.sections.steels import STEEL_DENSITY
from towerray.model.units import INCH
from towerray.verdict.costs.items import Assessed, end_bolts
from towerray.verdict.costs.pieces import angles_in, group_pieces

BOLT_VOLUME = 4.5  # in diameters cubed, with its nut and washer: 0.145 kg for an M16
PLATES = 0.05  # of the members: gussets, splice covers and packings
ZINC = 0.035  # of the members and the plates


class Masses(NamedTuple):
    """In kg. The plates and the zinc are allowances."""

    members: float
    bolts: float
    plates: float
    zinc: float


def delivered_masses(assessed: Assessed) -> Masses | None:
    """Return None under rules without bolts. Of a family, these are of its average tower."""
    problem, design, members = assessed.problem, assessed.design, assessed.mass
    if not isinstance(problem.sizing.rules, BoltedAngles):
        return None
    pieces = (
        group_pieces(problem, design.values) * angles_in(problem.sizing.catalog)[design.sections]
    )
    cubes = [number * _diameter(size) ** 3 for number, size in end_bolts(assessed)]
    bolts = float(2 * pieces @ cubes) * BOLT_VOLUME * STEEL_DENSITY
    return Masses(members, bolts, PLATES * members, ZINC * (1 + PLATES) * members)


def _diameter(size: str) -> float:
    """Read `M16` or `5/8`, and return metres."""
    return float(size[1:]) / 1000 if size.startswith("M") else float(Fraction(size)) * INCH
