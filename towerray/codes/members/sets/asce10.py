"""ASCE 10-15 for towers of bolted angles. Its strengths are compared with factored loads.

Every formula takes and returns SI. docs/rules.md says which figures were verified.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, PrivateAttr, WithJsonSchema

from towerray.codes.members import criteria
from towerray.codes.members.bolted import BoltedAngles
from towerray.codes.members.formulas import Term, depending_on, formula, given, where
from towerray.codes.members.joints import (
    BoltLine,
    Count,
    Joint,
    bolt_diameter,
    bolts_in_line,
    edge_distance,
    net_area,
)
from towerray.codes.members.sets.en1993 import buckling_reduction
from towerray.codes.members.struts import Slenderness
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

# The clauses
SLENDER = "ASCE 10-15, chapter 3"
COLUMN = "ASCE 10-15, 3.6"
FLAT = "ASCE 10-15, 3.7.1"
LOCAL = "ASCE 10-15, 3.7.3"
CURVES = "ASCE 10-15, 3.7.4"
TENSION = "ASCE 10-15, 3.10"
FASTENERS = "ASCE 10-15, chapter 4"
BOLT_DATA = "ASCE 10-15, 4.3.2 †"

BLOCK_SHEAR = Criterion("block shear", Failure.TENSION, TENSION)
THICKNESS = Criterion("member thickness", Failure.PROPORTIONS, "ASCE 10-15")

SLENDERNESS_LIMITS = {"leg": 150.0, "bracing": 200.0, "redundant": 250.0}
HANGER_SLENDERNESS, TENSION_ONLY_SLENDERNESS = 375.0, 500.0
THINNEST = 0.003


@dataclass(frozen=True)
class InchBolt(Bolt):
    """A bolt with unified threads."""

    inches: float
    threads: int  # to the inch


# These figures were not compared with the text of a standard.
BOLTS = {
    size: InchBolt(size, inches * INCH, inches, threads)
    for size, inches, threads in (
        ("1/2", 0.5, 13),
        ("5/8", 0.625, 11),
        ("3/4", 0.75, 10),
        ("7/8", 0.875, 9),
        ("1", 1.0, 8),
    )
}
# The tensile strength, and the shear strength on the root area
BOLT_GRADES = {"A394-0": (74 * KSI, 55.2 * KSI), "A394-1": (120 * KSI, 0.62 * 120 * KSI)}
SHEAR_STEP = Term(
    "step", "50 lb, to which a bolt's shear is rounded down", 50 * NEWTONS["lbf"], "force"
)

if TYPE_CHECKING:
    BoltSize = str
    BoltGrade = str
else:
    BoltSize = Annotated[Literal[*BOLTS], WithJsonSchema({"enum": [*BOLTS, 1]})]
    BoltGrade = Literal[*BOLT_GRADES]


class _BoltInLeg(NamedTuple):
    """One bolt in the leg of a member."""

    diameter: float
    force: Floats  # that it takes
    edge: Floats
    fit: Floats


class Asce10(BoltedAngles):
    """Chapters 3 and 4 of ASCE/SEI 10-15."""

    unverified: ClassVar[tuple[str, ...]] = (
        "The bolts' root areas and strengths (ASTM A394), but for the shear of a 3/4 in bolt of "
        "type 0, and the climber's 250 lb (ASCE 74) are from memory.",
        "The least buckling factor, the least angle and the notional force on primary bracing are "
        "common practice, and no clauses of ASCE 10-15.",
        "The other clauses were read in an unofficial transcription, not in the standard.",
    )
    clauses = {
        criteria.NET_SECTION: TENSION,
        criteria.BOLTS_IN_TENSION: FASTENERS,
        criteria.BOLTS_IN_COMPRESSION: FASTENERS,
        criteria.COMPRESSION: COLUMN,
        criteria.OUT_OF_PLANE: COLUMN,
        criteria.TO_CROSSING: f"{COLUMN} and Example 7",
        criteria.WHOLE_LENGTH: f"{COLUMN} and Example 7",
        criteria.NOTIONAL_FORCE: "ASCE 10-15, 3.16 for redundants; common practice for bracing †",
        criteria.SLENDERNESS: SLENDER,
        criteria.SLENDERNESS_TO_CROSSING: SLENDER,
        criteria.SLENDERNESS_OUT_OF_PLANE: SLENDER,
        criteria.SECTION_SLENDERNESS: FLAT,
        criteria.CLIMBER: "ASCE 74 †",
    }
    symbols = {
        "fy": "Fy",
        "fu": "Fu",
        "iv": "rz",
        "iv1": "rz1",
        "iy": "rx",
        "iy1": "rx1",
        "r": "R",
        "λv": "L/rz",
        "λy": "L/rx",
        "λ": "L/r",
        "Anet": "An",
    }
    tabulated = {"λv": "L/rz", "λy": "L/rx", "KL/r": "KL/r", "w/t": "w/t", "Fcr": "Fcr", "Fa": "Fa"}
    staad_code = "ASCE"

    bolt_table: ClassVar[Mapping[str, Bolt]] = BOLTS
    usual_climber = 250 * NEWTONS["lbf"]
    # The column curve leaves no reserve when many legs sit on it at once.
    usual_targets = {"leg": 0.9}
    # With ball joints, two equally compressed diagonals carry only 0.86 of what the curve gives.
    caps_crossed_diagonals = True
    crossing_rule = CrossingRule(holding=0.2, own=1.0, partner=0.0)
    notional_rule = NotionalRule(base=0.005, slope=1 / 6000, least=0.015, most=0.025)

    code: Literal["asce10"]
    bolt_sizes: list[BoltSize] = Field(["5/8", "3/4"], min_length=1, description="In inches")
    bolt_grade: BoltGrade = "A394-0"

    _has_reserve: bool = PrivateAttr(False)

    def with_reserve(self) -> Self:
        """Return these rules with each leg's aim held to Eurocode's curve b, for its crookedness.

        The column curve lies up to a third above curve b, and the usual target covers a tenth.
        """
        reserved = self.model_copy()
        reserved._has_reserve = True
        return reserved

    def section_capacities(self, members: Members) -> Capacities:
        """Return the limits on w/t and on the thickness."""
        thinnest = given(THINNEST, "tmin", "least thickness", "length")
        proportions = {
            criteria.SECTION_SLENDERNESS: _flat_ratio_utilisation(flat_ratio(members)),
            THICKNESS: _thickness_utilisation(thinnest, members.thickness),
        }
        return Capacities(proportions=proportions)

    def slenderness_utilisation(self, detail: Detail, slenderness: Slenderness) -> Floats:
        """Return KL/r over the role's limit. A leg's K takes no account of eccentric ends."""
        role = str(detail.role)
        if role == "leg":
            detail = replace(detail, eccentric_ends=0)
        ratio = effective_slenderness(detail, slenderness)
        return _slenderness_utilisation(ratio, SLENDERNESS_LIMITS[role], role)

    def tie_slenderness(self, detail: Detail) -> float:
        """Return the greatest L/r of a hanger or a tension-only member."""
        return TENSION_ONLY_SLENDERNESS if detail.tension_only else HANGER_SLENDERNESS

    def buckling(self, members: Members, slenderness: Slenderness) -> Floats:
        """Return the compression capacity A·Fa of 3.6."""
        detail, strength, modulus = members.detail, members.yield_stress, members.material.modulus
        ratio = effective_slenderness(detail, slenderness)
        if members.pairs:  # whose force is concentric, however they are bolted
            concentric = effective_slenderness(replace(detail, eccentric_ends=0), slenderness)
            ratio = where(members.is_double, concentric, ratio)
        critical = local_buckling_stress(flat_ratio(members), strength, modulus)
        euler = _euler_stress(modulus, ratio)
        stress = _column_stress(critical, euler, ratio)
        if self._has_reserve and detail.is_leg:
            crooked = strength * buckling_reduction((strength / euler) ** 0.5)
            stress = np.minimum(stress, crooked / self.usual_targets["leg"])
        return _compression_strength(members, stress)

    def bending_strength(self, members: Members) -> Floats:
        """Return the yield stress."""
        return _yield_stress(members)

    def sizes(self) -> list[str]:
        """Return `bolt_sizes`, smallest first."""
        return [size for size in self.bolt_table if size in self.bolt_sizes]

    def bolt_strengths(self, size: str, diameter: float) -> tuple[float, float]:
        """Return the tensile strength of a bolt's steel, and the shear force that a bolt takes."""
        grade = self.bolt_grade
        tensile, shear = BOLT_GRADES[grade]
        tensile = given(tensile, "Fub", f"tensile strength of {grade}", "stress", BOLT_DATA)
        shear = given(shear, "Fv", f"shear strength of {grade}", "stress", BOLT_DATA)
        return tensile, _bolt_shear(shear, _root_area(BOLTS[size], diameter))

    def hole_widths(self, diameter: float) -> tuple[float, float]:
        """Return the diameter of a punched hole, and the width that is deducted for it."""
        return _hole(diameter), _deducted_width(diameter)

    def bolt_line(self, members: Members, size: str) -> BoltLine:
        """Return the least end distance and pitch with which a bolt takes its full force."""
        return _bolt_line(members, self._bolt_in_leg(members, size))

    def joint(self, members: Members, count: Count, size: str) -> Joint:
        """Return the net section and block shear of 3.10, and the bolts of chapter 4."""
        detail, bolt = members.detail, self._bolt_in_leg(members, size)
        hole = self.hole_widths(bolt.diameter)[1]
        share = 0.9 if detail.eccentric_ends else 1.0
        sheared = _sheared_length(_bolt_line(members, bolt), bolts_in_line(detail, count), hole)
        tension = {
            criteria.NET_SECTION: _net_strength(members, share, net_area(members, hole)),
            BLOCK_SHEAR: _block_shear(members, detail.bolted_legs, sheared, bolt.edge, hole),
        }
        return Joint(tension, _strength_of_bolts(count, bolt.force), bolt.fit)

    def _bolt_in_leg(self, members: Members, size: str) -> _BoltInLeg:
        fu, t = members.tensile_strength, members.thickness
        diameter = bolt_diameter(self.bolt_table[size])
        hole, least = self.hole_widths(diameter)[0], _least_edge(diameter, t)
        edge, fit = edge_distance(members, hole, diameter, self.root_clearance, least)
        tensile, shear = self.bolt_strengths(size, diameter)
        force = _force_on_a_bolt(bearing(fu, tensile, diameter, t), shear, edge, fu, t)
        return _BoltInLeg(diameter, force, edge, fit)


