"""What the rule sets for bolted angles share: the choice of joint, and each kind's checks."""

from abc import abstractmethod
from dataclasses import replace
from functools import reduce
from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import parallel_radius, section_modulus
from towerray.codes.members.double_angles import pair_slenderness, stitch_slenderness
from towerray.codes.members.joints import BoltLine, Joint, bolt_lines
from towerray.codes.members.steps import shared as say
from towerray.codes.members.ties import hanger_limits, tension_only_limits
from towerray.codes.members.trace import Formula, choose, least, where
from towerray.files.section_names import NO_TUBES, is_tube
from towerray.model import Catalog, CheckKind, Detail, Floats, Material
from towerray.model.members import EndBolts
from towerray.model.quantities import Angle, PositiveForce
from towerray.model.rule_set import Capacities, GoodPractice, Members, RuleSet

# The codes credit bolted ends with up to twice Euler's load. A run that took that credit would pull
# its redundants, and the legs that they hold, out of the face.
EULER_SHARE = 0.9
BOLT_CHECKS = ("bolts in tension", "bolts in compression")
BOLT_FIT, BOLT_LENGTH = criteria.LEG_WIDTH, criteria.MEMBER_LENGTH


class Slenderness(NamedTuple):
    """L/r about the weak axis, which is None where it is held, and parallel to a leg."""

    weak: Floats | None
    parallel: Floats

    @property
    def greatest(self) -> Floats:
        if self.weak is None:
            return self.parallel
        greater = np.maximum(self.weak, self.parallel)
        return say.GREATEST(greater, one=self.weak, other=self.parallel)


