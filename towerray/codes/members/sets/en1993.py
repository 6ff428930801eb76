"""Eurocode 3 for towers of bolted angles. docs/rules.md says which figures were verified."""

from typing import TYPE_CHECKING, ClassVar, Literal

import numpy as np
from pydantic import BaseModel, Field, PositiveFloat, field_validator

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import torsional_flexural_load
from towerray.codes.members.bolted import BoltedAngles, Slenderness
from towerray.codes.members.double_angles import stitch_slenderness, twisting_slenderness
from towerray.codes.members.eurocode_buckling import (
    REFERENCE_YIELD,
    WEB_ENDS,
    buckling_reduction,
    effective_member_area,
    effective_slenderness,
)
from towerray.codes.members.joints import (
    BoltLine,
    Joint,
    bolt_lines,
    bolts_in_line,
    edge_distance,
    net_area,
)
from towerray.codes.members.steps import en1993 as say
from towerray.codes.members.steps import shared
from towerray.codes.members.trace import where
from towerray.model import Catalog, Detail, Floats, Material
from towerray.model.members import Bolt
from towerray.model.rule_set import (
    Capacities,
    Criterion,
    CrossingRule,
    Failure,
    Members,
    NotionalRule,
    RuleSet,
)

SOFTEST = 199e9  # no code takes a lower E for carbon steel
THICKEST = 0.04  # for which the nominal strengths hold

# These figures were not compared with the text of the standard.
BOLTS = {  # diameter, hole, stress area
    "M12": (0.012, 0.013, 84.3e-6),
    "M16": (0.016, 0.018, 157e-6),
    "M20": (0.020, 0.022, 245e-6),
    "M24": (0.024, 0.026, 353e-6),
    "M30": (0.030, 0.033, 561e-6),
}
BOLT_GRADES = {5.6: (500e6, 0.6), 6.8: (600e6, 0.5), 8.8: (800e6, 0.6), 10.9: (1000e6, 0.5)}
LEAST_EDGE, LEAST_PITCH = 1.2, 2.2  # in hole diameters
SINGLE_LAP_BEARING = 1.5
CROSSING = CrossingRule(holding=1.0, own=0.5, partner=0.5)
NOTIONAL = NotionalRule(base=0.008, slope=0.0002, least=0.0141, most=0.035)

if TYPE_CHECKING:
    BoltSize = str
else:
    BoltSize = Literal[*BOLTS]


class SlendernessLimits(BaseModel):
    """The greatest L/i of each role."""

    model_config = RuleSet.model_config

    leg: PositiveFloat = 120
    bracing: PositiveFloat = 180
    redundant: PositiveFloat = 250
    tension: PositiveFloat = 350  # of hangers and tension-only members


