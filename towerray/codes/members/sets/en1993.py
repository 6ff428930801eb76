"""Eurocode 3 for towers of bolted angles.

Every formula takes and returns SI. docs/rules.md says which figures were verified.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import BaseModel, Field, PositiveFloat, field_validator

from towerray.codes.members import criteria
from towerray.codes.members.angle_properties import torsional_flexural_load
from towerray.codes.members.bolted import BoltedAngles
from towerray.codes.members.double_angles import (
    of_all_angles,
    stitch_slenderness,
    twisting_slenderness,
)
from towerray.codes.members.formulas import OURS, Term, depending_on, formula, given, where
from towerray.codes.members.joints import (
    BoltLine,
    Count,
    Joint,
    bolt_diameter,
    bolts_in_line,
    edge_distance,
    net_area,
)
from towerray.codes.members.struts import Slenderness
from towerray.model import Catalog, Detail, Floats, Material
from towerray.model.members import DETAIL_OPTIONS, Bolt
from towerray.model.rule_set import (
    Capacities,
    Criterion,
    CrossingRule,
    Failure,
    Members,
    NotionalRule,
    RuleSet,
)

# The clauses
TENSION = "EN 1993-1-1, 6.2.3"
FLEXURAL = "EN 1993-1-1, 6.3.1"
TORSIONAL = "EN 1993-1-1, 6.3.1.4"
PLATES = "EN 1993-1-5, 4.4"
FASTENERS = "EN 1993-1-8, Table 3.4"
BLOCK = "EN 1993-1-8, 3.10.2"
ONE_LEG = "EN 1993-1-8, 3.10.3"
BOLT_DATA = "EN 1993-1-8 †"
SINGLE_BOLTS = "EN 1993-3-1, Annex G †"
LEGS = "EN 1993-3-1, Table G.1 †"
SLENDER = "EN 1993-3-1, Annex H †"
CROSSED = "EN 1993-3-1, H.3 †"

BLOCK_TEARING = Criterion("block tearing", Failure.TENSION, BLOCK)
TORSIONAL_BUCKLING = Criterion("torsional buckling", Failure.TWISTING, TORSIONAL)

REFERENCE_YIELD = Term("f235", "reference yield stress", 235e6, "stress")
EUROCODE_MODULUS = Term("E0", "Eurocode's modulus", 210e9, "stress")
SOFTEST = 199e9  # no code takes a lower E for carbon steel
THICKEST = 0.04  # for which the nominal strengths hold
STAGGERED_LEG = 1.2
SINGLE_BOLT_FACTORS = (1.0, 0.9, 0.8)  # η, by the number of ends with one bolt
LEAST_EDGE, LEAST_PITCH = 1.2, 2.2  # in hole diameters


@dataclass(frozen=True)
class MetricBolt(Bolt):
    """A bolt with a metric thread, in a normal hole."""

    hole: float
    stress_area: float


# These figures were not compared with the text of the standard.
BOLTS = {
    bolt.size: bolt
    for bolt in (
        MetricBolt("M12", 0.012, 0.013, 84.3e-6),
        MetricBolt("M16", 0.016, 0.018, 157e-6),
        MetricBolt("M20", 0.020, 0.022, 245e-6),
        MetricBolt("M24", 0.024, 0.026, 353e-6),
        MetricBolt("M30", 0.030, 0.033, 561e-6),
    )
}
# The tensile strength, and αv for shear through the threads
BOLT_GRADES = {5.6: (500e6, 0.6), 6.8: (600e6, 0.5), 8.8: (800e6, 0.6), 10.9: (1000e6, 0.5)}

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


class _Bolting(NamedTuple):
    """One size of bolt as it is set out, under the standard's symbols."""

    d: float
    d0: float  # of the hole
    e1: float  # the end distance
    p1: float  # the pitch
    e1_in_holes: float
    p1_in_holes: float
    fub: float


