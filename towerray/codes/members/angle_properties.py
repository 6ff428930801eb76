"""Properties of one angle that catalogs seldom list, from its legs, thickness and root radius.

All are in SI, and valid on complex arrays.
"""

import numpy as np

from towerray.codes.members.formulas import OURS, RECALLED, depending_on, formula, given, where
from towerray.model import Floats
from towerray.model.angle_outline import FILLET_AREA, FILLET_CENTRE, outline
from towerray.model.rule_set import Members

PARALLEL_OVER_LEAST = 1.5  # radius; rolled equal angles have 1.55 to 1.58
POISSON = 0.3
NEWTON_STEPS = 20

COUPLED_LOAD = (
    "2·bending·twisting/(bending + twisting + √((bending + twisting)² − 4·beta·bending·twisting))"
)
_PARALLEL = "radius of gyration about an axis parallel to a leg"
_STRONG_AXIS = "Euler's load about the strong axis"


@formula("iy", _PARALLEL, kind="length")
def parallel_radius(members: Members) -> Floats:
    """Return the radius of gyration about a leg. The least radius is a safe stand-in for it."""
    return np.where(np.isnan(members.parallel_radius), members.radius, members.parallel_radius)


def _likely_parallel_radius(members: Members) -> Floats:
    """Return the radius of gyration about a leg, or else that of a usual equal angle."""
    if members.pairs:
        meaning = "radius of one angle about an axis parallel to a leg"
        listed = given(members.parallel_radius, "iy1", meaning, "length")
    else:
        listed = given(members.parallel_radius, "iy", _PARALLEL, "length")
    return where(np.isnan(listed), _guessed_parallel_radius(members), listed)


@formula(
    "iy1",
    "radius about a leg, which the catalog lacks",
    "k·iv1",
    "length",
    OURS,
    k=PARALLEL_OVER_LEAST,
)
def _guessed_parallel_radius(members: Members) -> Floats:
    return PARALLEL_OVER_LEAST * members.radius


def centroid(members: Members) -> Floats:
    """Return e, from the back of a leg to the centroid. The toes are rounded to half the root."""
    root = members.fillet_radius
    return _centroid(members.width, members.thickness, root, _fillet_area(root))


@formula("Af", "area of the root fillet", "c·r²", "area", OURS, c=FILLET_AREA)
def _fillet_area(r: Floats) -> Floats:
    return FILLET_AREA * r**2


@formula(
    "e",
    "from the heel to the centroid",
    "(t·(b² + b·t − t²)/2 + fillet·(t + c·r) − fillet/4·(b + t − c·r))/(t·(2·b − t) + fillet/2)",
    "length",
    OURS,
    c=FILLET_CENTRE,
)
def _centroid(b: Floats, t: Floats, r: Floats, fillet: Floats) -> Floats:
    toe = fillet / 4
    moment = t * (b * b + b * t - t * t) / 2 + fillet * (t + FILLET_CENTRE * r)
    moment = moment - toe * (b + t - FILLET_CENTRE * r)
    return moment / (t * (2 * b - t) + fillet - 2 * toe)


def section_modulus(members: Members) -> Floats:
    """Return W, for bending about an axis parallel to a leg."""
    return _section_modulus(members, _likely_parallel_radius(members), centroid(members))


@formula("W", "elastic section modulus", "A1·radius²/(b − e)", "length³", OURS)
def _section_modulus(members: Members, radius: Floats, e: Floats) -> Floats:
    return members.area * radius**2 / (members.width - e)


def torsion_constant(members: Members) -> Floats:
    """Return J: that of two plates, plus a term for the circle in the corner, less the toes."""
    t, root = members.thickness, members.fillet_radius
    return _torsion_constant(members.width, members.short_width, t, root, _corner_circle(t, root))


@formula("D", "circle in the corner", "2·(3·r + 2·t − √(2)·(2·r + t))", "length", RECALLED)
def _corner_circle(t: Floats, r: Floats) -> Floats:
    return 2 * (3 * r + 2 * t - 2**0.5 * (2 * r + t))


@formula(
    "J",
    "torsion constant",
    "(b + bs − t)·t³/3 + (0.0768 + 0.0479·r/t)·circle⁴ − 0.21·t⁴",
    "length⁴",
    RECALLED,
)
def _torsion_constant(b: Floats, bs: Floats, t: Floats, r: Floats, circle: Floats) -> Floats:
    return (b + bs - t) * t**3 / 3 + (0.0768 + 0.0479 * r / t) * circle**4 - 0.21 * t**4


def torsional_flexural_load(members: Members, length: Floats) -> Floats:
    """Return the elastic load at which an angle of this length twists and bends."""
    torsion = torsion_constant(members)
    load = _equal_angle_load(members, length, torsion)
    if members.is_unequal.any():
        return where(members.is_unequal, _unequal_angle_load(members, length, torsion), load)
    return load


def coupled_load(bending: Floats, twisting: Floats, beta: Floats) -> Floats:
    """Return the lesser root of β·N² - (bending + twisting)·N + bending·twisting = 0."""
    total, product = bending + twisting, bending * twisting
    return 2 * product / (total + np.sqrt(total**2 - 4 * beta * product))


def _equal_angle_load(members: Members, length: Floats, torsion: Floats) -> Floats:
    """Return the load at which an equal angle twists and bends about its axis of symmetry.

    With the shear centre u0 from the centroid and the polar radius i0 about it, this is the lesser
    root of (1 - u0²/i0²)·N² - (Nu + NT)·N + Nu·NT = 0. Nu is Euler's load about that axis, and NT
    the load for twisting alone.
    """
    radius = _likely_parallel_radius(members)
    polar = _polar_radius_squared(radius, centroid(members), members.thickness)
    warping = _equal_warping_constant(members.width, members.thickness)
    return _twisting_with_bending(
        _equal_strong_axis_load(members, radius, length),
        _equal_twisting_load(members.material.modulus, torsion, warping, length, polar),
        _coupling(radius, polar),
    )


