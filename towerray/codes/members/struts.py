"""What bolted angles share as struts and beams: their slenderness, and a climber's bending."""

from typing import NamedTuple

import numpy as np

from towerray.codes.members import double_angles
from towerray.codes.members.angle_properties import parallel_radius, section_modulus
from towerray.codes.members.formulas import OURS, formula, where
from towerray.model import CheckKind, Floats
from towerray.model.rule_set import Members

# The codes credit bolted ends with up to twice Euler's load. A continuous strut that took that
# credit would pull its redundants, and the legs that they hold, out of the face.
EULER_SHARE = 0.9
FREE_ABOUT_WEAK_AXIS = (CheckKind.PLAIN, CheckKind.TO_CROSSING, CheckKind.NOTIONAL)


class Slenderness(NamedTuple):
    """L/r about the weak axis, which is None where it is held, and parallel to a leg."""

    weak: Floats | None
    parallel: Floats

    @property
    def greatest(self) -> Floats:
        """The greater of the two."""
        if self.weak is None:
            return self.parallel
        return _greater(self.weak, self.parallel)


@formula("λ", "the greater slenderness", "max(weak, parallel)")
def _greater(weak: Floats, parallel: Floats) -> Floats:
    return np.maximum(weak, parallel)


def slenderness_of(members: Members, between_stitches: float) -> Slenderness:
    """Return the members' L/r. That of a double angle allows for its stitches, and for twisting.

    `between_stitches` is the greatest L/r of one angle between two stitches.
    """
    detail = members.detail
    weak_length = _buckling_length(members, detail.weak_length, "v")
    parallel_length = _buckling_length(members, detail.parallel_length, "y")
    weak = _about_weak_axis(weak_length, members.radius)
    parallel = _about_parallel_axis(parallel_length, parallel_radius(members))
    if members.pairs:
        stitches = double_angles.stitch_slenderness(members, between_stitches)
        through_length = parallel_length
        is_plain = detail.check_kind is CheckKind.PLAIN and detail.bracing != "staggered"
        if detail.through_length and is_plain:
            through_length = _buckling_length(members, detail.through_length, "t")
        of_pair = double_angles.weak_slenderness(members, weak_length, stitches)
        weak = where(members.is_double, of_pair, weak)
        of_pair = double_angles.parallel_slenderness(
            members, parallel_length, through_length, stitches
        )
        parallel = where(members.is_double, of_pair, parallel)
    if detail.check_kind in FREE_ABOUT_WEAK_AXIS:
        return Slenderness(weak, parallel)
    return Slenderness(None, parallel)


@formula("L{axis}", "buckling length", "share·L", "length")
def _buckling_length(members: Members, share: float, axis: str) -> Floats:
    return share * members.length


@formula("λv", "slenderness about the weak axis", "length/iv")
def _about_weak_axis(length: Floats, iv: Floats) -> Floats:
    return length / iv


@formula("λy", "slenderness about an axis parallel to a leg", "length/radius")
def _about_parallel_axis(length: Floats, radius: Floats) -> Floats:
    return length / radius


def with_pinned_ends(members: Members, capacity: Floats, slenderness: Slenderness) -> Floats:
    """Return a continuous strut's `capacity`, but at most `EULER_SHARE` of Euler's load."""
    return _under_euler_load(capacity, _euler_load(members, slenderness.parallel))


@formula("NE", "Euler's load of the run with pinned ends", "π²·E·A/ratio²", "force", OURS)
def _euler_load(members: Members, ratio: Floats) -> Floats:
    return np.pi**2 * members.material.modulus * members.area / ratio**2


@formula(
    "Nrun", "capacity with pinned ends", "min(capacity, k·euler)", "force", OURS, k=EULER_SHARE
)
def _under_euler_load(capacity: Floats, euler: Floats) -> Floats:
    return np.minimum(capacity, EULER_SHARE * euler)


def climber_utilisation(members: Members, load: float, strength: Floats) -> Floats:
    """Return M/(W·strength) of a level member with pinned ends and `load` at mid-length."""
    modulus = double_angles.of_all_angles(members, section_modulus(members.one_angle), _both_moduli)
    return _level_bending(members, load, modulus, strength)


@formula("W2", "of both angles", "2·one", "length³")
def _both_moduli(one: Floats) -> Floats:
    return 2 * one


@formula("U0", "bending at mid-length, if level", "load·L/(4·modulus·strength)")
def _level_bending(members: Members, load: float, modulus: Floats, strength: Floats) -> Floats:
    return load * members.length / 4 / (modulus * strength)
