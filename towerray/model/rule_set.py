"""What a rule set is: a function from members to their capacities."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from towerray.model.arrays import Flags, Floats, Indices
from towerray.model.members import Bolt, Catalog, Detail, EndBolts, Material, Pairs
from towerray.model.units import Units


@dataclass(frozen=True, eq=False)
class Members:
    """Members of one detail, in SI. The arrays broadcast against each other."""

    detail: Detail
    units: Units  # those of the rule set's own parameters
    length: Floats
    area: Floats
    radius: Floats
    width: Floats  # of one angle's long leg
    thickness: Floats
    parallel_radius: Floats
    root_radius: Floats
    short_width: Floats  # of the leg that may be the bolted one
    pairs: Pairs | None = None  # if any is a double angle
    strengths: tuple[Floats, Floats] | None = None  # fy and fu, if the sections bear on them

    @classmethod
    def of(
        cls, catalog: Catalog, rows: Indices, detail: Detail, units: Units, length: Floats
    ) -> "Members":
        """Return members with these rows of the catalog as their sections."""
        width, pairs = catalog.width[rows], None
        if catalog.pairs:
            pairs = Pairs._make(figures[rows] for figures in catalog.pairs)
            width = pairs.angle_width
            if not pairs.pairing.any():
                pairs = None
        return cls(
            detail,
            units,
            length,
            catalog.area[rows],
            catalog.radius[rows],
            width,
            catalog.thickness[rows],
            catalog.parallel_radius[rows],
            catalog.root_radius[rows],
            catalog.short_width[rows],
            pairs,
            _strengths(catalog, rows, detail.material),
        )

    @property
    def yield_stress(self) -> Floats:
        """fy in pascals, or NaN if the steel has none."""
        if self.strengths:
            return self.strengths[0]
        return np.array(self.material.yield_stress, float)

    @property
    def tensile_strength(self) -> Floats:
        """fu in pascals, or NaN if the steel has none."""
        if self.strengths:
            return self.strengths[1]
        return np.array(self.material.tensile_strength, float)

    @property
    def fillet_radius(self) -> Floats:
        """The root radius, or zero where the catalog gives none."""
        return np.where(np.isnan(self.root_radius), 0, self.root_radius)

    @property
    def is_unequal(self) -> Flags:
        """Whether the legs differ. Legs within 1 % of each other are equal ones, rounded."""
        return np.asarray(self.short_width.real < 0.99 * self.width.real)

    @property
    def is_double(self) -> Flags:
        """Whether each member is made of two angles."""
        if not self.pairs:
            return np.array(False)
        return self.pairs.pairing > 0

    @property
    def one_angle(self) -> "Members":
        """The members with one angle in place of two."""
        if not self.pairs:
            return self
        return replace(
            self,
            area=self.area / (1 + self.is_double),
            radius=np.where(self.is_double, self.pairs.angle_radius, self.radius),
            parallel_radius=self.pairs.angle_parallel_radius,
        )

    @property
    def material(self) -> Material:
        """The steel of the members' group. A section's own grade is in `strengths`."""
        return self.detail.material


def _strengths(catalog: Catalog, rows: Indices, usual: Material) -> tuple[Floats, Floats] | None:
    if not (catalog.steels or usual.when_thicker):
        return None
    steels = [catalog.steel(row) or usual for row in rows.tolist()]
    fy, fu = np.empty((2, len(rows)))
    for steel in set(steels):
        own = np.array([other == steel for other in steels])
        fy[own] = steel.yield_at(catalog.thickness[rows[own]])
        fu[own] = steel.tensile_strength or np.nan
    return fy, fu


class Failure(Enum):
    """The kind of a member's check: what it guards against."""

    COMPRESSION = auto()  # crushing, or flexural buckling, under the member's own force
    CROSSED_BUCKLING = auto()  # of two crossed diagonals together, under the forces of both
    TWISTING = auto()  # torsional or torsional-flexural buckling
    TENSION = auto()  # of the steel: yield, the net section or a block that tears out
    BOLTS = auto()  # in shear or bearing
    NOTIONAL_FORCE = auto()  # with which a brace holds another member
    CLIMBER = auto()  # bending under a worker's weight
    KINK = auto()  # axial force with bending, in a bar that is not straight
    SLENDERNESS = auto()  # of the member: its L/r
    PROPORTIONS = auto()  # of the section, or of the room for its bolts

    @property
    def is_flexural(self) -> bool:
        """Whether the capacity is that of a strut which crushes or bows."""
        return self in (Failure.COMPRESSION, Failure.CROSSED_BUCKLING)

    @property
    def is_of_strength(self) -> bool:
        """Whether a load enters the check. A target utilisation applies only to those."""
        return self not in (Failure.SLENDERNESS, Failure.PROPORTIONS)


class Criterion(NamedTuple):
    """One check that a rule set makes of a member."""

    name: str  # as every output shows it
    failure: Failure
    clause: str = ""  # a rule set's `clauses` may give another