# The section


@formula("w/t", "flat width over thickness", "(b − t − r)/t", clause=LOCAL)
def flat_ratio(members: Members) -> Floats:
    """Return w/t, a leg's flat width over its thickness. An unknown root radius is a safe zero."""
    return (members.width - members.thickness - members.fillet_radius) / members.thickness


@formula("U", "w/t over its limit", "ratio/25", clause=FLAT)
def _flat_ratio_utilisation(ratio: Floats) -> Floats:
    return ratio / 25


@formula("U", "least thickness over the one given", "least/t")
def _thickness_utilisation(least: float, t: Floats) -> Floats:
    return least / t


@formula("fd", "strength in bending", "fy", "stress")
def _yield_stress(members: Members) -> Floats:
    return members.yield_stress


def local_buckling_stress(ratio: Floats, fy: Floats, modulus: float) -> Floats:
    """Return Fcr of 3.7.3: the yield stress, reduced if the `ratio` w/t is large."""
    limit = _flat_ratio_limit(fy)
    elastic = depending_on(_elastic_plate(modulus, ratio), limit)
    return where(np.real(ratio) <= 1.8 * limit, _inelastic_plate(ratio, limit, fy), elastic)


@formula("(w/t)lim", "its limit for full yield", "80/√(fy/ksi)", clause=LOCAL)
def _flat_ratio_limit(fy: Floats) -> Floats:
    return 80 / (fy / KSI) ** 0.5