class En1993(BoltedAngles):
    """EN 1993-1-1, -1-5, -1-8 and -3-1."""

    unverified = (
        "EN 1993-3-1 Annex G (single bolts, factors on legs), H.3 (crossed diagonals), H.4 "
        "(notional forces) and the slenderness limits of bracing are from memory.",
        "EN 1993-1-8 3.8 (long joints), its bolt data and least distances, and the width that "
        "EN 1993-1-5 4.4 takes for an angle are from memory.",
        "Torsional-flexural buckling (EN 1993-1-1 6.3.1.4) follows classical theory, and the "
        "least buckling factor (5.2) is from memory.",
        "The climber and the least angle follow a digest of EN 50341-1:2001.",
        "The other clauses were read in design guides and worked examples, not in the standard.",
    )
    clauses = {
        criteria.TENSION: TENSION,
        criteria.NET_SECTION: f"{ONE_LEG} with one leg bolted; {TENSION} with both",
        criteria.BOLTS_IN_TENSION: FASTENERS,
        criteria.BOLTS_IN_COMPRESSION: FASTENERS,
        criteria.COMPRESSION: FLEXURAL,
        criteria.OUT_OF_PLANE: FLEXURAL,
        criteria.TO_CROSSING: f"{FLEXURAL}; {CROSSED}",
        criteria.WHOLE_LENGTH: f"{FLEXURAL}; {CROSSED}",
        criteria.NOTIONAL_FORCE: "EN 1993-3-1, H.4 †",
        criteria.SLENDERNESS: SLENDER,
        criteria.SLENDERNESS_TO_CROSSING: SLENDER,
        criteria.SLENDERNESS_OUT_OF_PLANE: SLENDER,
        criteria.CLIMBER: "EN 50341-1:2001, 4.2.6",
    }
    tabulated = {"λv": "λv", "λy": "λy", "λ̄eff": "λ̄eff", "Aeff": "Aeff", "χ": "χ", "η": "η"}
    staad_code = "EN 1993-1-1:2005"

    group_options = tuple(option for option in DETAIL_OPTIONS if option != "restrained_ends")
    bolt_table: ClassVar[Mapping[str, MetricBolt]] = BOLTS
    usual_climber = 1500.0
    crossing_rule = CrossingRule(holding=1.0, own=0.5, partner=0.5)
    notional_rule = NotionalRule(base=0.008, slope=0.0002, least=0.0141, most=0.035)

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

    @property
    def _for_yield(self) -> float:
        return given(self.gamma_m0, "γM0", "partial factor for yield")

    @property
    def _for_buckling(self) -> float:
        return given(self.gamma_m1, "γM1", "partial factor for buckling")

    @property
    def _for_fracture(self) -> float:
        return given(self.gamma_m2, "γM2", "partial factor for fracture and bolts")

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Refuse also the sections that are too thick for the nominal strengths."""
        needs = super().unmet_needs(material, catalog)
        too_thick = np.flatnonzero(catalog.thickness > THICKEST * (1 + 1e-9))
        if too_thick.size:
            label = catalog.labels[too_thick[0]]
            needs["catalog"] = f"{self.code} has no strengths above 40 mm; leave out {label!r}"
        return needs

    def section_capacities(self, members: Members) -> Capacities:
        """Return the yield of the gross section."""
        return Capacities({criteria.TENSION: _gross_yield(members, self._for_yield)})

    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats:
        """Return L/i over the role's limit."""
        role = str(detail.role)
        return _slenderness_utilisation(slenderness.greatest, getattr(self.slenderness, role), role)

    def tie_slenderness(self, detail: Detail) -> float:
        """Return the greatest L/i of a hanger or a tension-only member."""
        return self.slenderness.tension

    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """Return the resistance in flexural buckling, about the worse of the two axes."""
        area = effective_member_area(members)
        parallel = _effective_slenderness(members, slenderness.parallel, area, "y")
        if slenderness.weak is None:
            worse = _only_axis(parallel)
        else:
            weak = _effective_slenderness(members, slenderness.weak, area, "v")
            worse = _worse_axis(weak, parallel)
        eta = SINGLE_BOLT_FACTORS[members.detail.single_bolt_ends]
        eta = given(eta, "η", "for ends with a single bolt; 1 without", clause=SINGLE_BOLTS)
        return _buckling_resistance(
            members, area, eta, buckling_reduction(worse), self._for_buckling, self._for_yield
        )

    def twisting_capacities(self, members: Members) -> dict[Criterion, Floats]:
        """Return the resistance in torsional-flexural buckling."""
        if not self.torsional_buckling:
            return {}
        detail, area = members.detail, effective_member_area(members)
        length = _twisting_length(members, max(detail.weak_length, detail.parallel_length))
        elastic = torsional_flexural_load(members.one_angle, length)
        if members.pairs:
            stitches = stitch_slenderness(members, self.stitch_slenderness)
            of_pair = _pair_load(members, twisting_slenderness(members, length, stitches))
            elastic = where(members.is_double, of_pair, elastic)
        reduction = buckling_reduction(_relative_in_twisting(members, area, elastic), "T")
        resistance = _twisting_resistance(members, reduction, area, self._for_buckling)
        return {TORSIONAL_BUCKLING: resistance}

    def bending_strength(self, members: Members) -> Floats:
        """Return the design yield stress."""
        return _design_strength(members, self._for_yield)

    def sizes(self) -> list[str]:
        """Return `bolt_sizes`, smallest first."""
        return [size for size in self.bolt_table if size in self.bolt_sizes]

    def bolt_line(self, members: Members, size: str) -> BoltLine:
        """Return the entry's end distance and pitch, for the holes of this size."""
        bolt = self._bolting(size)
        return BoltLine(bolt.e1, bolt.p1)

    def joint(self, members: Members, count: Count, size: str) -> Joint:
        """Return the capacities of an end. Each bolt counts as the weakest, in shear or bearing."""
        detail, bolt, gamma = members.detail, self._bolting(size), self._for_fracture
        least = _least_edge(bolt.d0)
        edge, fit = edge_distance(members, bolt.d0, bolt.d, self.root_clearance, least)
        in_line = bolts_in_line(detail, count)
        end_bolt, inner_bolt = self.bearing(members, size, edge)
        other = where(in_line > 1, inner_bolt, _single_lap_bearing(members, bolt, gamma))
        bolts = _resistance_of_bolts(count, end_bolt, other, self._shear(size, bolt, in_line))
        sheared = _sheared_length(bolt, in_line)
        tearing = _tearing_of_a_line(members, edge, bolt.d0, sheared, gamma, self._for_yield)
        tension = {
            criteria.NET_SECTION: self.net_section(members, count, size, edge),
            BLOCK_TEARING: _tearing_of_all_lines(detail.bolted_legs, tearing),
        }
        return Joint(tension, bolts, fit)

    def net_section(self, members: Members, count: Count, size: str, edge: Floats) -> Floats:
        """Return the tension capacity at the bolt holes, which are `edge` from the toe."""
        bolt, gamma = self._bolting(size), self._for_fracture
        area = net_area(members, bolt.d0)
        if not members.detail.eccentric_ends:
            return _net_with_both_legs(members, area, gamma)
        beta = depending_on(_net_factor(count, self.pitch), count, bolt.p1)
        one_bolt = _net_with_one_bolt(members, edge, bolt.d0, gamma)
        return where(count == 1, one_bolt, _net_with_one_leg(members, beta, area, gamma))

    def bearing(self, members: Members, size: str, edge: Floats) -> tuple[Floats, Floats]:
        """Return the bearing capacity of an end bolt and of an inner one."""
        bolt, gamma = self._bolting(size), self._for_fracture
        k1 = _edge_factor(edge, bolt.d0)
        return _end_bearing(members, bolt, k1, gamma), _inner_bearing(members, bolt, k1, gamma)

    def _shear(self, size: str, bolt: _Bolting, in_line: Count) -> Floats | float:
        area = self.bolt_table[size].stress_area
        area = given(area, "As", "stress area of the bolt", "area", BOLT_DATA)
        long = _long_joint_factor(bolt, in_line) if self.long_joints else 1.0
        alpha = BOLT_GRADES[self.bolt_grade][1]
        return _bolt_shear(long, alpha, bolt.fub, area, self._for_fracture)

    def _bolting(self, size: str) -> _Bolting:
        bolt, grade = self.bolt_table[size], self.bolt_grade
        hole = given(bolt.hole, "d0", "diameter of the hole", "length", BOLT_DATA)
        return _Bolting(
            bolt_diameter(bolt),
            hole,
            _end_distance(self.end_distance, hole),
            _pitch(self.pitch, hole),
            self.end_distance,
            self.pitch,
            _bolt_strength(grade),
        )


