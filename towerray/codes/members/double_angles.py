"""How two stitched angles buckle. All figures are in SI, and valid on complex arrays.

Loads are over π²·E·A here, which makes each 1/λ².
"""

from collections.abc import Callable

import numpy as np

from towerray.codes.members.angle_properties import (
    COUPLED_LOAD,
    POISSON,
    coupled_load,
    torsion_constant,
)
from towerray.codes.members.formulas import OURS, formula, given, where
from towerray.model import Floats
from towerray.model.members import Pairing, Pairs
from towerray.model.rule_set import Members

LEAST_BAYS = 3  # stitches stand at least at the third points
SHARE_OF_MEMBER = 0.75  # of the member's slenderness, for one angle between two stitches


@formula("N2", "that, for both angles", "2·one", "force")
def _both_capacities(one: Floats) -> Floats:
    return 2 * one


def of_all_angles(
    members: Members, one: Floats, doubled: Callable[[Floats], Floats] = _both_capacities
) -> Floats:
    """Return a figure of one angle, `doubled` for the members that have two."""
    if not members.pairs:
        return one
    return where(members.is_double, doubled(one), one)


def stitch_slenderness(members: Members, most: float) -> Floats:
    """Return λ1 = c/i_v of one angle, for the widest spacing c of the stitches that is allowed."""
    assert members.pairs
    return _between_stitches(members, members.pairs, members.detail.weak_length, most)


@formula("λ1", "slenderness between stitches", "min(L/(3·iv1), 0.75·share·L/iv, most)")
def _between_stitches(members: Members, pairs: Pairs, share: float, most: float) -> Floats:
    whole = share * members.length / members.radius
    thirds = members.length / LEAST_BAYS / pairs.angle_radius
    return np.minimum(np.minimum(thirds, SHARE_OF_MEMBER * whole), most)


def twisting_slenderness(members: Members, length: Floats, stitches: Floats) -> Floats:
    """Return the L/r at which Euler's load is that of the twisting mode. Warping is left out.

    Twisting alone has the load G·2J/i0², with i0 the polar radius about the shear centre. That is
    a cruciform's mode. Back to back, it couples with bending about the axis between the angles.
    """
    pairs = members.pairs
    assert pairs
    polar = _polar_radius_squared(pairs)
    twisting = _twisting_load(members, torsion_constant(members), polar)
    bending = _bending_load(pairs, length, stitches)
    coupled = _twisting_with_bending(bending, twisting, _coupling(pairs, polar))
    return _slenderness_at(where(pairs.pairing == Pairing.CRUCIFORM, twisting, coupled))


@formula("i0²", "polar radius of the pair, squared", "it² + ib² + u0²", "area", OURS)
def _polar_radius_squared(pairs: Pairs) -> Floats:
    return pairs.through_radius**2 + pairs.between_radius**2 + pairs.shear_offset**2


@formula("nT", "load for twisting, over π²·E·A", "2·torsion/(2.6·polar·π²·A)", clause=OURS)
def _twisting_load(members: Members, torsion: Floats, polar: Floats) -> Floats:
    return 2 * torsion / (2 + 2 * POISSON) / (polar * np.pi**2 * members.area)


@formula("nu", "load for bending, over π²·E·A", "1/((length/ib)² + stitches²)", clause=OURS)
def _bending_load(pairs: Pairs, length: Floats, stitches: Floats) -> Floats:
    return 1 / ((length / pairs.between_radius) ** 2 + stitches**2)


@formula("β", "coupling of bending and twisting", "(it² + ib²)/polar", clause=OURS)
def _coupling(pairs: Pairs, polar: Floats) -> Floats:
    return (pairs.through_radius**2 + pairs.between_radius**2) / polar


@formula("nTF", "torsional-flexural load, over π²·E·A", COUPLED_LOAD, clause=OURS)
def _twisting_with_bending(bending: Floats, twisting: Floats, beta: Floats) -> Floats:
    return coupled_load(bending, twisting, beta)


@formula("λT", "slenderness of the twisting mode", "1/√(load)", clause=OURS)
def _slenderness_at(load: Floats) -> Floats:
    return 1 / np.sqrt(load)


def weak_slenderness(members: Members, length: Floats, stitches: Floats) -> Floats:
    """Return the L/r of a pair's worst mode of all. `stitches` is λ1."""
    assert members.pairs
    bending = _bending_slenderness(members.pairs, length, length, stitches)
    return _worst_mode(bending, twisting_slenderness(members, length, stitches), "v")


def parallel_slenderness(
    members: Members, length: Floats, through_length: Floats, stitches: Floats
) -> Floats:
    """Return the L/r of a pair's worst mode about an axis along a leg.

    Bending about the axis through both angles is over `through_length`.
    """
    pairs = members.pairs
    assert pairs
    back_to_back = _bending_slenderness(pairs, length, through_length, stitches)
    # A cruciform's principal axes are at 45° to its legs.
    meaning = "radius of the pair about an axis along a leg"
    radius = given(members.parallel_radius, "iy", meaning, "length")
    cruciform = _cruciform_slenderness(length, radius, stitches)
    bending = where(pairs.pairing == Pairing.CRUCIFORM, cruciform, back_to_back)
    return _worst_mode(bending, twisting_slenderness(members, length, stitches), "y")


@formula("λF", "slenderness in bending", "max(through_length/it, √((length/ib)² + stitches²))")
def _bending_slenderness(
    pairs: Pairs, length: Floats, through_length: Floats, stitches: Floats
) -> Floats:
    """Bending about the axis between the angles shears the stitches, so their λ1 adds to it."""
    between = np.sqrt((length / pairs.between_radius) ** 2 + stitches**2)
    return np.maximum(through_length / pairs.through_radius, between)


@formula("λF", "slenderness in bending along a leg", "√((length/radius)² + stitches²)")
def _cruciform_slenderness(length: Floats, radius: Floats, stitches: Floats) -> Floats:
    return np.sqrt((length / radius) ** 2 + stitches**2)


@formula("λ{axis}", "slenderness of the pair's worst mode", "max(bending, twisting)")
def _worst_mode(bending: Floats, twisting: Floats, axis: str) -> Floats:
    return np.maximum(bending, twisting)