@formula("Fcr", "as w/t ≤ 1.8·(w/t)lim", "min(1.677 − 0.677·ratio/limit, 1)·fy", "stress", LOCAL)
def _inelastic_plate(ratio: Floats, limit: Floats, fy: Floats) -> Floats:
    return np.minimum(1.677 - 0.677 * ratio / limit, 1) * fy


@formula("Fcr", "as w/t > 1.8·(w/t)lim", "0.0332·π²·E/ratio²", "stress", LOCAL)
def _elastic_plate(E: float, ratio: Floats) -> Floats:
    return 0.0332 * np.pi**2 * E / np.maximum(ratio, 1) ** 2


# Compression


def effective_slenderness(detail: Detail, slenderness: Slenderness) -> Floats:
    """Return KL/r of 3.7.4: the slenderness, adjusted for eccentric and restrained ends."""
    if detail.bracing == "staggered":
        slenderness = slenderness._replace(parallel=_staggered(slenderness.parallel))
    ratio = slenderness.greatest
    if detail.role == "leg" and not detail.eccentric_ends:
        return _concentric_leg(ratio)
    stocky = STOCKY_CURVES[detail.eccentric_ends](ratio)
    slender = SLENDER_CURVES[detail.restrained_ends](ratio)
    return where(np.real(ratio) <= 120, stocky, slender)


