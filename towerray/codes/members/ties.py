"""The checks of members that only pull, made from those that they would have as struts."""

from towerray.codes.members import criteria
from towerray.codes.members.steps import shared as say
from towerray.codes.members.trace import where
from towerray.model import Floats
from towerray.model.rule_set import Capacities, Members

SLENDERNESS_CHECKS = (
    criteria.SLENDERNESS,
    criteria.SLENDERNESS_TO_CROSSING,
    criteria.SLENDERNESS_OUT_OF_PLANE,
)
NEXT_TO_NOTHING = 1e-5  # of the squash load: a newton or two, which rounding stays under
# A tie cannot buckle once a climber has bent it, so it is allowed its plastic moment. An angle's is
# about 1.8 times the elastic one.
PLASTIC_RESERVE = 1.5


def _plastic(elastic: Floats) -> Floats:
    return say.PLASTIC(elastic / PLASTIC_RESERVE, elastic=elastic, reserve=PLASTIC_RESERVE)


def tension_only_limits(as_strut: Capacities, too_slender: Floats) -> Capacities:
    """A member that goes slack has no check in compression, and its own limit on slenderness."""
    return Capacities(
        as_strut.tension,
        {},
        {
            name: too_slender if name in SLENDERNESS_CHECKS else utilisation
            for name, utilisation in as_strut.proportions.items()
        },
        {name: _plastic(utilisation) for name, utilisation in as_strut.bending.items()},
    )


def hanger_limits(members: Members, as_strut: Capacities, too_slender: Floats) -> Capacities:
    """Beyond a strut's limit on slenderness a hanger has its own, and can take no compression."""
    as_given = as_strut.proportions[criteria.SLENDERNESS]
    hangs, capacity = as_given.real > 1, as_strut.compression[criteria.COMPRESSION]
    nothing = say.HANGS(NEXT_TO_NOTHING * members.area * members.yield_stress, c=NEXT_TO_NOTHING)
    return Capacities(
        as_strut.tension,
        as_strut.compression | {criteria.COMPRESSION: where(hangs, nothing, capacity)},
        as_strut.proportions | {criteria.SLENDERNESS: where(hangs, too_slender, as_given)},
        {
            name: where(hangs, _plastic(utilisation), utilisation)
            for name, utilisation in as_strut.bending.items()
        },
    )
