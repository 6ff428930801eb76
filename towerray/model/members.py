"""What members are made of, and how each is checked."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum, IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from towerray.model.arrays import Floats, Indices

ROLES = ("leg", "bracing", "redundant")
NO_SECTION = -1
# The keys of a group that bear on its `Detail`, and that a rule set may or may not read
DETAIL_OPTIONS: tuple[str, ...] = (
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


class Pairing(IntEnum):
    """How the angles of a section lie."""

    SINGLE = 0
    BACK_TO_BACK = 1
    CRUCIFORM = 2  # heel to heel
    SHORT_LEGS = 3  # back to back, with the short legs together


PAIRINGS = {"back-to-back": Pairing.BACK_TO_BACK, "cruciform": Pairing.CRUCIFORM}


class Pairs(NamedTuple):
    """What double angles add to a catalog, with an entry for every section, in metres."""

    pairing: Indices
    angle_width: Floats  # these three are of one angle
    angle_radius: Floats
    angle_parallel_radius: Floats
    through_radius: Floats  # of gyration, about the axis through both angles
    between_radius: Floats  # about the axis between them, as if they were one piece
    shear_offset: Floats  # from the centroid to the shear centre


@dataclass(frozen=True, eq=False)
class Catalog:
    """The sections on offer: one entry of each array for each, in SI. A missing property is NaN."""

    labels: tuple[str | float, ...]  # as a design file names them: a name, or an area in file units
    area: Floats
    radius: Floats  # least radius of gyration
    width: Floats  # that the wind sees: an angle's long leg, or the whole of a double angle
    thickness: Floats
    parallel_radius: Floats  # of gyration, about an axis parallel to a leg
    root_radius: Floats
    short_width: Floats  # less than `width` for an unequal angle
    pairs: Pairs | None = None  # if any section is a double angle
    steels: tuple[Material | None, ...] = ()  # if any has a grade of its own

    @cached_property
    def breadth(self) -> Floats:
        """The width that takes wind and ice: `width`, or else that of a thin equal angle.

        Such an angle is 5.1 times as wide as its least radius of gyration, and 3·√area wide at a
        width of 17.5 thicknesses. The greater counts.
        """
        stand_in = np.fmax(5.1 * self.radius, 3 * np.sqrt(self.area))
        return np.where(np.isnan(self.width), stand_in, self.width)

    def steel(self, row: int) -> Material | None:
        """Return a section's own steel, or None if it has that of its group."""
        return self.steels[row] if self.steels else None


@dataclass(frozen=True)
class Material:
    """A material's properties: the density in kg/m³, and the others in pascals."""

    modulus: float
    density: float
    yield_stress: float | None
    tensile_strength: float | None = None
    grade: str | None = None
    when_thicker: tuple[tuple[float, float], ...] = ()  # above each thickness, the yield stress

    def yield_at(self, thickness: Floats) -> Floats:
        """Return the yield stress of plates this thick, in metres. NaN if there is none."""
        stress = np.full(np.shape(thickness), self.yield_stress, float)
        for limit, lower in self.when_thicker:
            stress = np.where(thickness > limit * (1 + 1e-9), lower, stress)
        return stress


class CheckKind(Enum):
    """Which of a member's checks a detail stands for. What each guards against is a `Failure`."""

    PLAIN = "plain"  # all of them
    CROSSED = "crossed"  # all but buckling, which the next two check
    TO_CROSSING = "to crossing"
    WHOLE_LENGTH = "whole length"
    OUT_OF_PLANE = "out of plane"  # buckling of a continuous strut that is braced in one plane
    STRUT_SLENDERNESS = "strut slenderness"  # of the same strut
    STRUT_CLIMBER = "strut climber"  # on such a strut, if nothing holds its joints up
    NOTIONAL = "notional"  # the force with which it holds another member


@dataclass(frozen=True)
class Bolt:
    """One size of bolt. A rule set extends it with the figures that its formulas need."""

    size: str  # as a file names it, in capitals and without spaces: M16 or 3/4
    diameter: float  # in metres


class EndBolts(NamedTuple):
    """The bolts at each end of a member, and in each angle of a double one."""

    number: int
    size: str  # a key of the rule set's `bolt_table`


@dataclass(frozen=True)
class Detail:
    """All that a capacity depends on, besides the section and the length."""

    role: str | None
    material: Material
    eccentric_ends: int = 0  # bolted by one leg
    restrained_ends: int = 0
    single_bolt_ends: int = 0
    weak_length: float = 1.0  # buckling lengths, as multiples of the length
    parallel_length: float = 1.0
    through_length: float | None = None  # for the axis through two angles, in place of the last
    jointed_ends: int = 2  # at the others, the bar runs on into the next member
    to_crossing: bool = False  # one end is the crossing of an X, which is no joint
    bracing: str | None = None  # of a leg: symmetrical or staggered
    is_leg: bool = False  # by its role or by where it stands, so that its ends earn it nothing
    check_kind: CheckKind = CheckKind.PLAIN
    bolts: EndBolts | None = None  # None while they are not chosen: then the strongest that fit
    tension_only: bool = False  # it goes slack, so it is never compressed
    pinned_strut: bool = False  # a continuous strut of it stays under a pinned bar's Euler load
    # It may be more slender than a strut, if nothing then compresses it. None until that is found.
    hanger: bool | None = False
    long_leg_bolted: bool = False  # of an unequal angle that is bolted by one leg

    @property
    def bolted_legs(self) -> int:
        """How many legs of an angle are bolted. Each has one line of bolts."""
        return 1 if self.eccentric_ends else 2

    def with_bolts(self, bolts: EndBolts) -> Detail:
        """Return the detail with these bolts. One bolt restrains nothing, and weakens a strut."""
        if bolts.number > 1:
            return replace(self, bolts=bolts)
        ends = min(self.eccentric_ends, 1) if self.to_crossing else 2
        return replace(self, bolts=bolts, single_bolt_ends=ends, restrained_ends=0)
