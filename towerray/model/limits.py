"""The limits of a compiled problem that belong to no one member."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from towerray.model.arrays import Flags, Floats, Indices


@dataclass(frozen=True, eq=False)
class SectionLimits:
    """The fabrication limits on which sections the groups may take."""

    allowed: Flags  # (groups, sections): under every limit, and the same for linked groups
    linked_to: Indices  # for each group: the first group that must have the same section
    max_profiles: int | None
    min_thickness: float | None
    min_width: float | None
    # (pairs, 2): a group of legs, and the one that stands on it and may not be heavier
    stacked: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int64))


@dataclass(frozen=True, eq=False)
class Clearance:
    """A conductor that runs along y, hanging `drop` below a node and swinging to either side."""

    node: int
    distance: float
    drop: float
    swing: float  # radians
    members: Indices  # the steel that it must keep away from
    to_surface: bool = False  # or else to the members' centre lines
    is_of_line: bool = False  # the line's data asks for it, and not the file's `clearance`
    shift: float = 0.0  # along x, from the node to the point that the conductor hangs from


@dataclass(frozen=True, eq=False)
class Spacing:
    """A limit on where a cable lies from another, or from the ground.

    The offset (x, z) between them is `terms @ [1, *variables.expand(values)]`, in metres.
    """

    check: str
    subject: str
    terms: Floats  # (2, 1 + expanded variables)
    limit: float  # the least distance or height, or the greatest angle from the vertical
    measure: str  # `distance`, `height` or `angle`

    @property
    def moves(self) -> bool:
        return bool(abs(self.terms[:, 1:]).max(initial=0) > 1e-12)


@dataclass(frozen=True, eq=False)
class ShapeLimits:
    """Limits on the geometry alone: linear ones, which have `names`, and clearances.

    The linear limits have the utilisations `offset + derivatives @ variables.expand(values)`.
    """

    names: tuple[str, ...]
    offset: Floats
    derivatives: Floats
    clearances: tuple[Clearance, ...]
    least_angle: float = 0.0  # radians, at each of the `corners`: (node, brace, held member)
    corners: Indices = field(default_factory=lambda: np.zeros((0, 3), np.int64))
    spacings: tuple[Spacing, ...] = ()


@dataclass(frozen=True, eq=False)
class DisplacementLimits:
    """Limits on the size of displacements, before the safety factors."""

    places: Indices  # 3·node + axis
    limits: Floats  # for each place: the tightest, in metres

    def utilisations(self, moves: Floats) -> Floats:
        """Return |u|/limit, for displacements u of shape (..., places)."""
        return abs(moves) / self.limits

    def slopes(self, moves: Floats) -> Floats:
        """Return the derivative of each utilisation to its displacement: sign(u)/limit."""
        return np.sign(moves) / self.limits


@dataclass(frozen=True, eq=False)
class FootLimits:
    """Limits on the factored reactions along the last axis, in newtons. Infinity is no limit."""

    nodes: Indices
    uplift: float = np.inf
    compression: float = np.inf


@dataclass(frozen=True, eq=False)
class Limits:
    """What a design must keep to, besides its members' rules."""

    displacements: DisplacementLimits
    sections: SectionLimits
    shape: ShapeLimits
    feet: FootLimits | None
    least_buckling_factor: float | None = None  # None if stability is not checked
    neglected_second_order: float = 0.0  # the share of a force that second order may add unchecked
