"""Nodes and members in SI units. The nodes are an affine function of the geometry variables.

A plane truss is stored in three dimensions, with z = 0 and every node fixed in z.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from towerray.model.arrays import COMPLEX_STEP, Flags, Floats, Indices, complex_steps


@dataclass(frozen=True, eq=False)
class Variables:
    """Geometry variables. They keep the file's units, so a design is stored without rounding."""

    names: tuple[str, ...]
    start: Floats
    lower: Floats
    upper: Floats
    # A derived variable is a + (b - a)·c/d, with c/d kept within 0 to 1.
    derived_names: tuple[str, ...]
    derived_terms: Floats  # (variables + 1, 4, derived): a, b, c and d; the constant comes last

    def expand(self, values: Floats) -> Floats:
        """The free values followed by the derived ones. Takes stacked and complex values too."""
        if not self.derived_names:
            return values
        terms = self.derived_terms.reshape(len(self.names) + 1, -1)
        parts = values @ terms[:-1] + terms[-1]
        first, last, rise, run = parts.reshape(*values.shape[:-1], 4, -1).swapaxes(0, -2)
        share = np.minimum(np.maximum(rise / np.where(run == 0, np.inf, run), 0), 1)
        return np.concatenate([values, first + (last - first) * share], axis=-1)

    def jacobian(self, values: Floats) -> Floats:
        """(free + derived, free): the derivatives of `expand`."""
        return self.expand(complex_steps(values)).imag.T / COMPLEX_STEP

    def expanded_bounds(self) -> tuple[Floats, Floats]:
        """Return bounds that the free and derived variables keep to, in every design."""
        factors, constants = self.derived_terms[:-1, :2], self.derived_terms[-1, :2]
        middle = np.tensordot((self.lower + self.upper) / 2, factors, 1) + constants
        play = np.tensordot((self.upper - self.lower) / 2, abs(factors), 1)
        return (
            np.concatenate([self.lower, (middle - play).min(axis=0)]),
            np.concatenate([self.upper, (middle + play).max(axis=0)]),
        )

    def dependence(self) -> Flags:
        """(free + derived, free): where the Jacobian can be other than zero."""
        return np.vstack([np.eye(len(self.names), dtype=bool), self.derived_terms[:-1].any(1).T])


@dataclass(frozen=True, eq=False)
class HeldJoints:
    """The joints that are planar or collinear in every design."""

    nodes: Indices
    freedoms: Indices  # 1 for a planar joint; 2 for a collinear one, or 1 in a plane truss
    load_slopes: Floats  # the sine by which a load may point into a free direction
    masters: Indices  # (joints, most), padded with -1
    ranks: Indices  # 0 to 3: whether the master nodes span a point, a line, a plane or space
    is_surrounded: Any  # whether the joint lies in that span, so that moments balance too
    stiffness: float  # of every spring
    through: Indices  # a row (node, member, member) for each bar that runs on through a joint

    @property
    def spring_nodes(self) -> Indices:
        """Each joint and then its master nodes, padded with the joint."""
        joints = self.nodes[:, None]
        return np.hstack([joints, np.where(self.masters < 0, joints, self.masters)])


@dataclass(frozen=True, eq=False)
class Structure:
    """Where the nodes are, and which members join them."""

    dimensions: int
    variables: Variables
    node_names: tuple[str, ...]
    origin: Floats  # (nodes, 3): the coordinates when every variable is zero
    placement: csr_array  # (3 * nodes, free + derived variables): metres moved by one unit of each
    fixed: Flags  # (nodes, 3)
    ends: Indices  # (members, 2), listed group by group
    member_group: Indices
    group_names: tuple[str, ...]
    group_roles: tuple[str | None, ...]
    group_modules: tuple[str, ...]  # the label of the module, or the extension, that has the group
    added_groups: frozenset[str] = frozenset()  # which a design file may leave out
    held: HeldJoints | None = None

    @property
    def is_supported(self) -> Flags:
        """For each node, whether it is fixed in any direction of the structure's plane or space."""
        return np.asarray(self.fixed[:, : self.dimensions].any(axis=1))

    def highest_nodes(self, values: Floats) -> Indices:
        """Return the nodes at the top of the structure."""
        heights = self.coordinates(values)[:, self.dimensions - 1]
        return np.flatnonzero(heights >= heights.max() - 1e-6 * np.ptp(heights))

    def coordinates(self, values: Floats) -> Floats:
        """Return the nodes in metres, as (nodes, 3): origin + placement·expand(values)."""
        return self.origin + (self.placement @ self.variables.expand(values)).reshape(-1, 3)

    def spans(self, values: Floats) -> Floats:
        """Return the vector from each member's first node to its second, as (members, 3)."""
        points = self.coordinates(values)
        return points[self.ends[:, 1]] - points[self.ends[:, 0]]

    def lengths(self, values: Floats) -> Floats:
        """Return each member's length in metres."""
        return np.linalg.norm(self.spans(values), axis=1)

    def directions(self, values: Floats) -> Floats:
        """Return the unit vector along each member, as (members, 3)."""
        spans = self.spans(values)
        return spans / np.linalg.norm(spans, axis=1)[:, None]