class En1993(BoltedAngles):
    """EN 1993-1-1, -1-5, -1-8 and -3-1."""

    not_checked: ClassVar[tuple[str, ...]] = (
        "bending from eccentric joints, from wind and in continuous legs",
        "gussets and splice plates",
        "notional forces on several nodes at once",
        "fatigue",
    )
    unverified: ClassVar[tuple[str, ...]] = (
        "EN 1993-3-1 Annex G (single bolts, factors on legs), H.3 (crossed diagonals), H.4 "
        "(notional forces) and the slenderness limits of bracing are from memory.",
        "EN 1993-1-8 3.8 (long joints), its bolt data and least distances, and the width that "
        "EN 1993-1-5 4.4 takes for an angle are from memory.",
        "Torsional-flexural buckling (EN 1993-1-1 6.3.1.4) follows classical theory, and the "
        "least buckling factor (5.2) is from memory.",
        "The climber and the least angle follow a digest of EN 50341-1:2001.",
        "The other clauses were read in design guides and worked examples, not in the standard.",
    )
    group_options: ClassVar[tuple[str, ...]] = tuple(
        option for option in BoltedAngles.group_options if option != "restrained_ends"
    )
    bolt_table: ClassVar = {size: Bolt(size, d) for size, (d, *_) in BOLTS.items()}
    staad_code: ClassVar = "EN 1993-1-1:2005"
    tabulated: ClassVar = say.TABULATED
    known_sizes: ClassVar[tuple[str, ...]] = tuple(BOLTS)
    usual_climber: ClassVar[float] = 1500.0
    crossing_rule: ClassVar[CrossingRule] = CROSSING
    notional_rule: ClassVar[NotionalRule] = NOTIONAL

    code: Literal["en1993"]
    gamma_m0: float = Field(1.0, ge=1)
    gamma_m1: float = Field(1.0, ge=1)
    gamma_m2: float = Field(1.25, ge=1)
    slenderness: SlendernessLimits = SlendernessLimits()
    bolt_sizes: list[BoltSize] = Field(["M12", "M16", "M20", "M24"], min_length=1)
    bolt_grade: float = 8.8
    end_distance: float = Field(2.0, ge=LEAST_EDGE, description="e1, in hole diameters")
    pitch: float = Field(3.0, ge=LEAST_PITCH, description="p1, in hole diameters")
    torsional_buckling: bool = Field(True, description="Check the torsional-flexural mode")
    long_joints: bool = Field(True, description="Reduce the bolts' shear in a joint over 15·d")

    @field_validator("bolt_grade")
    @classmethod
    def _is_a_bolt_grade(cls, grade: float) -> float:
        if grade not in BOLT_GRADES:
            raise ValueError(f"unknown bolt grade {grade:g}; use one of {list(BOLT_GRADES)}")
        return grade

    def sizes(self) -> list[str]:
        return [size for size in BOLTS if size in self.bolt_sizes]

    def section_limits(self, members: Members) -> Capacities:
        return Capacities(
            {criteria.TENSION: say.YIELD(members.area * members.yield_stress / self.gamma_m0)}, {}
        )

    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats:
        ratio, limit = slenderness.greatest, getattr(self.slenderness, str(detail.role))
        return say.SLENDERNESS(ratio / limit, λ=ratio, limit=limit, role=detail.role)

    def tie_slenderness(self, detail: Detail) -> float:
        return self.slenderness.tension

    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """Return the compression capacity in newtons: Aeff·fy·min(η·χ/γM1, 1/γM0).

        χ is taken at the greater effective slenderness, about the weak or the parallel axis. η is
        below 1 for ends with a single bolt.
        """
        detail, strength = members.detail, members.yield_stress
        area = effective_member_area(members)
        scale = np.sqrt(area / members.area * strength / REFERENCE_YIELD) / 93.9
        # 93.9·ε is for Eurocode's E. A steel of the user's own may be far softer.
        soft = ""
        if (modulus := members.material.modulus) < SOFTEST:
            scale, soft = scale * (210e9 / modulus) ** 0.5, "·√(E0/E)"
        effective = [
            effective_slenderness(
                members, say.RELATIVE(ratio * scale, axis=axis, λ=ratio, soft=soft), axis
            )
            for ratio, axis in zip(slenderness, "vy", strict=True)
            if ratio is not None
        ]
        one, other = effective[0], effective[-1]
        worse = (
            say.ONE_AXIS(one, only=one)
            if one is other
            else say.WORSE(np.maximum(one, other), one=one, other=other)
        )
        reduction, eta = buckling_reduction(worse), say.ETA(WEB_ENDS[detail.single_bolt_ends][1])
        share = np.minimum(eta * reduction / self.gamma_m1, 1 / self.gamma_m0)
        return say.BUCKLING(area * strength * share)

    def torsional_limits(self, members: Members) -> dict[str, Floats]:
        """Return χ·Aeff·fy/γM1 at λ̄ = √(Aeff·fy/N_TF), by EN 1993-1-1, 6.3.1.4."""
        if not self.torsional_buckling:
            return {}
        detail, squash_load = members.detail, members.yield_stress * effective_member_area(members)
        share = max(detail.weak_length, detail.parallel_length)
        length = shared.TWIST_LENGTH(share * members.length, k=share)
        elastic = torsional_flexural_load(members.one_angle, length)
        if members.pairs:
            stitches = stitch_slenderness(members, self.stitch_slenderness)
            ratio = twisting_slenderness(members, length, stitches)
            of_pair = np.pi**2 * members.material.modulus * members.area / ratio**2
            elastic = where(members.is_double, say.PAIR_LOAD(of_pair, λ=ratio), elastic)
        reduction = buckling_reduction(say.TWIST(np.sqrt(squash_load / elastic), N=elastic), "T")
        return {
            Criterion("torsional buckling", Failure.TWISTING): say.TWISTING(
                reduction * squash_load / self.gamma_m1
            )
        }

    def bending_strength(self, members: Members) -> Floats:
        return say.BENDING(members.yield_stress / self.gamma_m0)

    def bolt_line(self, members: Members, size: str) -> BoltLine:
        hole, end, pitch = say.HOLE(BOLTS[size][1]), self.end_distance, self.pitch
        return BoltLine(say.END(end * hole, k=end), say.PITCH(pitch * hole, k=pitch))

    def joint(self, members: Members, count: Floats | int, size: str) -> Joint:
        """Each bolt counts as the weakest, in shear or bearing, by EN 1993-1-8, Table 3.4.

        Where the end bolts are Lj > 15·d apart, 3.8 lowers the shear by (Lj - 15·d)/(200·d), and by
        a quarter at most.
        """
        diameter, hole, stress_area = BOLTS[size]
        bolt_strength, shear_factor = BOLT_GRADES[self.bolt_grade]
        say.bolt(size, *BOLTS[size], self.bolt_grade, bolt_strength)
        least = say.LEAST_EDGE(LEAST_EDGE * hole)
        edge, fit = edge_distance(members, hole, diameter, self.root_clearance, least)
        lines, in_line = bolt_lines(members.detail), bolts_in_line(members.detail, count)
        end_bolt, inner_bolt = self.bearing(members, size, edge)
        single_lap = say.SINGLE_LAP(SINGLE_LAP_BEARING * self._bearing_unit(members, size))
        other = where(in_line > 1, inner_bolt, single_lap)
        excess = (in_line - 1) * self.pitch * hole / diameter - 15
        long = say.LONG_JOINT(np.clip(1 - excess / 200, 0.75, 1)) if self.long_joints else 1.0
        shear = shear_factor * bolt_strength * stress_area / self.gamma_m2 * long
        weakest = np.minimum(
            np.minimum(end_bolt, other), say.SHEAR(shear, long=long, αv=shear_factor)
        )
        tearing = self.block_tearing(members, in_line, hole, edge)
        tension = {
            criteria.NET_SECTION: self.net_section(members, count, hole, edge),
            Criterion("block tearing", Failure.TENSION): say.ALL_LINES(
                lines * tearing, lines=lines, one=tearing
            ),
        }
        return Joint(tension, say.JOINT(count * weakest, end=end_bolt, other=other), fit)

    def net_section(
        self, members: Members, count: Floats | int, hole: float, edge: Floats
    ) -> Floats:
        """Return the tension capacity at the bolt holes, in newtons.

        EN 1993-1-8, 3.10.3 applies to one bolted leg, and EN 1993-1-1, 6.2.3 to both.
        """
        stress = members.tensile_strength / self.gamma_m2
        if not members.detail.eccentric_ends:
            return say.BOTH_LEGS(0.9 * net_area(members, 2 * hole) * stress)
        two, more = (np.interp(self.pitch, (2.5, 5), (least, 0.7)) for least in (0.4, 0.5))
        area = say.BETA(np.where(count == 2, two, more)) * net_area(members, hole)
        one_bolt = say.ONE_BOLT_NET(2 * (edge - hole / 2) * members.thickness * stress)
        return where(count == 1, one_bolt, say.ONE_LEG_NET(area * stress))

    def block_tearing(
        self, members: Members, count: Floats | int, hole: float, edge: Floats
    ) -> Floats:
        """Return the block tearing capacity of one eccentric line of bolts: EN 1993-1-8, 3.10.2."""
        sheared = say.SHEARED((self.end_distance + (count - 1) * self.pitch - (count - 0.5)) * hole)
        per_thickness = 0.5 * members.tensile_strength * (
            edge - hole / 2
        ) / self.gamma_m2 + members.yield_stress * sheared / (3**0.5 * self.gamma_m0)
        return say.TEARING(members.thickness * per_thickness)

    def bearing(self, members: Members, size: str, edge: Floats) -> tuple[Floats, Floats]:
        """Return the bearing capacity of an end bolt and an inner one: EN 1993-1-8, Table 3.4."""
        cap = np.minimum(BOLT_GRADES[self.bolt_grade][0] / members.tensile_strength, 1)
        k1 = say.K1(np.minimum(2.8 * edge / BOLTS[size][1] - 1.7, 2.5))
        full = k1 * self._bearing_unit(members, size)
        end, inner = np.minimum(self.end_distance / 3, cap), np.minimum(self.pitch / 3 - 0.25, cap)
        return say.END_BOLT(end * full), say.INNER_BOLT(inner * full)

    def _bearing_unit(self, members: Members, size: str) -> Floats:
        return members.tensile_strength * BOLTS[size][0] * members.thickness / self.gamma_m2

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        needs = super().unmet_needs(material, catalog)
        if (too_thick := np.flatnonzero(catalog.thickness > THICKEST * (1 + 1e-9))).size:
            label = catalog.labels[too_thick[0]]
            needs["catalog"] = f"en1993 has no strengths above 40 mm; leave out {label!r}"
        return needs
