"""What a rule set is: a function from members to their capacities."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, NamedTuple

import numpy as np
from pydantic import BaseModel, ConfigDict

from towerray.model.arrays import Flags, Floats, Indices
from towerray.model.members import Catalog, Detail, Material, Pairs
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
        pairs = catalog.pairs and Pairs._make(figures[rows] for figures in catalog.pairs)
        return cls(
            detail,
            units,
            length,
            catalog.area[rows],
            catalog.radius[rows],
            pairs.angle_width if pairs else catalog.width[rows],
            catalog.thickness[rows],
            catalog.parallel_radius[rows],
            catalog.root_radius[rows],
            catalog.short_width[rows],
            pairs if pairs and pairs.pairing.any() else None,
            _strengths(catalog, rows, detail.material),
        )

    @property
    def yield_stress(self) -> Floats:
        return self.strengths[0] if self.strengths else np.array(self.material.yield_stress, float)

    @property
    def tensile_strength(self) -> Floats:
        given = self.material.tensile_strength
        return self.strengths[1] if self.strengths else np.array(given, float)

    @property
    def is_unequal(self) -> Flags:
        """Legs within 1 % of each other are equal ones, rounded."""
        return np.asarray(self.short_width.real < 0.99 * self.width.real)

    @property
    def is_double(self) -> Flags:
        return self.pairs.pairing > 0 if self.pairs else np.array(False)

    @property
    def angles(self) -> Indices | int:
        """How many each member is made of."""
        return 1 + self.is_double if self.pairs else 1

    @property
    def one_angle(self) -> "Members":
        """The members with one angle in place of two."""
        if not (pairs := self.pairs):
            return self
        return replace(
            self,
            area=self.area / self.angles,
            radius=np.where(self.is_double, pairs.angle_radius, self.radius),
            parallel_radius=pairs.angle_parallel_radius,
        )

    @property
    def role(self) -> str | None:
        return self.detail.role

    @property
    def material(self) -> Material:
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


@dataclass(frozen=True, eq=False)
class Limits:
    """The checks of some members, by name.

    `tension` and `compression` hold positive capacities in newtons. `proportions` holds the
    utilisations of checks that need no force, such as slenderness. `bending` holds those of a level
    member under a climber, which a slope lowers.
    """

    tension: dict[str, Floats]
    compression: dict[str, Floats]
    proportions: dict[str, Floats] = field(default_factory=dict)
    bending: dict[str, Floats] = field(default_factory=dict)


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


class RuleSet(BaseModel):
    """The `rules:` entry of a problem file, and the formulas that it selects."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    needs_roles: ClassVar[bool] = False
    for_angles: ClassVar[bool] = False  # if so, `limits` takes the two kinds of check on runs
    checks_stability: ClassVar[bool] = False  # unless the file says otherwise
    not_checked: ClassVar[tuple[str, ...]] = ()
    unverified: ClassVar[tuple[str, ...]] = ()  # what was not read in the standard itself
    group_options: ClassVar[tuple[str, ...]] = ()  # the keys of a group's detail that it reads
    usual_targets: ClassVar[Mapping[Any, float]] = {}  # by role, unless the file gives others
    crossing_rule: ClassVar[CrossingRule | None] = None
    notional_rule: ClassVar[NotionalRule | None] = None

    code: str

    @abstractmethod
    def limits(self, members: Members) -> Limits:
        """Return the capacities and proportion checks of members that share one detail.

        Derivatives use a complex step, so the arrays may be complex: compare `.real`, avoid `abs`.
        """

    def with_reserve(self) -> "RuleSet":
        """The rules that a search sizes by, unless the file has its own target for the legs."""
        return self

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Return what the file lacks for these rules, as top-level key -> cause and remedy."""
        return {}
