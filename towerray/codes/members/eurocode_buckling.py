"""Eurocode 3's reduction factor, effective area and effective slenderness, for angles."""

import numpy as np

from towerray.codes.members.bolted import of_all_angles
from towerray.codes.members.steps import en1993 as say
from towerray.codes.members.trace import where
from towerray.model import Floats
from towerray.model.rule_set import Members

REFERENCE_YIELD = 235e6
CURVE_B_IMPERFECTION = 0.34
# By the number of ends with one bolt: the constant of λ̄eff about y-y, and η.
WEB_ENDS = ((0.50, 1.0), (0.50, 0.9), (0.58, 0.8))
STAGGERED_LEG = 1.2


def buckling_reduction(relative_slenderness: Floats, mode: str = "") -> Floats:
    """Return Eurocode 3's reduction factor χ for flexural buckling, on curve b.

    χ = min(1, 1/(Φ + √(Φ² - λ²))), with Φ = (1 + 0.34·(λ - 0.2) + λ²)/2 and λ the argument.
    """
    squared = relative_slenderness**2
    phi = 0.5 * (1 + CURVE_B_IMPERFECTION * (relative_slenderness - 0.2) + squared)
    reduction = 1 / (say.PHI(phi, mode=mode, x=relative_slenderness) + np.sqrt(phi**2 - squared))
    reduction = np.where(reduction.real < 1, reduction, 1.0)
    return say.CHI(reduction, mode=mode, phi=phi, x=relative_slenderness)


def effective_area(area: Floats, width: Floats, thickness: Floats, strength: Floats) -> Floats:
    """Return the area, in m², that local buckling leaves: A - 2·(1 - ρ)·b·t.

    ρ is that of EN 1993-1-5, 4.4, with the whole width of both legs as outstands.
    """
    plate = say.PLATE(width / thickness / (28.4 * (REFERENCE_YIELD / strength * 0.43) ** 0.5))
    reduced = say.REDUCED(np.minimum((plate - 0.188) / plate**2, 1))
    kept = where(np.real(plate) > 0.748, reduced, say.WHOLE(np.float64(1)))
    return say.ANGLE_AREA(area - 2 * (1 - kept) * width * thickness, kept=kept)


def effective_member_area(members: Members) -> Floats:
    one = members.one_angle
    area = effective_area(one.area, one.width, one.thickness, one.yield_stress)
    area = of_all_angles(members, area, say.PAIR_AREA)
    return say.EFFECTIVE_AREA(area, area=area)


def leg_factor(relative: Floats) -> Floats:
    """Return a leg's effective slenderness factor k, of EN 1993-3-1, Table G.1."""
    return say.LEG_FACTOR(np.minimum(np.maximum(0.8 + relative / 10, 0.9), 1), x=relative)


def effective_slenderness(members: Members, plain: Floats, axis: str) -> Floats:
    """Return λ̄eff about the weak axis v or the parallel axis y, for the ends and the bracing."""
    detail, relative = members.detail, plain
    stagger = STAGGERED_LEG if detail.bracing == "staggered" else 1.0
    if detail.eccentric_ends:
        constant = 0.35 if axis == "v" else WEB_ENDS[detail.single_bolt_ends][0]
        formula = say.ONE_BOLT if constant > WEB_ENDS[0][0] else say.ECCENTRIC
        relative = formula(constant + 0.7 * plain, axis=axis, c=constant, x=plain)
        if detail.is_leg:
            greater = np.maximum(relative, stagger * plain)
            relative = say.ECCENTRIC_LEG(greater, axis=axis, own=relative, stagger=stagger, x=plain)
    elif detail.bracing:
        relative = stagger * leg_factor(plain) * plain
        say.LEG(relative, axis=axis, bracing=detail.bracing, stagger=stagger, x=plain)
    if not members.pairs:
        return relative
    # Annex G is for single angles, so only its stagger is kept.
    of_pair = say.STAGGERED_PAIR(stagger * plain, axis=axis, stagger=stagger, x=plain)
    return where(members.is_double, of_pair, relative)
