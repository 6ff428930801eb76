"""ASCE 10-15 for towers of bolted angles. Its strengths are compared with factored loads."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal

import numpy as np
from pydantic import Field, PrivateAttr, WithJsonSchema

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import root_radius
from towerray.codes.members.bolted import BoltedAngles, Slenderness
from towerray.codes.members.eurocode_buckling import buckling_reduction
from towerray.codes.members.joints import BoltLine, Joint, bolts_in_line, edge_distance, net_area
from towerray.codes.members.steps import asce10 as say
from towerray.codes.members.steps import shared
from towerray.codes.members.trace import Formula, recalled, where
from towerray.model import Detail, Floats
from towerray.model.members import Bolt
from towerray.model.rule_set import (
    Capacities,
    Criterion,
    CrossingRule,
    Failure,
    Members,
    NotionalRule,
)
from towerray.model.units import INCH, KSI, NEWTONS

# KL/r = constant + factor·L/r: up to 120 by eccentric ends, and beyond by restrained ends.
STOCKY_CURVES = ((0, 1), (30, 0.75), (60, 0.5))
SLENDER_CURVES = ((0, 1), (28.6, 0.762), (46.2, 0.615))
SLENDERNESS_LIMITS = {"leg": 150.0, "bracing": 200.0, "redundant": 250.0}
HANGER_SLENDERNESS, TENSION_ONLY_SLENDERNESS = 375.0, 500.0
STAGGERED_LEG = 1.2
WIDEST_FLAT = 25.0
THINNEST = 0.003
PUNCHED_HOLE = INCH / 8  # deducted beyond the bolt's diameter

# These figures were not compared with the text of a standard.
BOLTS = {  # diameter in inches, threads to the inch
    "1/2": (0.5, 13),
    "5/8": (0.625, 11),
    "3/4": (0.75, 10),
    "7/8": (0.875, 9),
    "1": (1.0, 8),
}
# The tensile strength, and the shear strength on the root area
BOLT_GRADES = {"A394-0": (74 * KSI, 55.2 * KSI), "A394-1": (120 * KSI, 0.62 * 120 * KSI)}
TABLE_STEP = 50 * NEWTONS["lbf"]  # to which a bolt's shear is rounded, here always down

if TYPE_CHECKING:
    BoltSize = str
    BoltGrade = str
else:
    BoltSize = Annotated[Literal[*BOLTS], WithJsonSchema({"enum": [*BOLTS, 1]})]
    BoltGrade = Literal[*BOLT_GRADES]


def flat_ratio(members: Members) -> Floats:
    """Return w/t, a leg's flat width over its thickness. An unknown root radius is a safe zero."""
    flat = members.width - members.thickness - root_radius(members)
    return say.FLAT_RATIO(flat / members.thickness)


def local_buckling_stress(ratio: Floats, strength: Floats, modulus: float) -> Floats:
    """Return Fcr of 3.7.3 in pascals: the yield stress, reduced if the `ratio` w/t is large."""
    limit = say.FLAT_LIMIT(80 / (strength / KSI) ** 0.5)
    inelastic = say.INELASTIC_PLATE(np.minimum(1.677 - 0.677 * ratio / limit, 1) * strength)
    elastic = say.ELASTIC_PLATE(0.0332 * np.pi**2 * modulus / np.maximum(ratio, 1) ** 2)
    return where(np.real(ratio) <= 1.8 * limit, inelastic, elastic, key="Fcr")


def effective_slenderness(detail: Detail, slenderness: Slenderness) -> Floats:
    """Return KL/r of 3.7.4: the slenderness, adjusted for eccentric and restrained ends."""
    if detail.bracing == "staggered":
        staggered = say.STAGGERED(STAGGERED_LEG * slenderness.parallel, λ=slenderness.parallel)
        slenderness = slenderness._replace(parallel=staggered)
    ratio = slenderness.greatest
    if detail.role == "leg" and not detail.eccentric_ends:
        return say.CONCENTRIC_LEG(ratio, λ=ratio)
    stocky = _curve(say.STOCKY, STOCKY_CURVES, detail.eccentric_ends, ratio)
    slender = _curve(say.SLENDER_CURVE, SLENDER_CURVES, detail.restrained_ends, ratio)
    return where(np.real(ratio) <= 120, stocky, slender)