@formula("λs", "with staggered bracing", "1.2·ratio", clause=CURVES)
def _staggered(ratio: Floats) -> Floats:
    return 1.2 * ratio


@formula("KL/r", "of a concentric leg", "ratio")
def _concentric_leg(ratio: Floats) -> Floats:
    return ratio


def _curve(constant: float, factor: float, meaning: str) -> Callable[[Floats], Floats]:
    """Return the formula KL/r = constant + factor·L/r."""
    text = f"{constant} + {factor}·ratio".removeprefix("0 + ")

    @formula("KL/r", meaning, text, clause=CURVES)
    def effective(ratio: Floats) -> Floats:
        return constant + factor * ratio

    return effective


STOCKY_CURVES = (
    _curve(0, 1.0, "as L/r ≤ 120; eccentric ends: 0"),
    _curve(30, 0.75, "as L/r ≤ 120; eccentric ends: 1"),
    _curve(60, 0.5, "as L/r ≤ 120; eccentric ends: 2"),
)
SLENDER_CURVES = (
    _curve(0, 1.0, "as L/r > 120; restrained ends: 0"),
    _curve(28.6, 0.762, "as L/r > 120; restrained ends: 1"),
    _curve(46.2, 0.615, "as L/r > 120; restrained ends: 2"),
)


@formula("U", "slenderness over the limit for {role} members", "ratio/limit", clause=SLENDER)
def _slenderness_utilisation(ratio: Floats, limit: float, role: str) -> Floats:
    return ratio / limit


@formula("Fe", "Euler's stress", "π²·E/ratio²", "stress", COLUMN)
def _euler_stress(E: float, ratio: Floats) -> Floats:
    return np.pi**2 * E / ratio**2


def _column_stress(critical: Floats, euler: Floats, ratio: Floats) -> Floats:
    """Return Fa. KL/r ≤ Cc is the same as an Euler stress of at least half of Fcr."""
    elastic = depending_on(_elastic_column(euler, ratio), critical)
    return where(euler.real >= critical.real / 2, _inelastic_column(critical, euler), elastic)


@formula("Fa", "as Fe ≥ Fcr/2, or KL/r ≤ Cc", "critical·(1 − critical/(4·euler))", "stress", COLUMN)
def _inelastic_column(critical: Floats, euler: Floats) -> Floats:
    return critical * (1 - critical / (4 * euler))


@formula("Fa", "as Fe < Fcr/2, or KL/r > Cc", "π²·E/ratio²", "stress", COLUMN)
def _elastic_column(euler: Floats, ratio: Floats) -> Floats:
    return euler


@formula("Pc", "compression strength", "A·stress", "force", COLUMN)
def _compression_strength(members: Members, stress: Floats) -> Floats:
    return members.area * stress


# Bolts