# The section


@formula("Npl", "yield of the gross section", "A·fy/gamma", "force", TENSION)
def _gross_yield(members: Members, gamma: float) -> Floats:
    return members.area * members.yield_stress / gamma


@formula("fd", "design strength in bending", "fy/gamma", "stress")
def _design_strength(members: Members, gamma: float) -> Floats:
    return members.yield_stress / gamma


def effective_member_area(members: Members) -> Floats:
    """Return the area that local buckling leaves, of both angles if there are two."""
    one = members.one_angle
    area = effective_area(one.area, one.width, one.thickness, one.yield_stress)
    return _of_the_member(of_all_angles(members, area, _both_areas))


@formula("Aeff,2", "effective area of both angles", "2·one", "area")
def _both_areas(one: Floats) -> Floats:
    return 2 * one


@formula("Aeff", "effective area", "area", "area")
def _of_the_member(area: Floats) -> Floats:
    return area


def effective_area(area: Floats, b: Floats, t: Floats, fy: Floats) -> Floats:
    """Return the area of one angle that local buckling leaves. Its whole legs are outstands."""
    plate = _plate_slenderness(b, t, fy)
    whole = given(np.float64(1), "ρ", "no local buckling, as λ̄p ≤ 0.748", clause=PLATES)
    kept = where(np.real(plate) > 0.748, _plate_reduction(plate), depending_on(whole, plate))
    return _reduced_area(area, kept, b, t)


