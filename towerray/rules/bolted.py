"""What the rule sets for bolted angles share: the choice of joint, and each kind's checks."""

from abc import abstractmethod
from functools import reduce
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from towerray.common.quantities import Angle, PositiveForce
from towerray.model import Catalog, CheckKind, Detail, Floats, Material
from towerray.model.rule_set import Limits, Members, RuleSet
from towerray.rules.angle_properties import parallel_radius, section_modulus
from towerray.rules.joints import BoltLine, Joint

BOLT_FIT, BOLT_LENGTH = "leg width for bolts", "member length for bolts"


class Slenderness(NamedTuple):
    """L/r about the weak axis, which is None where it is held, and parallel to a leg."""

    weak: Floats | None
    parallel: Floats

    @property
    def greatest(self) -> Floats:
        return self.parallel if self.weak is None else np.maximum(self.weak, self.parallel)


class BoltedAngles(RuleSet):
    """A rule set for equal angles with one line of bolts in one leg, or in each."""

    needs_roles: ClassVar[bool] = True
    for_angles: ClassVar[bool] = True
    checks_stability: ClassVar[bool] = True
    usual_climber: ClassVar[float]  # the factored load, in newtons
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
    min_splice_bolts: int = Field(4, ge=2, le=60, multiple_of=2, description="In both legs")
    root_clearance: float = Field(0.9, ge=0, le=3, description="From the fillet, in bolt diameters")
    bolts_fit_length: bool = Field(True, description="Count only the bolts that a member can hold")
    climber: bool = Field(True, description="Members under 30° carry a worker at mid-length")
    climber_load: PositiveForce | None = Field(None, description="Factored; by default the code's")
    least_angle: Angle = Field(15, ge=0, le=45, description="Of a brace to what it holds; 0 is off")
    notional_on_bracing: bool = Field(True, description="Primary bracing holds the legs too")
    leg_order: bool = Field(True, description="No leg of the body is heavier than the one below")

    @model_validator(mode="after")
    def _has_a_splice(self) -> Self:
        if self.min_splice_bolts > self.max_splice_bolts:
            raise ValueError("`min_splice_bolts` is above `max_splice_bolts`; correct one")
        return self

    @abstractmethod
    def sizes(self) -> list[str]:
        """The bolts on offer, smallest first."""

    @abstractmethod
    def joint(self, members: Members, count: Floats | int, size: str) -> Joint:
        """Return the capacities of an end with `count` bolts in all."""

    @abstractmethod
    def bolt_line(self, members: Members, size: str) -> BoltLine: ...

    @abstractmethod
    def bending_strength(self, members: Members) -> float:
        """Return the stress that a climber may cause, in pascals."""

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
            return range(self.min_splice_bolts, self.max_splice_bolts + 1, 2)
        return range(1, self.max_bolts + 1)

    def torsional_limits(self, members: Members) -> dict[str, Floats]:
        """Return the capacities in twisting modes, if the rule set checks them apart."""
        return {}

    def limits(self, members: Members) -> Limits:
        kind, slenderness = members.detail.check_kind, _slenderness(members)
        too_slender = self.slenderness_utilisation(members.detail, slenderness)
        if kind is CheckKind.RUN_SLENDERNESS:
            return Limits({}, {}, {"slenderness out of plane": too_slender})
        if kind is CheckKind.RUN_CLIMBER:
            return Limits({}, {}, {}, self._climber(members))
        buckling = self.buckling(members, slenderness)
        if kind is CheckKind.OUT_OF_PLANE:
            return Limits({}, {"buckling out of plane": buckling})
        if kind is CheckKind.WHOLE_LENGTH:
            return Limits(
                {}, {"buckling over whole length": buckling}, {"member slenderness": too_slender}
            )
        twisting, climber = self.torsional_limits(members), self._climber(members)
        if kind is CheckKind.TO_CROSSING:
            compression = {"buckling to crossing": buckling, **twisting}
            return Limits({}, compression, {"slenderness to crossing": too_slender}, climber)
        section, (joint, too_short) = self.section_limits(members), self._best_joint(members)
        tension = {**section.tension, **joint.tension, "bolts in tension": joint.bolts}
        if kind is CheckKind.NOTIONAL:  # which acts either way
            either_way = reduce(np.minimum, [*tension.values(), *twisting.values()], buckling)
            return Limits({}, {"notional force": either_way})
        proportions = {
            "member slenderness": too_slender,
            **section.proportions,
            BOLT_FIT: joint.fit,
            BOLT_LENGTH: too_short,
        }
        if kind is CheckKind.CROSSED:
            return Limits(tension, {"bolts in compression": joint.bolts}, proportions)
        compression = {"compression": buckling, **twisting, "bolts in compression": joint.bolts}
        return Limits(tension, compression, proportions, climber)

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        needs = {}
        if material.tensile_strength is None:
            grades = "S235, S275, S355, A36 or A572-50"
            needs["material"] = f"{self.code} needs a tensile strength; give the grade {grades}"
        if np.isnan(catalog.width).any():
            remedy = "use angles-european, angles-aisc or a list of `angles`"
            needs["catalog"] = f"{self.code} needs each section's leg and thickness; {remedy}"
        return needs

    def _climber(self, members: Members) -> dict[str, Floats]:
        """Return M/(W·strength) for a level member with pinned ends, where M = F·L/4."""
        if not self.climber:
            return {}
        load = (
            self.climber_load * members.units.newtons if self.climber_load else self.usual_climber
        )
        resistance = section_modulus(members) * self.bending_strength(members)
        return {"climber": load * members.length / 4 / resistance}

    def _best_joint(self, members: Members) -> tuple[Joint, Floats]:
        """Return the strongest joint that fits, and the length that it needs over the one it has.

        One size must serve both ways, so it is chosen for tension and compression together.
        """
        detail = members.detail
        joints, lengths = [], []
        for size in [detail.bolts[1]] if detail.bolts else self.sizes():
            count, too_short = self._bolts_that_fit(members, self.bolt_line(members, size))
            joints.append(self.joint(members, count, size))
            lengths.append(too_short)
        assert members.material.yield_stress
        squash_load = members.area * members.material.yield_stress

        def merit(joint: Joint, too_short: Floats) -> Floats:
            compression = np.minimum(joint.bolts, squash_load)
            tension = reduce(np.minimum, joint.tension.values(), compression)
            misfit = np.maximum(joint.fit.real, too_short.real)
            return np.where(misfit <= 1, (tension + compression).real, -misfit)

        best = np.argmax(np.broadcast_arrays(*map(merit, joints, lengths)), axis=0)
        joint = Joint(
            {
                name: np.choose(best, [j.tension[name] for j in joints])
                for name in joints[0].tension
            },
            np.choose(best, [joint.bolts for joint in joints]),
            # The smallest bolt needs the least width and length, so any will do if that one does.
            joints[0].fit,
        )
        return joint, lengths[0]

    def _bolts_that_fit(self, members: Members, line: BoltLine) -> tuple[Floats | int, Floats]:
        """Return the bolts at an end, and the length that the fewest allowed need over the room.

        Bracing has a joint at each end where it stops. A leg has one splice, which may lap past a
        node where the leg runs on.
        """
        detail, counts = members.detail, self.bolt_counts(members.detail)
        fewest, most = max(counts[0], 2), counts[-1]
        if detail.single_bolt_ends or detail.bolts:
            fewest = most = detail.bolts[0] if detail.bolts and not detail.single_bolt_ends else 1
        lines = 1 if detail.eccentric_ends else 2
        joints = detail.jointed_ends if detail.eccentric_ends else max(detail.jointed_ends, 1) / 2
        if not (self.bolts_fit_length and joints):
            return most, np.zeros(1)
        room = members.length / joints
        return np.clip(lines * line.most_bolts(room), fewest, most), line.length(
            fewest // lines
        ) / room


def _slenderness(members: Members) -> Slenderness:
    detail = members.detail
    parallel = detail.parallel_length * members.length / parallel_radius(members)
    if detail.check_kind in (CheckKind.PLAIN, CheckKind.TO_CROSSING, CheckKind.NOTIONAL):
        return Slenderness(detail.weak_length * members.length / members.radius, parallel)
    return Slenderness(None, parallel)
