"""The compiled problem: frozen arrays in SI units, the same for a tower and for any truss.

A plane truss is stored in three dimensions, with z = 0 and every node fixed in z.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from towerray.units import Units

if TYPE_CHECKING:
    from scipy.sparse import csr_array

    from towerray.rules.base import RuleSet

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

AXES = "xyz"
ROLES = ("leg", "bracing", "redundant")
NO_SECTION = -1


@dataclass(frozen=True, eq=False)
class Catalog:
    """The sections on offer. A property that the catalog does not give is NaN."""

    labels: tuple[str | float, ...]  # as a design file names them: a name, or an area in file units
    area: Floats
    radius: Floats  # least radius of gyration
    width: Floats
    thickness: Floats


@dataclass(frozen=True)
class Material:
    modulus: float
    density: float
    yield_stress: float | None


@dataclass(frozen=True, eq=False)
class Variables:
    """Geometry variables. They keep the file's units, so a design is stored without rounding."""

    names: tuple[str, ...]
    start: Floats
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class Design:
    values: Floats  # one for each geometry variable
    sections: Indices  # a catalog row for each group


@dataclass(frozen=True, eq=False)
class Problem:
    """A structure with its loads and rules, ready to be checked or optimized."""

    name: str
    units: Units
    document: Mapping[str, Any]  # plain JSON in the `truss:` form; compiles to this very problem
    dimensions: int
    variables: Variables
    node_names: tuple[str, ...]
    origin: Floats  # (nodes, 3): the coordinates when every variable is zero
    placement: csr_array  # (3 * nodes, variables): metres moved by one unit of each variable
    fixed: Flags  # (nodes, 3)
    ends: Indices  # (members, 2), listed group by group
    member_group: Indices
    group_names: tuple[str, ...]
    group_roles: tuple[str | None, ...]
    start_sections: Indices  # NO_SECTION where the file gives none
    catalog: Catalog
    material: Material
    self_weight: bool  # acts down axis `dimensions - 1`
    hypothesis_names: tuple[str, ...]
    loads: Floats  # (hypotheses, nodes, 3), without self weight
    safety_factors: Floats
    rules: RuleSet
    displacement_limits: Floats  # (nodes, 3): the tightest limit, or infinity

    def coordinates(self, values: Floats) -> Floats:
        return self.origin + (self.placement @ values).reshape(-1, 3)

    def spans(self, values: Floats) -> Floats:
        """The vector from each member's first node to its second."""
        points = self.coordinates(values)
        return points[self.ends[:, 1]] - points[self.ends[:, 0]]

    def lengths(self, values: Floats) -> Floats:
        return np.linalg.norm(self.spans(values), axis=1)

    def member_masses(self, design: Design) -> Floats:
        areas = self.catalog.area[design.sections][self.member_group]
        return self.material.density * areas * self.lengths(design.values)

    def start_design(self) -> Design:
        """The file's design, with the heaviest section in each group that names none."""
        heaviest = int(self.catalog.area.argmax())
        sections = np.where(self.start_sections == NO_SECTION, heaviest, self.start_sections)
        return Design(self.variables.start.copy(), sections)