@formula(
    "λ̄p",
    "plate slenderness, on the whole leg",
    "b/t/(28.4·√(0.43·f235/fy))",
    clause=f"{PLATES} †",
    f235=REFERENCE_YIELD,
)
def _plate_slenderness(b: Floats, t: Floats, fy: Floats) -> Floats:
    return b / t / (28.4 * (REFERENCE_YIELD.value / fy * 0.43) ** 0.5)


@formula("ρ", "share that local buckling leaves", "min((plate − 0.188)/plate², 1)", clause=PLATES)
def _plate_reduction(plate: Floats) -> Floats:
    return np.minimum((plate - 0.188) / plate**2, 1)


@formula("Aeff", "effective area of an angle", "A1 − 2·(1 − kept)·b·t", "area", PLATES)
def _reduced_area(area: Floats, kept: Floats, b: Floats, t: Floats) -> Floats:
    return area - 2 * (1 - kept) * b * t


# Flexural buckling


@formula("U", "slenderness over the limit for {role} members", "ratio/limit", clause=SLENDER)
def _slenderness_utilisation(ratio: Floats, limit: float, role: str) -> Floats:
    return ratio / limit


def _effective_slenderness(members: Members, ratio: Floats, area: Floats, axis: str) -> Floats:
    """Return λ̄eff for the L/i about the weak axis v or the parallel axis y."""
    detail = members.detail
    if members.material.modulus < SOFTEST:
        plain = _relative_in_soft_steel(members, ratio, area, axis)
    else:
        plain = _relative_slenderness(members, ratio, area, axis)
    stagger = STAGGERED_LEG if detail.bracing == "staggered" else 1.0
    effective = plain
    if detail.eccentric_ends:
        effective = _of_web_member(detail, plain, axis)
        if detail.is_leg:
            effective = _of_eccentric_leg(effective, stagger, plain, axis)
    elif detail.bracing:
        effective = _of_leg(stagger, _leg_factor(plain), plain, axis, detail.bracing)
    if not members.pairs:
        return effective
    # Annex G is for single angles, so only its stagger is kept.
    return where(members.is_double, _of_pair(stagger, plain, axis), effective)


