"""What a rule set is: a function from members to their capacities."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np
from pydantic import BaseModel, ConfigDict

from towerray.model import Catalog, Floats, Indices, Material, Problem
from towerray.units import Units


@dataclass(frozen=True, eq=False)
class Members:
    """Members of one role, in SI. The arrays broadcast against each other."""

    role: str | None
    material: Material
    units: Units  # those of the rule set's own parameters
    length: Floats
    area: Floats
    radius: Floats
    width: Floats
    thickness: Floats

    @classmethod
    def of(cls, problem: Problem, role: str | None, sections: Indices, length: Floats) -> "Members":
        catalog = problem.catalog
        return cls(
            role,
            problem.material,
            problem.units,
            length,
            catalog.area[sections],
            catalog.radius[sections],
            catalog.width[sections],
            catalog.thickness[sections],
        )


@dataclass(frozen=True, eq=False)
class Limits:
    """Checks by name: capacities in newtons, and utilisations that no force enters."""

    tension: dict[str, Floats]
    compression: dict[str, Floats]
    proportions: dict[str, Floats] = field(default_factory=dict)

    @classmethod
    def gather(cls, members: int, parts: Sequence[tuple[Indices, "Limits"]]) -> "Limits":
        """Merge the limits of disjoint sets of members. A check that a set lacks cannot bind it."""
        whole = cls({}, {}, {})
        for chosen, part in parts:
            for merged, checks, idle in (
                (whole.tension, part.tension, np.inf),
                (whole.compression, part.compression, np.inf),
                (whole.proportions, part.proportions, 0.0),
            ):
                for name, figures in checks.items():
                    merged.setdefault(name, np.full(members, idle))[chosen] = figures
        return whole

    def utilisations(self, pull: Floats, push: Floats) -> dict[str, Floats]:
        """Under these factored tensions and compressions, both positive."""
        return {
            **{name: pull / capacity for name, capacity in self.tension.items()},
            **{name: push / capacity for name, capacity in self.compression.items()},
            **self.proportions,
        }


class RuleSet(BaseModel):
    """The `rules:` entry of a problem file, and the formulas that it selects."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)

    needs_roles: ClassVar[bool] = False
    not_checked: ClassVar[tuple[str, ...]] = ()

    code: str

    @abstractmethod
    def limits(self, members: Members) -> Limits:
        """Keep to arithmetic that is valid on complex arrays: derivatives use a complex step."""

    def unmet_needs(self, material: Material, catalog: Catalog) -> dict[str, str]:
        """What the rest of the file lacks for these rules: top-level key -> cause and remedy."""
        return {}