@formula("d0", "diameter of the hole", "d + inch/16", "length")
def _hole(d: float) -> float:
    return d + INCH / 16


@formula("dh", "width deducted for a hole", "d + inch/8", "length", TENSION)
def _deducted_width(d: float) -> float:
    return d + INCH / 8


@formula("emin", "least edge distance", "0.85·max(1.3·d, t + d/2)", "length", FASTENERS)
def _least_edge(d: float, t: Floats) -> Floats:
    return 0.85 * np.maximum(1.3 * d, t + d / 2)


@formula("Ar", "root area of the bolt", "π/4·(d − 1.3·inch/bolt.threads)²", "area", BOLT_DATA)
def _root_area(bolt: InchBolt, d: float) -> float:
    return np.pi / 4 * ((bolt.inches - 1.3 / bolt.threads) * INCH) ** 2


@formula(
    "V", "shear of a bolt", "floor(strength·area/step)·step", "force", BOLT_DATA, step=SHEAR_STEP
)
def _bolt_shear(strength: float, area: float) -> float:
    return strength * area // SHEAR_STEP.value * SHEAR_STEP.value


@formula("B", "bearing at a bolt", "1.5·min(fu, of_bolt)·d·t", "force", FASTENERS)
def bearing(fu: Floats, of_bolt: float, d: float, t: Floats) -> Floats:
    """Return the bearing capacity at one bolt, by the weaker of the member's steel and its own."""
    return 1.5 * np.minimum(fu, of_bolt) * d * t


@formula(
    "P",
    "what a bolt takes, at this edge",
    "min(bearing, shear, edge/0.85·fu·t/1.2)",
    "force",
    FASTENERS,
)
def _force_on_a_bolt(bearing: Floats, shear: float, edge: Floats, fu: Floats, t: Floats) -> Floats:
    """The edge distance must be 0.85 of the end distance that the force calls for."""
    return np.minimum(np.minimum(bearing, shear), edge / 0.85 * fu * t / 1.2)


def _bolt_line(members: Members, bolt: _BoltInLeg) -> BoltLine:
    figures = bolt.force, members.tensile_strength, bolt.diameter, members.thickness
    return BoltLine(end_distance(*figures), _pitch(*figures))


@formula("e1", "end distance", "max(1.2·force/(fu·t), 1.3·d, t + d/2)", "length", FASTENERS)
def end_distance(force: Floats, fu: Floats, d: float, t: Floats) -> Floats:
    """Return the least end distance of a punched hole, for this force on its bolt."""
    return np.maximum(1.2 * force / (fu * t), np.maximum(1.3 * d, t + d / 2))


@formula("p1", "pitch", "max(1.2·force/(fu·t) + 0.6·d, d + inch/8)", "length", FASTENERS)
def _pitch(force: Floats, fu: Floats, d: float, t: Floats) -> Floats:
    return np.maximum(1.2 * force / (fu * t) + 0.6 * d, d + INCH / 8)


@formula("Pj", "strength of the bolts", "count·force", "force", FASTENERS)
def _strength_of_bolts(count: Count, force: Floats) -> Floats:
    return count * force


# Tension


@formula("Pt", "strength of the net section", "share·fy·area", "force", TENSION)
def _net_strength(members: Members, share: float, area: Floats) -> Floats:
    return share * members.yield_stress * area


@formula(
    "Lv,net",
    "net length in shear",
    "line.end_distance + (bolts − 1)·line.pitch − (bolts − 0.5)·hole",
    "length",
    TENSION,
)
def _sheared_length(line: BoltLine, bolts: Count, hole: float) -> Floats:
    return line.length(bolts) - (bolts - 0.5) * hole


@formula("Pb", "block shear", "lines·t·(0.6·fu·sheared + fy·(edge − hole/2))", "force", TENSION)
def _block_shear(
    members: Members, lines: int, sheared: Floats, edge: Floats, hole: float
) -> Floats:
    in_shear = 0.6 * members.tensile_strength * sheared
    in_tension = members.yield_stress * (edge - hole / 2)
    return lines * members.thickness * (in_shear + in_tension)
