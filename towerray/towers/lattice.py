"""Nodes whose coordinates are linear in the variables, and the members between them.

Corners 0 to 3 lie at (+x, +y), (-x, +y), (-x, -y) and (+x, -y). Face f joins corners f and f + 1.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

from towerray.towers.kinds import GROUP_ROLES

Terms = dict[str, float]  # variable, or "" for the constant -> coefficient

CORNER_SIGNS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


class Level(NamedTuple):
    """The body's width along x and along y at one level, and that level's elevation."""

    across: Terms
    along: Terms
    elevation: Terms


class WindFace(NamedTuple):
    """What the wind sees along one axis. The outline's first edge belongs to another face."""

    axis: str
    outline: list[str]
    behind: list[str]


class GroupPlace(NamedTuple):
    """What a group such as `body.p2.leg` is, so that nothing need take its name apart."""

    module: str  # the label of its module or extension: `body`
    within: str  # its name in that module: `p2.leg`
    kind: str  # `leg`

    @property
    def role(self) -> str:
        """The role that a rule set checks the group in."""
        return GROUP_ROLES[self.kind]


def blend(*parts: tuple[float, Terms]) -> Terms:
    """Return the sum of linear expressions, each given as (weight, terms)."""
    total: Terms = {}
    for weight, terms in parts:
        for name, factor in terms.items():
            total[name] = total.get(name, 0.0) + weight * factor
    return total


def tidy(terms: Terms) -> Terms:
    """Round the factors of a linear expression, and drop those that are zero."""
    return {name: rounded(factor) for name, factor in terms.items() if abs(factor) > 1e-13}


@lru_cache(maxsize=4096)
def rounded(number: float) -> float:
    """Round to twelve digits, so that 0.3 times 10.8 is written 3.24."""
    return float(f"{number:.12g}")


@dataclass
class Lattice:
    """A tower under construction: nodes by name, members by group, in the file's units."""

    nodes: dict[str, list[Terms]] = field(default_factory=dict)
    members: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    places: dict[str, GroupPlace] = field(default_factory=dict)  # of every group
    crossings: list[list[tuple[str, str]]] = field(default_factory=list)
    faces: list[WindFace] = field(default_factory=list)
    arm_tips: list[str] = field(default_factory=list)
    apexes: list[str] = field(default_factory=list)
    own_groups: dict[str, list[str]] = field(default_factory=dict)  # those that carry each tip
    staggered: set[str] = field(default_factory=set)  # groups of legs braced face by face in turn
    runs: set[str] = field(default_factory=set)  # groups of bracing that runs through flat joints
    middles: dict[tuple[str, str], str] = field(default_factory=dict)  # by the edge's corners
    tags: dict[int, str] = field(default_factory=dict)  # what stands for a named level's number
    starts: dict[str, float] = field(default_factory=dict)  # of every variable
    derived: dict[str, dict[str, Any]] = field(default_factory=dict)  # as in the `truss:` form

    def corners(self, level: int) -> list[str]:
        """Return the names of a level's four corner nodes."""
        return [f"L{self.tags.get(level, level)}.{corner}" for corner in range(4)]

    def add_level(self, number: int, level: Level) -> None:
        """Add the four corner nodes of a level."""
        across, along, elevation = level
        for node, (x, y) in zip(self.corners(number), CORNER_SIGNS, strict=True):
            self.nodes[node] = [blend((x / 2, across)), blend((y / 2, along)), elevation]

    def add_attachment(self, node: str, x: Terms, elevation: Terms) -> str:
        """Add a node in the plane y = 0, and return its name."""
        self.nodes[node] = [x, {}, elevation]
        return node

    def add_blend(self, node: str, weights: dict[str, float]) -> str:
        """Add a node at the weighted mean of others, and return its name."""
        self.nodes[node] = [
            blend(*((weight, self.nodes[other][axis]) for other, weight in weights.items()))
            for axis in range(3)
        ]
        return node

    def add_between(self, node: str, start: str, end: str, share: float) -> str:
        """Add a node at a share of the way from `start` to `end`, and return its name."""
        return self.add_blend(node, {start: 1 - share, end: share})

    def divide(self, start: str, end: str, parts: int, prefix: str) -> list[str]:
        """Cut a line into equal parts, and return its nodes from `start` to `end`."""
        inner = [
            self.add_blend(f"{prefix}.{i}", {start: (parts - i) / parts, end: i / parts})
            for i in range(1, parts)
        ]
        return [start, *inner, end]

    def point(self, node: str) -> list[Terms]:
        """Return a node's three coordinates, rounded."""
        return list(map(tidy, self.nodes[node]))

    def start_point(self, node: str) -> list[float]:
        """The node's coordinates in the start design."""
        return [
            sum(factor * (self.starts[name] if name else 1) for name, factor in terms.items())
            for terms in self.nodes[node]
        ]

    def distance(self, one: str, other: str) -> float:
        """Return the distance between two nodes in the start design."""
        return math.dist(self.start_point(one), self.start_point(other))

    def add_faces(self, bottom: Sequence[str], top: Sequence[str]) -> None:
        """Add the wind faces from four corners up to four nodes, which need not differ."""
        for axis, front, back in (("x", (3, 0), (2, 1)), ("y", (0, 1), (3, 2))):
            outline, behind = (
                list(dict.fromkeys([bottom[a], bottom[b], top[b], top[a]]))
                for a, b in (front, back)
            )
            self.faces.append(WindFace(axis, outline, behind))


@dataclass(frozen=True)
class Assembly:
    """A module or a piece of one, whose groups and own nodes are named `<label>.<name>`."""

    lattice: Lattice
    label: str
    module: str = field(default="", kw_only=True)  # of a piece: the label of its module

    def name(self, name: str) -> str:
        """Return the full name of one of its groups or nodes."""
        return f"{self.label}.{name}"

    def within(self, name: str) -> "Assembly":
        """Return a piece of it, such as one panel or one arm."""
        return Assembly(self.lattice, self.name(name), module=self.module or self.label)

    def join(self, group: str, pairs: Iterable[tuple[str, str]]) -> None:
        """Add a member to a group for each pair of nodes."""
        name, module = self.name(group), self.module or self.label
        self.lattice.members.setdefault(name, []).extend(pairs)
        self.lattice.places[name] = GroupPlace(module, name.removeprefix(f"{module}."), group)

    def chain(self, group: str, nodes: Sequence[str]) -> None:
        """Add members to a group from each node to the next."""
        self.join(group, pairwise(nodes))

    def ring(self, group: str, nodes: Sequence[str]) -> None:
        """Add members to a group from each node to the next, and from the last to the first."""
        self.chain(group, [*nodes, nodes[0]])


@dataclass(frozen=True)
class Storey(Assembly):
    """Module n in its place, between levels n - 1 and n."""

    number: int
    elevations: tuple[Terms, Terms]  # of its bottom and its top
    reaches: dict[str, Terms] = field(default_factory=dict, kw_only=True)  # of its tips, by side

    @property
    def bottom(self) -> list[str]:
        """The four corner nodes of its lower level."""
        return self.lattice.corners(self.number - 1)

    @property
    def top(self) -> list[str]:
        """The four corner nodes of its upper level."""
        return self.lattice.corners(self.number)
