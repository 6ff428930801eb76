"""Properties of one angle that catalogs seldom list, from its legs, thickness and root radius.

All are in SI, and valid on complex arrays.
"""

import numpy as np

from towerray.codes.members.steps import shared as say
from towerray.codes.members.trace import where
from towerray.model import Floats
from towerray.model.angle_outline import FILLET_AREA, FILLET_CENTRE, outline
from towerray.model.rule_set import Members

PARALLEL_OVER_LEAST = 1.5  # radius; rolled equal angles have 1.55 to 1.58
POISSON = 0.3
NEWTON_STEPS = 20


def root_radius(members: Members) -> Floats:
    """Return the root radius, or zero where the catalog gives none."""
    return say.ROOT(np.where(np.isnan(members.root_radius), 0, members.root_radius))


def parallel_radius(members: Members) -> Floats:
    """Return the radius of gyration about a leg. The least radius is a safe stand-in for it."""
    unknown = np.isnan(members.parallel_radius)
    return say.PARALLEL(np.where(unknown, members.radius, members.parallel_radius))


def centroid(members: Members) -> Floats:
    """Return e, from the back of a leg to the centroid. The toes are rounded to half the root."""
    b, t, root = members.width, members.thickness, root_radius(members)
    fillet, toe = say.FILLET(FILLET_AREA * root**2, c=FILLET_AREA), FILLET_AREA * root**2 / 4
    moment = t * (b * b + b * t - t * t) / 2 + fillet * (t + FILLET_CENTRE * root)
    moment = moment - toe * (b + t - FILLET_CENTRE * root)
    return say.CENTROID(moment / (t * (2 * b - t) + fillet - 2 * toe), c=FILLET_CENTRE)


def section_modulus(members: Members) -> Floats:
    """Return W = A·i²/(b - e), for bending about an axis parallel to a leg."""
    radius = _equal_parallel_radius(members)
    return say.MODULUS(members.area * radius**2 / (members.width - centroid(members)), i=radius)


def torsion_constant(members: Members) -> Floats:
    """Return J: that of two plates, plus a term for the circle in the corner, less the toes."""
    b, t, root = (members.width + members.short_width) / 2, members.thickness, root_radius(members)
    circle = say.CIRCLE(2 * (3 * root + 2 * t - 2**0.5 * (2 * root + t)))
    return say.TORSION(
        (2 * b - t) * t**3 / 3 + (0.0768 + 0.0479 * root / t) * circle**4 - 0.21 * t**4
    )


def torsional_flexural_load(members: Members, length: Floats) -> Floats:
    """Return the elastic load at which the angle twists and bends about its axis of symmetry.

    With the shear centre u0 from the centroid and the polar radius i0 about it, this is the lesser
    root of (1 - u0²/i0²)·N² - (Nu + NT)·N + Nu·NT = 0. Nu is Euler's load about that axis, and
    NT = (G·J + π²·E·Iw/L²)/i0² the load for twisting alone.
    """
    b, t, modulus = members.width, members.thickness, members.material.modulus
    radius = _equal_parallel_radius(members)
    both_axes = 2 * radius**2
    offset_squared = 2 * (centroid(members) - t / 2) ** 2
    polar_squared = say.POLAR(both_axes + offset_squared, i=radius)
    euler = np.pi**2 * modulus / length**2
    bending = say.STRONG(euler * members.area * (both_axes - members.radius**2), i=radius)
    warping = say.EQUAL_WARPING(t**3 * (b - t / 2) ** 3 / 18)
    twisting = (
        modulus / (2 + 2 * POISSON) * torsion_constant(members) + euler * warping
    ) / polar_squared
    beta = say.COUPLING(both_axes / polar_squared, i=radius)
    load = say.TWIST_AND_BEND(coupled_load(bending, say.TWISTING(twisting), beta))
    if members.is_unequal.any():
        return where(members.is_unequal, _unequal_load(members, length), load)
    return load


def coupled_load(bending: Floats, twisting: Floats, beta: Floats) -> Floats:
    """Return the lesser root of β·N² - (bending + twisting)·N + bending·twisting = 0."""
    total, product = bending + twisting, bending * twisting
    return 2 * product / (total + np.sqrt(total**2 - 4 * beta * product))


def _unequal_load(members: Members, length: Floats) -> Floats:
    """Return the load at which an unequal angle twists and bends about both its axes.

    With the shear centre at (u0, v0), it is the least root of
    i0²·(N - Nu)·(N - Nv)·(N - NT) - N²·u0²·(N - Nv) - N²·v0²·(N - Nu) = 0.
    Nv is over the buckling length about the weak axis. Newton's method rises to the root from 0.
    """
    long, short, t = members.width, members.short_width, members.thickness
    shape, modulus = outline(long, short, t, root_radius(members)), members.material.modulus
    x, y, cosine, sine = shape.x - t / 2, shape.y - t / 2, np.cos(shape.turn), np.sin(shape.turn)
    polar = say.OUTLINE_POLAR(say.OUTLINE_SUM(shape.xx + shape.yy) + x * x + y * y)
    u_share = say.OUTLINE_SHARE((x * cosine + y * sine) ** 2 / polar, axis="u")
    v_share = say.OUTLINE_SHARE((y * cosine - x * sine) ** 2 / polar, axis="v")
    euler, weak_length = np.pi**2 * modulus, members.detail.weak_length * members.length
    strong = say.UNEQUAL_STRONG(
        euler * members.area * (shape.xx + shape.yy - members.radius**2) / length**2
    )
    weak = say.UNEQUAL_WEAK(
        euler * members.area * (members.radius / weak_length) ** 2, k=members.detail.weak_length
    )
    warping = say.WARPING(t**3 * ((long - t / 2) ** 3 + (short - t / 2) ** 3) / 36)
    shear = modulus / (2 + 2 * POISSON) * torsion_constant(members)
    twisting = say.TWISTING((shear + euler * warping / length**2) / polar)
    cubic = 1 - u_share - v_share
    square = u_share * weak + v_share * strong - strong - weak - twisting
    linear, constant = strong * weak + (strong + weak) * twisting, -strong * weak * twisting
    load = -constant / linear
    for _ in range(NEWTON_STEPS):
        rest = ((cubic * load + square) * load + linear) * load + constant
        load = load - rest / ((3 * cubic * load + 2 * square) * load + linear)
    return say.UNEQUAL_LOAD(load)


def _equal_parallel_radius(members: Members) -> Floats:
    unknown = np.isnan(members.parallel_radius)
    guessed = say.GUESSED_PARALLEL(PARALLEL_OVER_LEAST * members.radius, k=PARALLEL_OVER_LEAST)
    formula = say.ANGLE_PARALLEL if members.pairs else say.PARALLEL
    return where(unknown, guessed, formula(members.parallel_radius))
