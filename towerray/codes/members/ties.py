"""The checks of members that only pull, made from those that they would have as struts."""

from towerray.codes.members import criteria
from towerray.codes.members.formulas import OURS, formula, where
from towerray.model import Floats
from towerray.model.rule_set import Capacities, Failure, Members

NEXT_TO_NOTHING = 1e-5  # of the squash load: a newton or two, which rounding stays under
# A tie cannot buckle once a climber has bent it, so it is allowed its plastic moment. An angle's is
# about 1.8 times the elastic one.
PLASTIC_RESERVE = 1.5


@formula("U", "slenderness over the limit for a tie", "ratio/limit")
def tie_slenderness_utilisation(ratio: Floats, limit: float) -> Floats:
    """Return a tie's L/r over its limit."""
    return ratio / limit


def as_tension_only(as_strut: Capacities, too_slender: Floats) -> Capacities:
    """Return the checks of a member that goes slack: none in compression, and a tie's L/r."""
    proportions = dict(as_strut.proportions)
    for criterion in proportions:
        if criterion.failure is Failure.SLENDERNESS:
            proportions[criterion] = too_slender
    bending = {criterion: _plastic(elastic) for criterion, elastic in as_strut.bending.items()}
    return Capacities(as_strut.tension, {}, proportions, bending)


def as_hanger(members: Members, as_strut: Capacities, too_slender: Floats) -> Capacities:
    """Return a hanger's checks. Beyond a strut's limit on L/r it is a tie, and cannot push."""
    as_given = as_strut.proportions[criteria.SLENDERNESS]
    hangs = as_given.real > 1
    capacity = where(hangs, _no_compression(members), as_strut.compression[criteria.COMPRESSION])
    return Capacities(
        as_strut.tension,
        as_strut.compression | {criteria.COMPRESSION: capacity},
        as_strut.proportions | {criteria.SLENDERNESS: where(hangs, too_slender, as_given)},
        {
            criterion: where(hangs, _plastic(elastic), elastic)
            for criterion, elastic in as_strut.bending.items()
        },
    )


@formula("Up", "with a tie's plastic reserve", "elastic/k", clause=OURS, k=PLASTIC_RESERVE)
def _plastic(elastic: Floats) -> Floats:
    return elastic / PLASTIC_RESERVE


@formula(
    "Nc",
    "a hanger beyond a strut's slenderness takes none",
    "c·A·fy",
    "force",
    OURS,
    c=NEXT_TO_NOTHING,
)
def _no_compression(members: Members) -> Floats:
    return NEXT_TO_NOTHING * members.area * members.yield_stress
