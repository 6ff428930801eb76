"""The checks of members that only pull, made from those that they would have as struts."""

from towerray.codes.members.steps import shared as say
from towerray.codes.members.trace import where
from towerray.model import Floats
from towerray.model.rule_set import Limits, Members

SLENDERNESS_CHECKS = ("member slenderness", "slenderness to crossing", "slenderness out of plane")
NEXT_TO_NOTHING = 1e-5  # of the squash load: a newton or two, which rounding stays under
# A tie cannot buckle once a climber has bent it, so it is allowed its plastic moment. An angle's is
# about 1.8 times the elastic one.
PLASTIC_RESERVE = 1.5


def _plastic(elastic: Floats) -> Floats:
    return say.PLASTIC(elastic / PLASTIC_RESERVE, elastic=elastic, reserve=PLASTIC_RESERVE)


def tension_only_limits(as_strut: Limits, too_slender: Floats) -> Limits:
    """A member that goes slack has no check in compression, and its own limit on slenderness."""
    return Limits(
        as_strut.tension,
        {},
        {
            name: too_slender if name in SLENDERNESS_CHECKS else utilisation
            for name, utilisation in as_strut.proportions.items()
        },
        {name: _plastic(utilisation) for name, utilisation in as_strut.bending.items()},
    )


def hanger_limits(members: Members, as_strut: Limits, too_slender: Floats) -> Limits:
    """Beyond a strut's limit on slenderness a hanger has its own, and can take no compression."""
    as_given = as_strut.proportions["member slenderness"]
    hangs, capacity = as_given.real > 1, as_strut.compression["compression"]
    nothing = say.HANGS(NEXT_TO_NOTHING * members.area * members.yield_stress, c=NEXT_TO_NOTHING)
    return Limits(
        as_strut.tension,
        as_strut.compression | {"compression": where(hangs, nothing, capacity)},
        as_strut.proportions | {"member slenderness": where(hangs, too_slender, as_given)},
        {
            name: where(hangs, _plastic(utilisation), utilisation)
            for name, utilisation in as_strut.bending.items()
        },
    )
