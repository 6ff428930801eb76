"""What the rule sets for bolted angles share: which checks a bar gets, and its choice of joint."""

from abc import abstractmethod
from functools import reduce
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from towerray.codes.members import criteria, ties
from towerray.codes.members.double_angles import of_all_angles, stitch_slenderness
from towerray.codes.members.formulas import choose, formula, given
from towerray.codes.members.joints import BoltLine, Count, Joint, bolt_room
from towerray.codes.members.struts import (
    Slenderness,
    climber_utilisation,
    slenderness_of,
    with_pinned_ends,
)
from towerray.files.section_names import NO_TUBES, is_tube
from towerray.model import Catalog, CheckKind, Detail, Floats, Material
from towerray.model.members import DETAIL_OPTIONS, EndBolts
from towerray.model.quantities import Angle, PositiveForce
from towerray.model.rule_set import Capacities, Criterion, GoodPractice, Members, RuleSet


class BoltedAngles(RuleSet):
    """A rule set for single and double angles, with a line of bolts in one leg or in each.

    A code supplies its `bolt_table` and the abstract methods. This class builds `capacities` from
    them, for every kind of bar.
    """

    is_design_code = True
    needs_roles = True
    for_angles = True
    reads_ends = True
    depends_on_slope = True
    group_options = DETAIL_OPTIONS
    not_checked: ClassVar[tuple[str, ...]] = (
        "bending from eccentric joints, from wind and in continuous legs",
        "gussets and splice plates",
        "notional forces on several nodes at once",
        "fatigue",
    )
    usual_climber: ClassVar[float]  # the factored load, in newtons
    caps_crossed_diagonals: ClassVar[bool] = False  # under Euler's load, over their whole length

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

    # What each code supplies

    @abstractmethod
    def sizes(self) -> list[str]:
        """Return the sizes of `bolt_table` that are on offer, smallest first."""

    @abstractmethod
    def joint(self, members: Members, count: Count, size: str) -> Joint:
        """Return the capacities of one angle's end with `count` bolts in all."""

    @abstractmethod
    def bolt_line(self, members: Members, size: str) -> BoltLine:
        """Return the end distance and the pitch of bolts of this size."""

    @abstractmethod
    def bending_strength(self, members: Members) -> Floats:
        """Return the stress that a climber may cause, in pascals."""

    @abstractmethod
    def section_capacities(self, members: Members) -> Capacities:
        """Return the checks in tension and of proportions that neither length nor bolts enter."""

    @abstractmethod
    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """Return the capacity in compression, in newtons."""

    @abstractmethod
    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats:
        """Return a strut's slenderness over its limit."""

    @abstractmethod
    def tie_slenderness(self, detail: Detail) -> float:
        """Return the greatest L/r of a hanger or a tension-only member."""

    def twisting_capacities(self, members: Members) -> dict[Criterion, Floats]:
        """Return the capacities in twisting modes, if the code checks them apart."""
        return {}

    # What the rest of towerray asks

    def capacities(self, members: Members) -> Capacities:
        """Return a strut's checks, or those of a tie for a member that only pulls."""
        detail, slenderness = members.detail, slenderness_of(members, self.stitch_slenderness)
        as_strut = self._strut_capacities(members, slenderness)
        # Crossed diagonals and struts braced in one plane hold each other, so they are no hangers.
        is_hanger = detail.hanger and detail.check_kind is CheckKind.PLAIN
        if not (detail.tension_only or is_hanger):
            return as_strut
        limit = self.tie_slenderness(detail)
        too_slender = ties.tie_slenderness_utilisation(slenderness.greatest, limit)
        if detail.tension_only:
            return ties.as_tension_only(as_strut, too_slender)
        return ties.as_hanger(members, as_strut, too_slender)

    @property
    def good_practice(self) -> GoodPractice:
        """The rules of good practice that the entry leaves on."""
        angle = float(np.radians(self.least_angle))
        return GoodPractice(angle, self.leg_order, self.climber, self.notional_on_bracing)

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Require angles, and a tensile strength of every steel."""
        needs = {}
        remedy = "give a grade such as S355, A572-50, E350 or Q355"
        if material.tensile_strength is None:
            needs["material"] = f"{self.code} needs a tensile strength; {remedy}, or `fy` and `fu`"
        lacking = [s.grade for s in catalog.steels if s and s.tensile_strength is None]
        if lacking:
            cause = f"{self.code} needs a tensile strength, which {lacking[0]} lacks"
            needs["catalog"] = f"{cause}; {remedy}"
        if np.isnan(catalog.width).any():
            remedy = "use angles-european, angles-aisc or a list of `angles`"
            cause = "needs each section's leg and thickness, and supports no tubes or rods"
            needs["catalog"] = f"{self.code} {cause}; {remedy}"
        return needs | tube_refusal(catalog)

    def bolt_counts(self, detail: Detail) -> range:
        """Return the numbers of bolts that an end may have: even ones, if both legs are bolted."""
        if detail.bolts:
            return range(detail.bolts.number, detail.bolts.number + 1)
        if detail.single_bolt_ends == 2:
            return range(1, 2)
        if not detail.eccentric_ends:
            return range(self.min_splice_bolts, self.max_splice_bolts + 1, 2)
        if detail.tension_only and not detail.single_bolt_ends:
            return range(2, self.max_bolts + 1)
        return range(1, self.max_bolts + 1)

    def bolt_choices(self, detail: Detail) -> list[EndBolts]:
        """Return the bolts that the group states, or else every count of every size on offer."""
        if detail.bolts:
            return [detail.bolts]
        sizes = self.sizes()
        return [EndBolts(count, size) for count in self.bolt_counts(detail) for size in sizes]

    def joint_strengths(self, members: Members, count: int) -> tuple[Floats, Floats]:
        """Return the greatest tension and compression of the joints that fit the leg."""
        tension = compression = np.zeros(np.shape(members.area))
        for size in self.sizes():
            joint = self._fitted_joint(members, count, size)[0]
            weakest = reduce(np.minimum, joint.tension.values(), joint.bolts)
            tension = np.fmax(tension, np.where(joint.fit <= 1, weakest, 0))
            compression = np.fmax(compression, np.where(joint.fit <= 1, joint.bolts, 0))
        return tension, compression

    def joint_utilisations(
        self, members: Members, choices: tuple[EndBolts, ...], pull: Floats, push: Floats
    ) -> Floats:
        """Return the use of each joint's steel and bolts, and of the leg's width and length."""
        found = np.zeros((2, len(choices), len(pull)))
        for size in {bolts.size for bolts in choices}:
            rows = [row for row, bolts in enumerate(choices) if bolts.size == size]
            counts = np.array([[choices[row].number] for row in rows])
            joint, too_short = self._fitted_joint(members, counts, size)
            of_steel = reduce(np.minimum, joint.tension.values(), np.array(np.inf))
            found[0, rows] = np.maximum(pull / of_steel, np.maximum(pull, push) / joint.bolts)
            found[1, rows] = np.maximum(joint.fit, too_short)
        return found

    def stitch_spacing(self, members: Members) -> Floats:
        """Return the spacing at which one angle has the L/r that the checks count on."""
        if not members.pairs:
            return super().stitch_spacing(members)
        ratio = stitch_slenderness(members, self.stitch_slenderness)
        return np.where(members.is_double, ratio * members.pairs.angle_radius, np.inf)

    # The checks of each kind of bar

    def _strut_capacities(self, members: Members, slenderness: Slenderness) -> Capacities:
        detail, kind = members.detail, members.detail.check_kind
        too_slender = self.slenderness_utilisation(detail, slenderness)
        if kind is CheckKind.STRUT_SLENDERNESS:
            return Capacities(proportions={criteria.SLENDERNESS_OUT_OF_PLANE: too_slender})
        if kind is CheckKind.STRUT_CLIMBER:
            return Capacities(bending=self._climber(members))
        buckling = self.buckling(members, slenderness)
        if self._has_pinned_ends(detail):
            buckling = with_pinned_ends(members, buckling, slenderness)
        if kind is CheckKind.OUT_OF_PLANE:
            return Capacities(compression={criteria.OUT_OF_PLANE: buckling})
        if kind is CheckKind.WHOLE_LENGTH:
            return Capacities(
                compression={criteria.WHOLE_LENGTH: buckling},
                proportions={criteria.SLENDERNESS: too_slender},
            )
        twisting = self.twisting_capacities(members)
        if kind is CheckKind.TO_CROSSING:
            return Capacities(
                compression={criteria.TO_CROSSING: buckling, **twisting},
                proportions={criteria.SLENDERNESS_TO_CROSSING: too_slender},
                bending=self._climber(members),
            )
        section = self.section_capacities(members)
        joint, too_short = self._joint_of(members)
        tension = {**section.tension, **joint.tension, criteria.BOLTS_IN_TENSION: joint.bolts}
        if kind is CheckKind.NOTIONAL:
            either_way = _least_capacity([buckling, *tension.values(), *twisting.values()])
            return Capacities(compression={criteria.NOTIONAL_FORCE: either_way})
        proportions = {
            criteria.SLENDERNESS: too_slender,
            **section.proportions,
            criteria.LEG_WIDTH: joint.fit,
            criteria.MEMBER_LENGTH: too_short,
        }
        bolts = {criteria.BOLTS_IN_COMPRESSION: joint.bolts}
        if kind is CheckKind.CROSSED:
            return Capacities(tension, bolts, proportions)
        compression = {criteria.COMPRESSION: buckling, **twisting, **bolts}
        return Capacities(tension, compression, proportions, self._climber(members))

    def _has_pinned_ends(self, detail: Detail) -> bool:
        if detail.check_kind is CheckKind.WHOLE_LENGTH:
            return detail.pinned_strut or self.caps_crossed_diagonals
        return detail.pinned_strut and detail.check_kind is CheckKind.OUT_OF_PLANE

    def _climber(self, members: Members) -> dict[Criterion, Floats]:
        if not self.climber:
            return {}
        load = self.usual_climber
        if self.climber_load:
            load = self.climber_load * members.units.newtons
        load = given(load, "F", "the climber's factored weight", "force")
        strength = self.bending_strength(members)
        return {criteria.CLIMBER: climber_utilisation(members, load, strength)}

    # The joint

    def _joint_of(self, members: Members) -> tuple[Joint, Floats]:
        """Return the members' joint, and the length that it needs over the one that it has."""
        if members.detail.bolts:
            return self._fitted_joint(members, *members.detail.bolts)
        return self._best_joint(members)

    def _fitted_joint(self, members: Members, count: Count, size: str) -> tuple[Joint, Floats]:
        """Return the joint with these bolts, and the length that it needs over the one it has.

        Each angle of a double one has such a joint; back to back, the same bolts pass through both.
        """
        angle = members.one_angle
        if members.detail.single_bolt_ends:  # the weaker end
            count = 1
        too_short = self._bolt_room(angle, self.bolt_line(angle, size), count)
        joint = self.joint(angle, _number_of_bolts(count, size), size)
        return _joint_of_all_angles(angle, joint), too_short

    def _best_joint(self, members: Members) -> tuple[Joint, Floats]:
        """Return the strongest joint that fits, with which a search sizes a member.

        One size must serve both ways, so it is chosen for tension and compression together.
        """
        angle, joints, lengths = members.one_angle, [], []
        for size in self.sizes():
            count, too_short = self._bolts_that_fit(angle, self.bolt_line(angle, size))
            joints.append(self.joint(angle, _number_of_bolts(count, size), size))
            lengths.append(too_short)
        squash_load = angle.area * angle.yield_stress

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
        return _joint_of_all_angles(angle, joint), lengths[0]

    def _bolts_that_fit(self, members: Members, line: BoltLine) -> tuple[Count, Floats]:
        """Return the most bolts that fit, and the length that the fewest need over the room."""
        detail, counts = members.detail, self.bolt_counts(members.detail)
        fewest, most = max(counts[0], 2), counts[-1]
        if detail.single_bolt_ends:
            fewest = most = 1
        too_short, joints = self._bolt_room(members, line, fewest), self._joints_in_length(detail)
        if not joints:
            return most, too_short
        fitting = detail.bolted_legs * line.most_bolts(members.length / joints)
        return np.clip(fitting, fewest, most), too_short

    def _bolt_room(self, members: Members, line: BoltLine, count: Count) -> Floats:
        """Return the length that so many bolts need, over the room that an end has."""
        joints = self._joints_in_length(members.detail)
        if not joints:
            meaning = "not limited: no joint lies in this length, or `bolts_fit_length` is off"
            return given(np.zeros(1), "U", meaning)
        return bolt_room(members, line, count // members.detail.bolted_legs - 1, joints)

    def _joints_in_length(self, detail: Detail) -> float:
        """Bracing has a joint at each end where it stops. A leg has one splice in its length."""
        if not self.bolts_fit_length:
            return 0
        if detail.eccentric_ends:
            return detail.jointed_ends
        return max(detail.jointed_ends, 1) / 2  # it may lap past a node where the leg runs on


@formula("n", "number of {size} bolts at an end")
def _number_of_bolts(count: Count, size: str) -> Count:
    return count


@formula("Nmin", "the least capacity, either way", "min(capacities)", "force")
def _least_capacity(capacities: list[Floats]) -> Floats:
    """A notional force may pull or push."""
    return reduce(np.minimum, capacities)


def _joint_of_all_angles(members: Members, joint: Joint) -> Joint:
    tension = {name: of_all_angles(members, one) for name, one in joint.tension.items()}
    return Joint(tension, of_all_angles(members, joint.bolts), joint.fit)


def tube_refusal(catalog: Catalog) -> dict[str, str]:
    """Return the unmet need of a catalog with a tube, whose sizes would pass for an angle's."""
    for label in catalog.labels:
        if isinstance(label, str) and is_tube(label):
            return {"catalog": f"{label!r} is a tube; {NO_TUBES}"}
    return {}