@formula("i0²", "polar radius, squared", "2·radius² + 2·(e − t/2)²", "area", OURS)
def _polar_radius_squared(radius: Floats, e: Floats, t: Floats) -> Floats:
    return 2 * radius**2 + 2 * (e - t / 2) ** 2


@formula("Iw", "warping constant", "t³·(b − t/2)³/18", "length⁶", OURS)
def _equal_warping_constant(b: Floats, t: Floats) -> Floats:
    return t**3 * (b - t / 2) ** 3 / 18


@formula("Nu", _STRONG_AXIS, "π²·E·A1·(2·radius² − iv1²)/length²", "force", OURS)
def _equal_strong_axis_load(members: Members, radius: Floats, length: Floats) -> Floats:
    euler = np.pi**2 * members.material.modulus / length**2
    return euler * members.area * (2 * radius**2 - members.radius**2)


_twisting_alone = formula(
    "NT", "load for twisting alone", "(E/2.6·torsion + π²·E·warping/length²)/polar", "force", OURS
)


@_twisting_alone
def _equal_twisting_load(
    E: float, torsion: Floats, warping: Floats, length: Floats, polar: Floats
) -> Floats:
    return (E / (2 + 2 * POISSON) * torsion + np.pi**2 * E / length**2 * warping) / polar


@formula("β", "coupling of bending and twisting", "2·radius²/polar", clause=OURS)
def _coupling(radius: Floats, polar: Floats) -> Floats:
    return 2 * radius**2 / polar


@formula("NTF", "elastic torsional-flexural load", COUPLED_LOAD, "force", OURS)
def _twisting_with_bending(bending: Floats, twisting: Floats, beta: Floats) -> Floats:
    return coupled_load(bending, twisting, beta)


def _unequal_angle_load(members: Members, length: Floats, torsion: Floats) -> Floats:
    """Return the load at which an unequal angle twists and bends about both its axes."""
    long, short, t = members.width, members.short_width, members.thickness
    shape = outline(long, short, t, members.fillet_radius)
    x, y = shape.x - t / 2, shape.y - t / 2  # from the shear centre to the centroid
    cosine, sine = np.cos(shape.turn), np.sin(shape.turn)
    both_axes = given(shape.xx + shape.yy, "ip²", "iu² + iv², from the outline", "area", OURS)
    meaning = "polar radius squared, from the outline"
    polar = given(both_axes + x * x + y * y, "i0²", meaning, "area", OURS)
    warping = _unequal_warping_constant(long, short, t)
    terms = (
        _unequal_strong_axis_load(members, both_axes, length),
        _weak_axis_load(members, members.detail.weak_length),
        _unequal_twisting_load(members.material.modulus, torsion, warping, length, polar),
        _offset_share(x * cosine + y * sine, polar, "u"),
        _offset_share(y * cosine - x * sine, polar, "v"),
    )
    return depending_on(_least_root(*terms), *terms)


@formula("Iw", "warping constant", "t³·((b − t/2)³ + (bs − t/2)³)/36", "length⁶", OURS)
def _unequal_warping_constant(b: Floats, bs: Floats, t: Floats) -> Floats:
    return t**3 * ((b - t / 2) ** 3 + (bs - t / 2) ** 3) / 36


@formula("Nu", _STRONG_AXIS, "π²·E·A1·(both_axes − iv1²)/length²", "force", OURS)
def _unequal_strong_axis_load(members: Members, both_axes: Floats, length: Floats) -> Floats:
    euler = np.pi**2 * members.material.modulus
    return euler * members.area * (both_axes - members.radius**2) / length**2


@formula("Nv", "Euler's load about the weak axis", "π²·E·A1·(iv1/(share·L))²", "force", OURS)
def _weak_axis_load(members: Members, share: float) -> Floats:
    euler = np.pi**2 * members.material.modulus
    return euler * members.area * (members.radius / (share * members.length)) ** 2


@_twisting_alone
def _unequal_twisting_load(
    E: float, torsion: Floats, warping: Floats, length: Floats, polar: Floats
) -> Floats:
    return (E / (2 + 2 * POISSON) * torsion + np.pi**2 * E * warping / length**2) / polar


@formula("s{axis}", "{axis}0²/i0² of the shear centre, from the outline", clause=OURS)
def _offset_share(offset: Floats, polar: Floats, axis: str) -> Floats:
    return offset**2 / polar


@formula(
    "NTF",
    "least root N of (N − Nu)·(N − Nv)·(N − NT) = N²·su·(N − Nv) + N²·sv·(N − Nu)",
    kind="force",
    clause=OURS,
)
def _least_root(
    strong: Floats, weak: Floats, twisting: Floats, u_share: Floats, v_share: Floats
) -> Floats:
    """Solve the cubic by Newton's method, which rises to its least root from 0."""
    cubic = 1 - u_share - v_share
    square = u_share * weak + v_share * strong - strong - weak - twisting
    linear, constant = strong * weak + (strong + weak) * twisting, -strong * weak * twisting
    load = -constant / linear
    for _ in range(NEWTON_STEPS):
        rest = ((cubic * load + square) * load + linear) * load + constant
        load = load - rest / ((3 * cubic * load + 2 * square) * load + linear)
    return load