def _per_slenderness(members: Members, area: Floats) -> Floats:
    """Return λ̄ for an L/i of 1."""
    return np.sqrt(area / members.area * members.yield_stress / REFERENCE_YIELD.value) / 93.9


@formula(
    "λ̄{axis}",
    "relative slenderness",
    "ratio/93.9·√(area/A·fy/f235)",
    clause=FLEXURAL,
    f235=REFERENCE_YIELD,
)
def _relative_slenderness(members: Members, ratio: Floats, area: Floats, axis: str) -> Floats:
    return ratio * _per_slenderness(members, area)


@formula(
    "λ̄{axis}",
    "relative slenderness",
    "ratio/93.9·√(area/A·fy/f235)·√(E0/E)",
    clause=FLEXURAL,
    f235=REFERENCE_YIELD,
    E0=EUROCODE_MODULUS,
)
def _relative_in_soft_steel(members: Members, ratio: Floats, area: Floats, axis: str) -> Floats:
    """93.9·ε is for Eurocode's E. A steel of the user's own may be far softer."""
    softness = (EUROCODE_MODULUS.value / members.material.modulus) ** 0.5
    return ratio * (_per_slenderness(members, area) * softness)


def _of_web_member(detail: Detail, plain: Floats, axis: str) -> Floats:
    if axis == "v":
        return _with_eccentric_ends(0.35, plain, axis)
    if detail.single_bolt_ends == 2:
        return _with_single_bolts(plain, axis)
    return _with_eccentric_ends(0.50, plain, axis)


@formula("λ̄eff,{axis}", "with eccentric ends", "c + 0.7·plain", clause="EN 1993-1-1, BB.1.2")
def _with_eccentric_ends(c: float, plain: Floats, axis: str) -> Floats:
    return c + 0.7 * plain


@formula("λ̄eff,{axis}", "with single bolts", "0.58 + 0.7·plain", clause=SINGLE_BOLTS)
def _with_single_bolts(plain: Floats, axis: str) -> Floats:
    return 0.58 + 0.7 * plain


@formula("λ̄eff,{axis}", "of an eccentric leg", "max(as_web, stagger·plain)", clause=OURS)
def _of_eccentric_leg(as_web: Floats, stagger: float, plain: Floats, axis: str) -> Floats:
    return np.maximum(as_web, stagger * plain)


@formula("k", "a leg's slenderness factor", "min(max(0.8 + plain/10, 0.9), 1)", clause=LEGS)
def _leg_factor(plain: Floats) -> Floats:
    return np.minimum(np.maximum(0.8 + plain / 10, 0.9), 1)


@formula("λ̄eff,{axis}", "of a leg with {bracing} bracing", "stagger·k·plain", clause=LEGS)
def _of_leg(stagger: float, k: Floats, plain: Floats, axis: str, bracing: str) -> Floats:
    return stagger * k * plain


@formula("λ̄eff,{axis}", "of a leg with staggered bracing", "stagger·plain", clause=LEGS)
def _of_pair(stagger: float, plain: Floats, axis: str) -> Floats:
    return stagger * plain


@formula("λ̄eff", "about the worse axis", "max(weak, parallel)")
def _worse_axis(weak: Floats, parallel: Floats) -> Floats:
    return np.maximum(weak, parallel)


@formula("λ̄eff", "about the axis that is not held", "parallel")
def _only_axis(parallel: Floats) -> Floats:
    return parallel


def buckling_reduction(relative: Floats, mode: str = "") -> Floats:
    """Return χ on buckling curve b at this relative slenderness. `mode` is a printed subscript."""
    return _chi(_phi(relative, mode), relative, mode)


@formula(
    "Φ{mode}", "on buckling curve b", "0.5·(1 + 0.34·(relative − 0.2) + relative²)", clause=FLEXURAL
)
def _phi(relative: Floats, mode: str) -> Floats:
    return 0.5 * (1 + 0.34 * (relative - 0.2) + relative**2)