class BoltedAngles(RuleSet):
    """A rule set for single and double angles, with a line of bolts in one leg or in each."""

    needs_roles: ClassVar[bool] = True
    for_angles: ClassVar[bool] = True
    is_design_code: ClassVar[bool] = True
    reads_ends: ClassVar[bool] = True
    depends_on_slope: ClassVar[bool] = True
    usual_climber: ClassVar[float]  # the factored load, in newtons
    known_sizes: ClassVar[tuple[str, ...]]  # of bolts
    caps_crossed_diagonals: ClassVar[bool] = False  # at `EULER_SHARE`, over their whole length
    group_options: ClassVar[tuple[str, ...]] = (
        "grade",
        "material",
        "eccentric_ends",
        "restrained_ends",
        "single_bolt_ends",
        "bolts",
        "buckling_lengths",
        "pinned_runs",
        "bracing",
        "bolted_leg",
        "hanger",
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
    stitch_slenderness: float = Field(
        50, ge=10, le=50, description="The greatest L/r of one angle between two stitches"
    )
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
    def bending_strength(self, members: Members) -> Floats:
        """Return the stress that a climber may cause, in pascals."""

    @abstractmethod
    def section_limits(self, members: Members) -> Capacities:
        """The checks that neither the length nor the bolts enter."""

    @abstractmethod
    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """The capacity in compression."""

    @abstractmethod
    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats: ...

    @abstractmethod
    def tie_slenderness(self, detail: Detail) -> float:
        """The greatest L/r of a hanger or a tension-only member."""

    def bolt_counts(self, detail: Detail) -> range:
        """The numbers of bolts that an end may have."""
        if detail.bolts:
            return range(detail.bolts.number, detail.bolts.number + 1)
        if detail.single_bolt_ends == 2:
            return range(1, 2)
        if not detail.eccentric_ends:
            return range(self.min_splice_bolts, self.max_splice_bolts + 1, 2)
        return range(1 + (detail.tension_only and not detail.single_bolt_ends), self.max_bolts + 1)

    def bolt_choices(self, detail: Detail) -> list[EndBolts]:
        """The bolts that an end may have: the fewest first, and of these the smallest."""
        sizes = [detail.bolts.size] if detail.bolts else self.sizes()
        return [EndBolts(count, size) for count in self.bolt_counts(detail) for size in sizes]

    @property
    def good_practice(self) -> GoodPractice:
        angle = float(np.radians(self.least_angle))
        return GoodPractice(angle, self.leg_order, self.climber, self.notional_on_bracing)

    def joint_strengths(self, members: Members, count: int) -> tuple[Floats, Floats]:
        tension = compression = np.zeros(np.shape(members.area))
        for size in self.sizes():
            joint = self.fitted_joint(members, count, size)[0]
            weakest = reduce(np.minimum, joint.tension.values(), joint.bolts)
            tension = np.fmax(tension, np.where(joint.fit <= 1, weakest, 0))
            compression = np.fmax(compression, np.where(joint.fit <= 1, joint.bolts, 0))
        return tension, compression

    def stitch_spacing(self, members: Members) -> Floats:
        if not members.pairs:
            return super().stitch_spacing(members)
        ratio = stitch_slenderness(members, self.stitch_slenderness)
        return np.where(members.is_double, ratio * members.pairs.angle_radius, np.inf)

    def torsional_limits(self, members: Members) -> dict[str, Floats]:
        """Return the capacities in twisting modes, if the rule set checks them apart."""
        return {}

    def capacities(self, members: Members) -> Capacities:
        detail, slenderness = members.detail, self.slenderness_of(members)
        as_strut = self._strut_limits(members, slenderness)
        # Crossed diagonals and runs braced in one plane hold each other, so they are no hangers.
        if not (detail.tension_only or (detail.hanger and detail.check_kind is CheckKind.PLAIN)):
            return as_strut
        ratio, limit = slenderness.greatest, self.tie_slenderness(detail)
        too_slender = say.TIE_SLENDERNESS(ratio / limit, ratio=ratio, limit=limit)
        if detail.tension_only:
            return tension_only_limits(as_strut, too_slender)
        return hanger_limits(members, as_strut, too_slender)

    def slenderness_of(self, members: Members) -> Slenderness:
        """That of a double angle allows for its stitches, and for twisting."""
        detail = members.detail
        lengths = [
            say.BUCKLING_LENGTH(share * members.length, axis=axis, k=share)
            for axis, share in (("v", detail.weak_length), ("y", detail.parallel_length))
        ]
        weak, radius = say.WEAK(lengths[0] / members.radius), parallel_radius(members)
        parallel = say.ALONG_LEG(lengths[1] / radius, i=radius)
        if members.pairs:
            stitches, double = (
                stitch_slenderness(members, self.stitch_slenderness),
                members.is_double,
            )
            through = lengths[1]
            is_plain = detail.check_kind is CheckKind.PLAIN and detail.bracing != "staggered"
            if detail.through_length and is_plain:
                share = detail.through_length
                through = say.BUCKLING_LENGTH(share * members.length, axis="t", k=share)
            of_pair = pair_slenderness(members, lengths[0], lengths[0], stitches, True)
            weak = where(double, of_pair, weak)
            of_pair = pair_slenderness(members, lengths[1], through, stitches, False)
            parallel = where(double, of_pair, parallel)
        is_free = detail.check_kind in (CheckKind.PLAIN, CheckKind.TO_CROSSING, CheckKind.NOTIONAL)
        return Slenderness(weak if is_free else None, parallel)

    def _strut_limits(self, members: Members, slenderness: Slenderness) -> Capacities:
        detail, kind = members.detail, members.detail.check_kind
        too_slender = self.slenderness_utilisation(detail, slenderness)
        if kind is CheckKind.RUN_SLENDERNESS:
            return Capacities({}, {}, {criteria.SLENDERNESS_OUT_OF_PLANE: too_slender})
        if kind is CheckKind.RUN_CLIMBER:
            return Capacities({}, {}, {}, self._climber(members))
        buckling = self.buckling(members, slenderness)
        if self._is_capped(detail):
            euler = np.pi**2 * detail.material.modulus * members.area / slenderness.parallel**2
            say.EULER(euler, ratio=slenderness.parallel)
            capped = np.minimum(buckling, EULER_SHARE * euler)
            buckling = say.PINNED_RUN(capped, code=buckling, share=EULER_SHARE, euler=euler)
        if kind is CheckKind.OUT_OF_PLANE:
            return Capacities({}, {criteria.OUT_OF_PLANE: buckling})
        if kind is CheckKind.WHOLE_LENGTH:
            return Capacities(
                {}, {criteria.WHOLE_LENGTH: buckling}, {criteria.SLENDERNESS: too_slender}
            )
        twisting, climber = self.torsional_limits(members), self._climber(members)
        if kind is CheckKind.TO_CROSSING:
            compression = {criteria.TO_CROSSING: buckling, **twisting}
            return Capacities(
                {}, compression, {criteria.SLENDERNESS_TO_CROSSING: too_slender}, climber
            )
        section, (joint, too_short) = self.section_limits(members), self._joint_of(members)
        tension = {**section.tension, **joint.tension, criteria.BOLTS_IN_TENSION: joint.bolts}
        if kind is CheckKind.NOTIONAL:  # which acts either way
            either_way = least(say.EITHER_WAY, [buckling, *tension.values(), *twisting.values()])
            return Capacities({}, {criteria.NOTIONAL_FORCE: either_way})
        proportions = {
            criteria.SLENDERNESS: too_slender,
            **section.proportions,
            BOLT_FIT: joint.fit,
            BOLT_LENGTH: too_short,
        }
        if kind is CheckKind.CROSSED:
            return Capacities(tension, {criteria.BOLTS_IN_COMPRESSION: joint.bolts}, proportions)
        compression = {
            criteria.COMPRESSION: buckling,
            **twisting,
            criteria.BOLTS_IN_COMPRESSION: joint.bolts,
        }
        return Capacities(tension, compression, proportions, climber)

    def _is_capped(self, detail: Detail) -> bool:
        if detail.check_kind is CheckKind.WHOLE_LENGTH:
            return detail.pinned_run or self.caps_crossed_diagonals
        return detail.pinned_run and detail.check_kind is CheckKind.OUT_OF_PLANE

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        needs = {}
        remedy = "give a grade such as S355, A572-50, E350 or Q355"
        if material.tensile_strength is None:
            needs["material"] = f"{self.code} needs a tensile strength; {remedy}, or `fy` and `fu`"
        if lacking := [s.grade for s in catalog.steels if s and s.tensile_strength is None]:
            needs["catalog"] = (
                f"{self.code} needs a tensile strength, which {lacking[0]} lacks; {remedy}"
            )
        if np.isnan(catalog.width).any():
            remedy = "use angles-european, angles-aisc or a list of `angles`"
            cause = "needs each section's leg and thickness, and supports no tubes or rods"
            needs["catalog"] = f"{self.code} {cause}; {remedy}"
        return needs | tube_refusal(catalog)

    def _climber(self, members: Members) -> dict[str, Floats]:
        """Return M/(W·strength) for a level member with pinned ends, where M = F·L/4."""
        if not self.climber:
            return {}
        load = (
            self.climber_load * members.units.newtons if self.climber_load else self.usual_climber
        )
        modulus = of_all_angles(members, section_modulus(members.one_angle), say.BOTH_MODULI)
        strength = self.bending_strength(members)
        level = say.CLIMBER_LOAD(load) * members.length / 4 / (modulus * strength)
        return {criteria.CLIMBER: say.CLIMBER(level, modulus=modulus, f=strength)}

    def _joint_of(self, members: Members) -> tuple[Joint, Floats]:
        """Return the members' joint, and the length that it needs over the one that it has."""
        if members.detail.bolts:
            return self.fitted_joint(members, *members.detail.bolts)
        return self._best_joint(members)

    def fitted_joint(
        self, members: Members, count: Floats | int, size: str
    ) -> tuple[Joint, Floats]:
        """Return the joint with these bolts, and the length that it needs over the one it has.

        Each angle of a double one has such a joint; back to back, the same bolts pass through both.
        """
        angle = members.one_angle
        if members.detail.single_bolt_ends:  # the weaker end
            count = 1
        too_short = self._bolt_room(angle, self.bolt_line(angle, size), count)
        return _of_all_angles(
            angle, self.joint(angle, say.COUNT(count, size=size), size)
        ), too_short

    def _best_joint(self, members: Members) -> tuple[Joint, Floats]:
        """Return the strongest joint that fits, with which a search sizes a member.

        One size must serve both ways, so it is chosen for tension and compression together.
        """
        members, joints, lengths = members.one_angle, [], []
        for size in self.sizes():
            count, too_short = self._bolts_that_fit(members, self.bolt_line(members, size))
            joints.append(self.joint(members, say.COUNT(count, size=size), size))
            lengths.append(too_short)
        squash_load = members.area * members.yield_stress

        def merit(joint: Joint, too_short: Floats) -> Floats:
            compression = np.minimum(joint.bolts, squash_load)
            tension = reduce(np.minimum, joint.tension.values(), compression)
            misfit = np.maximum(joint.fit.real, too_short.real)
            return np.where(misfit <= 1, (tension + compression).real, -misfit)

        best = np.argmax(np.broadcast_arrays(*map(merit, joints, lengths)), axis=0)
        joint = Joint(
            {name: choose(best, [j.tension[name] for j in joints]) for name in joints[0].tension},
            choose(best, [joint.bolts for joint in joints]),
            # The smallest bolt needs the least width and length, so any will do if that one does.
            joints[0].fit,
        )
        return _of_all_angles(members, joint), lengths[0]

    def _bolts_that_fit(self, members: Members, line: BoltLine) -> tuple[Floats | int, Floats]:
        """Return the most bolts that fit, and the length that the fewest need over the room."""
        detail, counts = members.detail, self.bolt_counts(members.detail)
        fewest, most = max(counts[0], 2), counts[-1]
        if detail.single_bolt_ends:
            fewest = most = 1
        too_short, joints = self._bolt_room(members, line, fewest), self._joints_in_length(detail)
        if not joints:
            return most, too_short
        fitting = bolt_lines(detail) * line.most_bolts(members.length / joints)
        return np.clip(fitting, fewest, most), too_short

    def _bolt_room(self, members: Members, line: BoltLine, count: Floats | int) -> Floats:
        """Return the length that so many bolts need, over the room that an end has."""
        joints = self._joints_in_length(members.detail)
        if not joints:
            return say.NO_BOLT_ROOM(np.zeros(1))
        in_line = count // bolt_lines(members.detail)
        needed = line.length(in_line) / (members.length / joints)
        return say.BOLT_ROOM(needed, joints=joints, gaps=in_line - 1)

    def _joints_in_length(self, detail: Detail) -> float:
        """Bracing has a joint at each end where it stops. A leg has one splice in its length."""
        if not self.bolts_fit_length:
            return 0
        if detail.eccentric_ends:
            return detail.jointed_ends
        return max(detail.jointed_ends, 1) / 2  # it may lap past a node where the leg runs on


def with_bolts(detail: Detail, bolts: EndBolts) -> Detail:
    """Return the detail with these bolts. One bolt restrains nothing, and lowers buckling loads."""
    if bolts.number == 1:
        ends = min(detail.eccentric_ends, 1) if detail.to_crossing else 2
        detail = replace(detail, single_bolt_ends=ends, restrained_ends=0)
    return replace(detail, bolts=bolts)


def _of_all_angles(members: Members, joint: Joint) -> Joint:
    tension = {name: of_all_angles(members, one) for name, one in joint.tension.items()}
    return Joint(tension, of_all_angles(members, joint.bolts), joint.fit)


def of_all_angles(members: Members, one: Floats, formula: Formula = say.BOTH_ANGLES) -> Floats:
    """Return a figure of one angle, doubled for the members that have two."""
    return where(members.is_double, formula(2 * one, one=one), one) if members.pairs else one


def tube_refusal(catalog: Catalog) -> dict[str, str]:
    """A tube that is tabulated with a width and a thickness would pass for an angle."""
    tubes = [label for label in catalog.labels if isinstance(label, str) and is_tube(label)]
    return {"catalog": f"{tubes[0]!r} is a tube; {NO_TUBES}"} if tubes else {}
