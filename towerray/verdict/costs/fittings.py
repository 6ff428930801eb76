"""An estimate of what a tower of bolted angles weighs as delivered."""

from typing import NamedTuple

from towerray.codes.sections.steels import STEEL_DENSITY
from towerray.verdict.costs.pieces import angles_in, group_pieces
from towerray.verdict.verdict import Verdict

BOLT_VOLUME = 4.5  # in diameters cubed, with its nut and washer: 0.145 kg for an M16
PLATES = 0.05  # of the members: gussets, splice covers and packings
ZINC = 0.035  # of the members and the plates


class Masses(NamedTuple):
    """The parts of a tower as delivered, in kg. The plates and the zinc are allowances."""

    members: float
    bolts: float
    plates: float
    zinc: float


def delivered_masses(verdict: Verdict) -> Masses | None:
    """Return the masses of the average tower used, or None under rules without bolts."""
    problem, design, members = verdict.problem, verdict.design, verdict.mass
    if not design.bolts:
        return None
    angles = angles_in(problem.sizing.catalog)[design.sections]
    pieces, table = group_pieces(problem, design.values) * angles, problem.sizing.rules.bolt_table
    cubes = [number * table[size].diameter ** 3 for number, size in design.bolts]
    bolts = float(2 * pieces @ cubes) * BOLT_VOLUME * STEEL_DENSITY
    return Masses(members, bolts, PLATES * members, ZINC * (1 + PLATES) * members)