@formula("χ{mode}", "reduction factor", "min(1, 1/(phi + √(phi² − relative²)))", clause=FLEXURAL)
def _chi(phi: Floats, relative: Floats, mode: str) -> Floats:
    reduction = 1 / (phi + np.sqrt(phi**2 - relative**2))
    return np.where(reduction.real < 1, reduction, 1.0)


@formula("Nb", "buckling resistance", "area·fy·min(eta·chi/gamma1, 1/gamma0)", "force", FLEXURAL)
def _buckling_resistance(
    members: Members, area: Floats, eta: float, chi: Floats, gamma1: float, gamma0: float
) -> Floats:
    return area * members.yield_stress * np.minimum(eta * chi / gamma1, 1 / gamma0)


# Torsional-flexural buckling


@formula("LT", "length for twisting", "share·L", "length")
def _twisting_length(members: Members, share: float) -> Floats:
    return share * members.length


@formula("NTF", "elastic torsional-flexural load", "π²·E·A/ratio²", "force", OURS)
def _pair_load(members: Members, ratio: Floats) -> Floats:
    return np.pi**2 * members.material.modulus * members.area / ratio**2


@formula("λ̄T", "relative slenderness in twisting", "√(area·fy/elastic)", clause=TORSIONAL)
def _relative_in_twisting(members: Members, area: Floats, elastic: Floats) -> Floats:
    return np.sqrt(members.yield_stress * area / elastic)


@formula("NbT", "torsional buckling resistance", "chi·area·fy/gamma", "force", TORSIONAL)
def _twisting_resistance(members: Members, chi: Floats, area: Floats, gamma: float) -> Floats:
    return chi * (members.yield_stress * area) / gamma


# Bolts


@formula("fub", "tensile strength of grade {grade}", kind="stress", clause=BOLT_DATA)
def _bolt_strength(grade: float) -> float:
    return BOLT_GRADES[grade][0]


@formula("e1", "end distance", "multiple·hole", "length")
def _end_distance(multiple: float, hole: float) -> float:
    return multiple * hole


@formula("p1", "pitch", "multiple·hole", "length")
def _pitch(multiple: float, hole: float) -> float:
    return multiple * hole


@formula("emin", "least edge distance", "k·hole", "length", BOLT_DATA, k=LEAST_EDGE)
def _least_edge(hole: float) -> float:
    return LEAST_EDGE * hole


@formula("k1", "bearing factor for the edge", "min(2.8·edge/hole − 1.7, 2.5)", clause=FASTENERS)
def _edge_factor(edge: Floats, hole: float) -> Floats:
    return np.minimum(2.8 * edge / hole - 1.7, 2.5)


def _bearing_unit(members: Members, bolt: _Bolting, gamma: float) -> Floats:
    """Return fu·d·t/γM2."""
    return members.tensile_strength * bolt.d * members.thickness / gamma


@formula(
    "Fb,end",
    "bearing, end bolt",
    "k1·min(bolt.e1/(3·bolt.d0), bolt.fub/fu, 1)·fu·bolt.d·t/gamma",
    "force",
    FASTENERS,
)
def _end_bearing(members: Members, bolt: _Bolting, k1: Floats, gamma: float) -> Floats:
    most = np.minimum(bolt.fub / members.tensile_strength, 1)
    return np.minimum(bolt.e1_in_holes / 3, most) * (k1 * _bearing_unit(members, bolt, gamma))


@formula(
    "Fb,in",
    "bearing, inner bolt",
    "k1·min(bolt.p1/(3·bolt.d0) − 0.25, bolt.fub/fu, 1)·fu·bolt.d·t/gamma",
    "force",
    FASTENERS,
)
def _inner_bearing(members: Members, bolt: _Bolting, k1: Floats, gamma: float) -> Floats:
    most = np.minimum(bolt.fub / members.tensile_strength, 1)
    alpha = np.minimum(bolt.p1_in_holes / 3 - 0.25, most)
    return alpha * (k1 * _bearing_unit(members, bolt, gamma))


