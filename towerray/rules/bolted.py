"""What the rule sets for bolted angles share: the choice of joint, and each kind's checks."""

from abc import abstractmethod
from dataclasses import replace
from functools import reduce
from typing import ClassVar, NamedTuple

import numpy as np
from pydantic import Field

from towerray.model import Catalog, CheckKind, Detail, Floats, Material
from towerray.model.rule_set import Limits, Members, RuleSet

BOLT_FIT = "leg width for bolts"


class Joint(NamedTuple):
    """The end of a member with a given number and size of bolts."""

    tension: dict[str, Floats]  # the capacities of the steel around the holes
    bolts: Floats  # in shear and bearing
    fit: Floats  # the leg width that the bolt needs, over the one that it has


class Slenderness(NamedTuple):
    """L/r about the weak axis, which is None where it is held, and parallel to a leg."""

    weak: Floats | None
    parallel: Floats

    @property
    def greatest(self) -> Floats:
        return self.parallel if self.weak is None else np.maximum(self.weak, self.parallel)


def edge_distance(members: Members, hole: float, least: Floats | float) -> tuple[Floats, Floats]:
    """From the bolt line to the toe, and the joint's `fit`.

    The line runs along the middle of the leg, but a hole's diameter clear of the other leg.
    """
    gauge = np.maximum(members.width / 2, members.thickness + hole)
    needed = least + np.maximum(least, members.thickness + hole)
    return np.maximum(members.width - gauge, least), needed / members.width


def net_area(members: Members, holes: float) -> Floats:
    """It stays positive under holes that do not fit, since a negative capacity would pass."""
    return np.maximum(members.area - holes * members.thickness, 1e-3 * members.area)


class BoltedAngles(RuleSet):
    """A rule set for equal angles with one line of bolts in one leg, or in each."""

    needs_roles: ClassVar[bool] = True
    group_options: ClassVar[tuple[str, ...]] = (
        "grade",
        "eccentric_ends",
        "restrained_ends",
        "single_bolt_ends",
        "buckling_lengths",
        "bracing",
    )

    max_bolts: int = Field(6, ge=2, le=20, description="At an end that is bolted by one leg")
    max_splice_bolts: int = Field(24, ge=4, le=60, multiple_of=2, description="In both legs")

    @abstractmethod
    def sizes(self) -> list[str]:
        """The bolts on offer, smallest first."""

    @abstractmethod
    def joint(self, members: Members, count: int, size: str) -> Joint: ...

    @abstractmethod
    def section_limits(self, members: Members) -> Limits:
        """The checks that neither the length nor the bolts enter."""

    @abstractmethod
    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """The capacity in compression."""

    @abstractmethod
    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats: ...

    def bolt_counts(self, detail: Detail) -> range:
        if not detail.eccentric_ends:
            return range(2, self.max_splice_bolts + 1, 2)
        return range(1, self.max_bolts + 1)

    def limits(self, members: Members) -> Limits:
        check_kind = members.detail.check_kind
        if check_kind is CheckKind.TO_CROSSING:
            members = replace(members, detail=_up_to_crossing(members.detail))
        detail, slenderness = members.detail, _slenderness(members)
        buckling = self.buckling(members, slenderness)
        if check_kind is CheckKind.WHOLE_LENGTH:
            return Limits({}, {"buckling over whole length": buckling})
        too_slender = self.slenderness_utilisation(detail, slenderness)
        if check_kind is CheckKind.TO_CROSSING:
            return Limits(
                {}, {"buckling to crossing": buckling}, {"slenderness to crossing": too_slender}
            )
        section, joint = self.section_limits(members), self._best_joint(members)
        tension = {**section.tension, **joint.tension, "bolts in tension": joint.bolts}
        if check_kind is CheckKind.NOTIONAL:  # which acts either way
            return Limits({}, {"notional force": reduce(np.minimum, tension.values(), buckling)})
        compression = {} if check_kind is CheckKind.CROSSED else {"compression": buckling}
        return Limits(
            tension,
            compression | {"bolts in compression": joint.bolts},
            {"member slenderness": too_slender, **section.proportions, BOLT_FIT: joint.fit},
        )

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        needs = {}
        if material.tensile_strength is None:
            grades = "S235, S275, S355, A36 or A572-50"
            needs["material"] = f"{self.code} needs a tensile strength; give the grade {grades}"
        if np.isnan(catalog.width).any():
            remedy = "use angles-european, angles-aisc or a list of `angles`"
            needs["catalog"] = f"{self.code} needs each section's leg and thickness; {remedy}"
        return needs

    def _best_joint(self, members: Members) -> Joint:
        """One size must serve both ways, so it is chosen for tension and compression together."""
        detail = members.detail
        count = detail.bolts[0] if detail.bolts else self.bolt_counts(detail)[-1]
        count = 1 if detail.single_bolt_ends else count
        sizes = [detail.bolts[1]] if detail.bolts else self.sizes()
        joints = [self.joint(members, count, size) for size in sizes]
        assert members.material.yield_stress
        squash_load = members.area * members.material.yield_stress

        def merit(joint: Joint) -> Floats:
            compression = np.minimum(joint.bolts, squash_load)
            tension = reduce(np.minimum, joint.tension.values(), compression)
            return np.where(joint.fit.real <= 1, tension + compression, -joint.fit).real

        best = np.argmax([merit(joint) for joint in joints], axis=0)
        return Joint(
            {
                name: np.choose(best, [j.tension[name] for j in joints])
                for name in joints[0].tension
            },
            np.choose(best, [joint.bolts for joint in joints]),
            # The leg is wide enough if it takes any of the bolts.
            reduce(np.minimum, [joint.fit for joint in joints]),
        )


def _slenderness(members: Members) -> Slenderness:
    detail = members.detail
    # The least radius is a safe stand-in where the catalog has no other.
    known = ~np.isnan(members.parallel_radius)
    radius = np.where(known, members.parallel_radius, members.radius)
    parallel = detail.parallel_length * members.length / radius
    if detail.check_kind in (CheckKind.CROSSED, CheckKind.WHOLE_LENGTH):
        return Slenderness(None, parallel)
    return Slenderness(detail.weak_length * members.length / members.radius, parallel)


def _up_to_crossing(detail: Detail) -> Detail:
    """The crossing is a continuous, concentric and unrestrained end. The other is the worse one."""
    return replace(
        detail,
        eccentric_ends=min(detail.eccentric_ends, 1),
        restrained_ends=detail.restrained_ends // 2,
        single_bolt_ends=min(detail.single_bolt_ends, 1),
    )
