"""A rule set made from `Asce10`: metric bolts, a straight column curve and a check of its own."""

from dataclasses import replace
from typing import Literal

import numpy as np

from towerray.codes.members import criteria
from towerray.codes.members.formulas import formula, given
from towerray.codes.members.sets.asce10 import Asce10, effective_slenderness
from towerray.codes.members.struts import Slenderness
from towerray.model import Floats
from towerray.model.members import Bolt
from towerray.model.rule_set import Capacities, Criterion, Failure, Members

COLUMN, BOLTS, LEGS = "Test code, 1", "Test code, 2", "Test code, 3"
LEG_WIDTH = Criterion("narrow leg", Failure.PROPORTIONS, LEGS)


class MetricAsce(Asce10):
    clauses = {**Asce10.clauses, criteria.COMPRESSION: COLUMN}
    bolt_table = {"16": Bolt("16", 0.016), "20": Bolt("20", 0.020)}

    code: Literal["metric-asce"]
    bolt_sizes: list[Literal["16", "20"]] = ["16"]

    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        return _straight_line(members, effective_slenderness(members.detail, slenderness))

    def section_capacities(self, members: Members) -> Capacities:
        inherited, least = super().section_capacities(members), 0.05
        narrow = _narrow_leg(members, given(least, "bmin", "least leg", "length", LEGS))
        return replace(inherited, proportions=inherited.proportions | {LEG_WIDTH: narrow})

    def bolt_strengths(self, size: str, diameter: float) -> tuple[float, float]:
        tensile = given(500e6, "Fub", "tensile strength of the bolt", "stress", BOLTS)
        return tensile, _shear(tensile, diameter)

    def hole_widths(self, diameter: float) -> tuple[float, float]:
        hole = given(diameter + 0.0015, "d0", "diameter of the hole", "length", BOLTS)
        return hole, hole


@formula("Pc", "compression strength", "A·fy·max(1 − ratio/200, 0.05)", "force", COLUMN)
def _straight_line(members: Members, ratio: Floats) -> Floats:
    return members.area * members.yield_stress * np.maximum(1 - ratio / 200, 0.05)


@formula("U", "least leg over the one given", "least/bs")
def _narrow_leg(members: Members, least: float) -> Floats:
    return least / members.short_width


@formula("V", "shear of a bolt", "0.6·strength·π/4·d²", "force", BOLTS)
def _shear(strength: float, d: float) -> float:
    return 0.6 * strength * np.pi / 4 * d**2