@dataclass(frozen=True, eq=False)
class Capacities:
    """What a rule set allows some members, check by check.

    `tension` and `compression` hold positive capacities in newtons. `proportions` holds the
    utilisations of checks that need no force, such as slenderness. `bending` holds those of a level
    member under a climber, which a slope lowers.
    """

    tension: dict[Criterion, Floats] = field(default_factory=dict)
    compression: dict[Criterion, Floats] = field(default_factory=dict)
    proportions: dict[Criterion, Floats] = field(default_factory=dict)
    bending: dict[Criterion, Floats] = field(default_factory=dict)


class CrossingRule(NamedTuple):
    """When a crossed diagonal is also checked for buckling over its whole length.

    Let N be its force and P that of the diagonal it crosses, tension positive. The check uses the
    force own·N + partner·P. It is waived if the partner holds the crossing: P ≥ -holding·N.
    """

    holding: float
    own: float
    partner: float


class NotionalRule(NamedTuple):
    """The share of a member's compression that a brace holds: base + slope·L/r, clamped."""

    base: float
    slope: float
    least: float
    most: float


class GoodPractice(NamedTuple):
    """The rules of good practice that apply beside the checks of strength. By default, none."""

    least_angle: float = 0.0  # of a brace to what it holds, in radians
    leg_order: bool = False  # no leg of the body is heavier than the one below
    climber: bool = False  # a level member carries a worker
    notional_on_bracing: bool = False  # primary bracing holds the legs, as redundants do


class RuleSet(BaseModel):
    """The `rules:` entry of a problem file, and the formulas that it selects.

    A subclass needs only a `code` and `capacities`. The rest of towerray learns all else that it
    needs from the attributes and methods here, and never asks which rule set it has.
    """

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    # What the rule set needs, and what it checks
    is_design_code: ClassVar[bool] = False  # if so, self weight and stability are on by default
    needs_roles: ClassVar[bool] = False
    for_angles: ClassVar[bool] = False  # if so, it checks continuous struts out of their plane
    reads_ends: ClassVar[bool] = False  # how a member is bolted, restrained and braced
    depends_on_slope: ClassVar[bool] = False  # it may return capacities in `bending`
    group_options: ClassVar[tuple[str, ...]] = ()  # the keys of a group's detail that it reads
    usual_targets: ClassVar[Mapping[Any, float]] = {}  # by role, unless the file gives others
    crossing_rule: ClassVar[CrossingRule | None] = None
    notional_rule: ClassVar[NotionalRule | None] = None
    bolt_table: ClassVar[Mapping[str, Bolt]] = {}  # by size, smallest first; none if it has none

    # How its results are worded
    not_checked: ClassVar[tuple[str, ...]] = ()
    unverified: ClassVar[tuple[str, ...]] = ()  # what was not read in the standard itself
    clauses: ClassVar[Mapping[Criterion, str]] = {}  # of the checks that it shares with others
    symbols: ClassVar[Mapping[str, str]] = {}  # the usual symbol -> the standard's own
    tabulated: ClassVar[Mapping[str, str]] = {}  # a step's symbol -> its column in the report
    staad_code: ClassVar[str | None] = None  # what STAAD's CODE command calls it

    code: str

    @abstractmethod
    def capacities(self, members: Members) -> Capacities:
        """Return the capacities and proportion checks of members that share one detail.

        Derivatives use a complex step, so the arrays may be complex: compare `.real`, avoid `abs`.
        """

    @property
    def good_practice(self) -> GoodPractice:
        """The rules of good practice that these rules ask for."""
        return GoodPractice()

    @property
    def stated_stresses(self) -> dict[str, float]:
        """The keys of the entry that are strengths of steel, with their values in its units."""
        return {}

    def clause_of(self, criterion: Criterion) -> str:
        """Return the clause on which a check rests."""
        return self.clauses.get(criterion, criterion.clause)

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Return what the file lacks for these rules, as top-level key -> cause and remedy."""
        return {}

    def with_reserve(self) -> "RuleSet":
        """Return the rules that a search sizes by, unless the file has a target for the legs."""
        return self

    def with_member_buckling(self, material: Material, catalog: Catalog, units: Units) -> "RuleSet":
        """Return rules that keep each strut from buckling, as a check of stability assumes."""
        return self

    def bolt_counts(self, detail: Detail) -> range:
        """Return the numbers of bolts that an end may have. Without bolts, that is 0."""
        return range(1)

    def bolt_choices(self, detail: Detail) -> list[EndBolts]:
        """Return the bolts that an end may have: the fewest first, and of these the smallest."""
        return []

    def joint_strengths(self, members: Members, count: int) -> tuple[Floats, Floats]:
        """Return the tension and the compression, in newtons, that `count` bolts pass on.

        Each is that of the strongest size which fits the leg, or 0 if none does.
        """
        unlimited = np.full(np.shape(members.area), np.inf)
        return unlimited, unlimited

    def joint_utilisations(
        self, members: Members, choices: tuple[EndBolts, ...], pull: Floats, push: Floats
    ) -> Floats:
        """Return (2, choices, members): how far each joint's strength is used, and its room.

        `pull` and `push` are the sizes of the factored tension and compression, in newtons.
        """
        return np.zeros((2, len(choices), len(pull)))

    def stitch_spacing(self, members: Members) -> Floats:
        """Return the widest spacing of a double angle's stitches in metres, or else infinity."""
        return np.full(np.shape(members.area), np.inf)