@formula("Fb,lap", "bearing, one bolt in a single lap", "1.5·fu·bolt.d·t/gamma", "force", BOLT_DATA)
def _single_lap_bearing(members: Members, bolt: _Bolting, gamma: float) -> Floats:
    return 1.5 * _bearing_unit(members, bolt, gamma)


@formula(
    "βLf",
    "factor for a long joint",
    "min(max(1 − ((in_line − 1)·bolt.p1/bolt.d − 15)/200, 0.75), 1)",
    clause="EN 1993-1-8, 3.8 †",
)
def _long_joint_factor(bolt: _Bolting, in_line: Count) -> Floats:
    excess = (in_line - 1) * bolt.p1_in_holes * bolt.d0 / bolt.d - 15
    return np.clip(1 - excess / 200, 0.75, 1)


@formula(
    "Fv", "shear of a bolt, through its threads", "long·alpha·fub·area/gamma", "force", FASTENERS
)
def _bolt_shear(
    long: Floats | float, alpha: float, fub: float, area: float, gamma: float
) -> Floats | float:
    return alpha * fub * area / gamma * long


@formula("Nj", "resistance of the bolts", "count·min(end, other, shear)", "force", FASTENERS)
def _resistance_of_bolts(count: Count, end: Floats, other: Floats, shear: Floats | float) -> Floats:
    return count * np.minimum(np.minimum(end, other), shear)


# Tension at the holes


@formula("Nu,net", "net section, both legs bolted", "0.9·area·fu/gamma", "force", TENSION)
def _net_with_both_legs(members: Members, area: Floats, gamma: float) -> Floats:
    return 0.9 * area * (members.tensile_strength / gamma)


@formula("Nu,net", "net section, one bolt", "2·(edge − hole/2)·t·fu/gamma", "force", ONE_LEG)
def _net_with_one_bolt(members: Members, edge: Floats, hole: float, gamma: float) -> Floats:
    return 2 * (edge - hole / 2) * members.thickness * (members.tensile_strength / gamma)


@formula("βn", "by the bolts and their pitch, from 2.5·d0 to 5·d0", clause=ONE_LEG)
def _net_factor(count: Count, pitch_in_holes: float) -> Floats:
    with_two = np.interp(pitch_in_holes, (2.5, 5), (0.4, 0.7))
    with_more = np.interp(pitch_in_holes, (2.5, 5), (0.5, 0.7))
    return np.where(count == 2, with_two, with_more)


@formula("Nu,net", "net section, one leg bolted", "beta·area·fu/gamma", "force", ONE_LEG)
def _net_with_one_leg(members: Members, beta: Floats, area: Floats, gamma: float) -> Floats:
    return beta * area * (members.tensile_strength / gamma)


@formula(
    "Lnv",
    "net length in shear",
    "bolt.e1 + (in_line − 1)·bolt.p1 − (in_line − 0.5)·bolt.d0",
    "length",
    BLOCK,
)
def _sheared_length(bolt: _Bolting, in_line: Count) -> Floats | float:
    return (bolt.e1_in_holes + (in_line - 1) * bolt.p1_in_holes - (in_line - 0.5)) * bolt.d0


@formula(
    "Veff",
    "tearing of a line",
    "t·(0.5·fu·(edge − hole/2)/gamma2 + fy·sheared/(√(3)·gamma0))",
    "force",
    BLOCK,
)
def _tearing_of_a_line(
    members: Members,
    edge: Floats,
    hole: float,
    sheared: Floats | float,
    gamma2: float,
    gamma0: float,
) -> Floats:
    in_tension = 0.5 * members.tensile_strength * (edge - hole / 2) / gamma2
    in_shear = members.yield_stress * sheared / (3**0.5 * gamma0)
    return members.thickness * (in_tension + in_shear)


@formula("Veff,2", "tearing of both lines", "lines·one", "force")
def _tearing_of_all_lines(lines: int, one: Floats) -> Floats:
    return lines * one
