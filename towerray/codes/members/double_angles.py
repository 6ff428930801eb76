"""How two stitched angles buckle. All figures are in SI, and valid on complex arrays."""

import numpy as np

from towerray.codes.members.angle_properties import POISSON, coupled_load, torsion_constant
from towerray.codes.members.steps import shared as say
from towerray.codes.members.trace import where
from towerray.model import Floats
from towerray.model.members import Pairing
from towerray.model.rule_set import Members

LEAST_BAYS = 3  # stitches stand at least at the third points
SHARE_OF_MEMBER = 0.75  # of the member's slenderness, for one angle between two stitches


def stitch_slenderness(members: Members, most: float) -> Floats:
    """Return λ1 = c/i_v of one angle, for the widest spacing c of the stitches that is allowed."""
    assert members.pairs
    whole = members.detail.weak_length * members.length / members.radius
    thirds = members.length / LEAST_BAYS / members.pairs.angle_radius
    ratio = np.minimum(np.minimum(thirds, SHARE_OF_MEMBER * whole), most)
    return say.STITCHES(ratio, k=members.detail.weak_length, most=most)


def twisting_slenderness(members: Members, length: Floats, stitches: Floats) -> Floats:
    """Return the L/r at which Euler's load is that of the twisting mode. Warping is left out.

    Twisting alone has the load G·2J/i0², with i0 the polar radius about the shear centre. That is
    a cruciform's mode. Back to back, it couples with bending about the axis between the angles.
    """
    pairs = members.pairs
    assert pairs
    centred = pairs.through_radius**2 + pairs.between_radius**2
    polar = say.PAIR_POLAR(centred + pairs.shear_offset**2)
    # Loads are over π²·E·A here, which makes each 1/λ².
    shear = 2 * torsion_constant(members) / (2 + 2 * POISSON)
    twisting = say.PAIR_TWISTING(shear / (polar * np.pi**2 * members.area))
    bending = say.PAIR_BENDING(1 / ((length / pairs.between_radius) ** 2 + stitches**2), Lb=length)
    beta = say.PAIR_COUPLING(centred / polar)
    coupled = say.PAIR_COUPLED(coupled_load(bending, twisting, beta), Nu=bending, NT=twisting)
    load = where(pairs.pairing == Pairing.CRUCIFORM, twisting, coupled)
    return say.PAIR_TWIST(1 / np.sqrt(load), load=load)


def pair_slenderness(
    members: Members, length: Floats, through_length: Floats, stitches: Floats, weak: bool
) -> Floats:
    """Return the L/r of the worst mode: among all if `weak`, and else about an axis along a leg.

    Bending that shears the stitches has λ = √(λ0² + λ1²), with λ1 the `stitches`. Bending about
    the axis through both angles is over `through_length`.
    """
    pairs = members.pairs
    assert pairs
    through = through_length / pairs.through_radius
    between = np.sqrt((length / pairs.between_radius) ** 2 + stitches**2)
    bending = say.PAIR_FLEXURE(np.maximum(through, between), Lt=through_length, Lb=length)
    if not weak:  # a cruciform's principal axes are at 45° to its legs
        radius = say.CRUCIFORM_RADIUS(members.parallel_radius)
        along_leg = say.CRUCIFORM_FLEXURE(np.sqrt((length / radius) ** 2 + stitches**2), Lb=length)
        bending = where(pairs.pairing == Pairing.CRUCIFORM, along_leg, bending)
    twisting, axis = twisting_slenderness(members, length, stitches), "v" if weak else "y"
    return say.PAIR(np.maximum(bending, twisting), axis=axis, bending=bending, twisting=twisting)