def _curve(formula: Formula, curves: Sequence[Sequence[float]], ends: int, ratio: Floats) -> Floats:
    constant, factor = curves[ends]
    text = "c + k·λ" if constant else "1.0·λ"
    return formula(
        constant + factor * ratio, curve=text, ends=str(ends), c=constant, k=factor, λ=ratio
    )


def bearing(strength: Floats, diameter: float, thickness: Floats) -> Floats:
    """Return the bearing capacity at one bolt, 1.5·Fu·d·t, in newtons."""
    return 1.5 * strength * diameter * thickness


def end_distance(force: Floats, strength: Floats, diameter: float, thickness: Floats) -> Floats:
    """Return the least end distance of a punched hole, in metres, for this force on its bolt."""
    least = np.maximum(1.3 * diameter, thickness + diameter / 2)
    return np.maximum(1.2 * force / (strength * thickness), least)


class Asce10(BoltedAngles):
    """Chapters 3 and 4 of ASCE/SEI 10-15."""

    not_checked: ClassVar[tuple[str, ...]] = (
        "bending from eccentric joints, from wind and in continuous legs",
        "gussets and splice plates",
        "notional forces on several nodes at once",
        "fatigue",
    )
    unverified: ClassVar[tuple[str, ...]] = (
        "The bolts' root areas and strengths (ASTM A394), but for the shear of a 3/4 in bolt of "
        "type 0, and the climber's 250 lb (ASCE 74) are from memory.",
        "The least buckling factor, the least angle and the notional force on primary bracing are "
        "common practice, and no clauses of ASCE 10-15.",
        "The other clauses were read in an unofficial transcription, not in the standard.",
    )
    usual_climber: ClassVar[float] = 250 * NEWTONS["lbf"]
    bolt_table: ClassVar = {size: Bolt(size, d * INCH) for size, (d, _) in BOLTS.items()}
    staad_code: ClassVar = "ASCE"
    tabulated: ClassVar = say.TABULATED
    known_sizes: ClassVar[tuple[str, ...]] = tuple(BOLTS)
    # The column curve leaves no reserve when many legs sit on it at once.
    usual_targets: ClassVar[Mapping[Any, float]] = {"leg": 0.9}
    # With ball joints, two equally compressed diagonals carry only 0.86 of what the curve gives.
    caps_crossed_diagonals: ClassVar[bool] = True
    crossing_rule: ClassVar[CrossingRule] = CrossingRule(holding=0.2, own=1.0, partner=0.0)
    notional_rule: ClassVar[NotionalRule] = NotionalRule(0.005, 1 / 6000, least=0.015, most=0.025)

    code: Literal["asce10"]
    bolt_sizes: list[BoltSize] = Field(["5/8", "3/4"], min_length=1, description="In inches")
    bolt_grade: BoltGrade = "A394-0"

    _has_reserve: bool = PrivateAttr(False)

    def with_reserve(self) -> "Asce10":
        """These rules with each leg's aim held to Eurocode's curve b, which has its crookedness.

        The column curve lies up to a third above curve b, and the usual target covers a tenth.
        """
        reserved = self.model_copy()
        reserved._has_reserve = True
        return reserved

    def sizes(self) -> list[str]:
        return [size for size in BOLTS if size in self.bolt_sizes]

    def section_limits(self, members: Members) -> Capacities:
        proportions = {
            criteria.SECTION_SLENDERNESS: say.TOO_FLAT(flat_ratio(members) / WIDEST_FLAT),
            Criterion("member thickness", Failure.PROPORTIONS): say.TOO_THIN(
                say.THINNEST(THINNEST) / members.thickness
            ),
        }
        return Capacities({}, {}, proportions)

    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats:
        is_leg = detail.role == "leg"
        ratio = effective_slenderness(
            replace(detail, eccentric_ends=0) if is_leg else detail, slenderness
        )
        limit = SLENDERNESS_LIMITS[str(detail.role)]
        return say.SLENDERNESS(ratio / limit, λ=ratio, limit=limit, role=detail.role)

    def tie_slenderness(self, detail: Detail) -> float:
        return TENSION_ONLY_SLENDERNESS if detail.tension_only else HANGER_SLENDERNESS

    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """Return the compression capacity A·Fa in newtons.

        With Fe = π²·E/(KL/r)², Fa is Fcr·(1 - Fcr/(4·Fe)) if Fe ≥ Fcr/2, and otherwise Fe.
        """
        ratio = effective_slenderness(members.detail, slenderness)
        if members.pairs:  # whose force is concentric, however they are bolted
            concentric = effective_slenderness(
                replace(members.detail, eccentric_ends=0), slenderness
            )
            ratio = where(members.is_double, concentric, ratio)
        critical = local_buckling_stress(
            flat_ratio(members), members.yield_stress, members.material.modulus
        )
        euler = say.EULER(np.pi**2 * members.material.modulus / ratio**2, ratio=ratio)
        # KL/r ≤ Cc is the same as an Euler stress of at least half of Fcr.
        inelastic = say.PARABOLA(critical * (1 - critical / (4 * euler)))
        stress = where(euler.real >= critical.real / 2, inelastic, say.ELASTIC(euler, ratio=ratio))
        if self._has_reserve and members.detail.is_leg:
            strength = members.yield_stress
            crooked = strength * buckling_reduction((strength / euler) ** 0.5)
            stress = np.minimum(stress, crooked / self.usual_targets["leg"])
        return say.BUCKLING(members.area * stress, stress=stress)

    def bending_strength(self, members: Members) -> Floats:
        return recalled("fy", members.yield_stress)

    def bolt_line(self, members: Members, size: str) -> BoltLine:
        """Return the least end distance and spacing with which a bolt takes its full force."""
        strength, thickness = members.tensile_strength, members.thickness
        diameter, force = BOLTS[size][0] * INCH, self._one_bolt(members, size)[0]
        pitch = np.maximum(
            1.2 * force / (strength * thickness) + 0.6 * diameter, diameter + PUNCHED_HOLE
        )
        return BoltLine(
            say.END(end_distance(force, strength, diameter, thickness)), say.PITCH(pitch)
        )

    def joint(self, members: Members, count: Floats | int, size: str) -> Joint:
        """Return the net section and block shear of 3.10, and the bolts of chapter 4."""
        force, edge, fit = self._one_bolt(members, size)
        hole = say.DEDUCTED(BOLTS[size][0] * INCH + PUNCHED_HOLE)
        lines, share = (1, 0.9) if members.detail.eccentric_ends else (2, 1.0)
        in_line = bolts_in_line(members.detail, count)
        sheared = say.SHEARED(
            self.bolt_line(members, size).length(in_line) - (in_line - 0.5) * hole
        )
        per_thickness = 0.6 * members.tensile_strength * sheared + members.yield_stress * (
            edge - hole / 2
        )
        tension = {
            criteria.NET_SECTION: say.NET(
                share * members.yield_stress * net_area(members, lines * hole), share=share
            ),
            Criterion("block shear", Failure.TENSION): say.BLOCK(
                lines * members.thickness * per_thickness, lines=lines, sheared=sheared
            ),
        }
        return Joint(tension, say.JOINT(count * force), fit)

    def _one_bolt(self, members: Members, size: str) -> tuple[Floats, Floats, Floats]:
        """Return the force that a bolt takes, its edge distance and the joint's `fit`."""
        strength, thickness = members.tensile_strength, members.thickness
        (inches, threads), (bolt_strength, shear) = BOLTS[size], BOLT_GRADES[self.bolt_grade]
        diameter = shared.DIAMETER(inches * INCH, size=size)
        least = say.LEAST_EDGE(0.85 * end_distance(0 * thickness, strength, diameter, thickness))
        hole = say.HOLE(diameter + INCH / 16)
        edge, fit = edge_distance(members, hole, diameter, self.root_clearance, least)
        root_area = say.ROOT_AREA(
            np.pi / 4 * ((inches - 1.3 / threads) * INCH) ** 2, threads=threads
        )
        shear = say.BOLT_SHEAR(shear, grade=self.bolt_grade) * root_area // TABLE_STEP * TABLE_STEP
        weaker = np.minimum(strength, say.BOLT_STRENGTH(bolt_strength, grade=self.bolt_grade))
        force = np.minimum(say.BEARING(bearing(weaker, diameter, thickness)), say.SHEAR(shear))
        # The edge distance must be 0.85 of the end distance that the force calls for.
        return say.ONE_BOLT(np.minimum(force, edge / 0.85 * strength * thickness / 1.2)), edge, fit
