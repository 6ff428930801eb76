"""A rule set from nothing: Rankine's column formula, and a limit on L/r."""

from typing import Literal

from towerray.codes.members.formulas import OURS, formula, given
from towerray.model import Floats
from towerray.model.rule_set import Capacities, Criterion, Failure, Members, RuleSet

COLUMN = "Rankine's formula †"
PARTING = Criterion("parting", Failure.TENSION, OURS)
BOWING = Criterion("bowing", Failure.COMPRESSION, COLUMN)
LANKINESS = Criterion("lankiness", Failure.SLENDERNESS, OURS)


class Rankine(RuleSet):
    not_checked = ("rivets",)
    tabulated = {"s": "L over r"}

    code: Literal["rankine"]
    safety: float = 2.0

    def capacities(self, members: Members) -> Capacities:
        ratio, safety = _slenderness(members), given(self.safety, "γ", "factor of safety")
        return Capacities(
            {PARTING: members.area * members.yield_stress / safety},  # which has no formula
            {BOWING: _column_load(members, ratio, safety)},
            {LANKINESS: _over_limit(ratio)},
        )


@formula("s", "slenderness", "L/iv")
def _slenderness(members: Members) -> Floats:
    return members.length / members.radius


@formula("PR", "Rankine's load", "A·fy/(safety·(1 + ratio²/7500))", "force", COLUMN)
def _column_load(members: Members, ratio: Floats, safety: float) -> Floats:
    return members.area * members.yield_stress / (safety * (1 + ratio**2 / 7500))


@formula("U", "slenderness over its limit", "ratio/180")
def _over_limit(ratio: Floats) -> Floats:
    return ratio / 180
