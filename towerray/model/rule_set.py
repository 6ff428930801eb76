"""What a rule set is: a function from members to their capacities."""

from abc import abstractmethod
from dataclasses import dataclass, field
from typing import ClassVar, NamedTuple

from pydantic import BaseModel, ConfigDict

from towerray.common.units import Units
from towerray.model.arrays import Floats
from towerray.model.members import Catalog, Detail, Material


@dataclass(frozen=True, eq=False)
class Members:
    """Members of one detail, in SI. The arrays broadcast against each other."""

    detail: Detail
    units: Units  # those of the rule set's own parameters
    length: Floats
    area: Floats
    radius: Floats
    width: Floats
    thickness: Floats
    parallel_radius: Floats
    root_radius: Floats
    short_width: Floats  # of the leg that may be the bolted one

    @property
    def role(self) -> str | None:
        return self.detail.role

    @property
    def material(self) -> Material:
        return self.detail.material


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
    crossing_rule: ClassVar[CrossingRule | None] = None
    notional_rule: ClassVar[NotionalRule | None] = None

    code: str

    @abstractmethod
    def limits(self, members: Members) -> Limits:
        """Return the capacities and proportion checks of members that share one detail.

        Derivatives use a complex step, so the arrays may be complex: compare `.real`, avoid `abs`.
        """

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """Return what the file lacks for these rules, as top-level key -> cause and remedy."""
        return {}
