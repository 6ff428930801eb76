"""A truss as bare centre lines, and the straight bars that its members make up."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from towerray.mechanics.continuity import members_at_nodes, through_pairs
from towerray.model import Flags, Floats, Indices

MOST_KINK = 0.12  # rad; a sharper turn is meant, however short the members are
EDGE_LEAN = 0.2  # above this lean, a node is braced in two planes


@dataclass(frozen=True, eq=False)
class Wires:
    """A truss as centre lines, in the file's unit with z up. A plane one stands in xz."""

    points: Floats
    ends: Indices
    supported: Flags
    loaded: Flags
    is_plane: bool
    tolerance: float
    metres: float  # the size of the unit

    @cached_property
    def meeting(self) -> list[list[int]]:
        """The members at each node."""
        return members_at_nodes(self.ends, len(self.points))

    @cached_property
    def _numbers(self) -> dict[tuple[int, int], int]:
        pairs = self.ends.tolist()
        return {key: i for i, (a, b) in enumerate(pairs) for key in ((a, b), (b, a))}

    def member(self, one: int, other: int) -> int:
        """The member between two nodes, or -1."""
        return self._numbers.get((one, other), -1)

    def along(self, nodes: list[int]) -> list[int]:
        """The members from each of these nodes to the next."""
        return [self.member(*pair) for pair in pairwise(nodes)]

    def neighbours(self, node: int) -> list[int]:
        """The nodes at the far ends of a node's members."""
        return [int(self.ends[member].sum()) - node for member in self.meeting[node]]

    @cached_property
    def on_an_edge(self) -> Flags:
        """The nodes that are braced in every direction, as where two faces meet."""
        return np.asarray(leans(self.points, self.ends)[:, int(self.is_plane)] > EDGE_LEAN)


class Bar(NamedTuple):
    """Members in one straight line, from the lower end to the upper."""

    nodes: list[int]
    members: list[int]

    @property
    def ends(self) -> list[int]:
        """The lower end and the upper."""
        return [self.nodes[0], self.nodes[-1]]

    @property
    def inner(self) -> list[int]:
        """The nodes between the ends."""
        return self.nodes[1:-1]


def leans(points: Floats, ends: Indices) -> Floats:
    """(nodes, 3), rising: the first is 0 at a planar joint, and the second at a collinear one."""
    rays = np.diff(points[ends], axis=1)
    rays /= np.linalg.norm(rays, axis=2, keepdims=True)
    spread = np.zeros((len(points), 3, 3))
    np.add.at(spread, ends, (rays.swapaxes(1, 2) @ rays)[:, None])
    return np.sqrt(np.linalg.eigvalsh(spread).clip(0))


def off_line(points: Floats, first: Floats, last: Floats) -> Floats:
    """The distance of each point from the line through `first` and `last`."""
    span = last - first
    area = np.linalg.norm(np.cross(points - first, span), axis=-1)
    return np.asarray(area / np.maximum(np.linalg.norm(span, axis=-1), 1e-300))


def corners_of(path: Floats, tolerance: float) -> list[int]:
    """The points of a path between which it is straight, by the Douglas-Peucker method."""

    def misses(first: int, last: int) -> Floats:
        return off_line(path[first:last], path[first], path[last])

    if len(path) == 2:
        return [0, 1]
    found, open_parts = {0, len(path) - 1}, [(0, len(path) - 1)]
    while open_parts:
        first, last = open_parts.pop()
        if last - first < 2:
            continue
        off = misses(first, last)
        if off.max() > tolerance:
            worst = first + int(off.argmax())
            found.add(worst)
            open_parts += [(first, worst), (worst, last)]
    # Rounding can make the worst point one in the middle of a straight part.
    kept, ordered = [0], sorted(found)
    for corner, following in pairwise(ordered[1:]):
        if misses(kept[-1], following).max() > tolerance:
            kept.append(corner)
    return sorted({*kept, ordered[-1]})


def straight_bars(wires: Wires, stops: Flags | None = None) -> list[Bar]:
    """Put every member in one bar. No bar runs through a node of `stops`."""
    points, ends = wires.points, wires.ends
    passable = np.ones(len(points), bool)
    if stops is not None:
        passable = ~stops
    pairs = through_pairs(ends, [points], passable, np.ones(len(ends), bool), MOST_KINK)
    beside = ends[pairs[:, 1:]].sum(axis=2) - pairs[:, :1]
    off = off_line(points[pairs[:, 0]], points[beside[:, 0]], points[beside[:, 1]])
    bars = []
    for path in _paths(ends, pairs[off <= wires.tolerance, 0], beside[off <= wires.tolerance]):
        corners = corners_of(points[path], wires.tolerance)
        for first, last in pairwise(corners):
            nodes = path[first : last + 1]
            if points[nodes[0], 2] > points[nodes[-1], 2]:
                nodes.reverse()
            bars.append(Bar(nodes, wires.along(nodes)))
    return bars


def _paths(ends: Indices, nodes: Indices, beside: Indices) -> Iterator[list[int]]:
    """Chain the members, given the two neighbours between which each of `nodes` lies."""
    onward: dict[tuple[int, int], int] = {}
    for node, (one, other) in zip(nodes.tolist(), beside.tolist(), strict=True):
        onward[one, node], onward[other, node] = other, one
    walked: set[frozenset[int]] = set()
    for path in ends.tolist():
        if frozenset(path) in walked:
            continue
        walked.add(frozenset(path))
        for _ in range(2):
            while (path[-2], path[-1]) in onward:
                node = onward[path[-2], path[-1]]
                if frozenset((path[-1], node)) in walked:
                    break
                walked.add(frozenset((path[-1], node)))
                path.append(node)
            path.reverse()
        if path[0] == path[-1]:  # a ring has no line to be measured from
            yield path[-2:]
            path.pop()
        yield path


def levels_of(heights: Floats, tolerance: float) -> Floats:
    """The distinct heights, rising. Those within the tolerance of the next count as their mean."""
    ordered = np.sort(heights)
    level = np.cumsum(np.diff(ordered, prepend=ordered[:1]) > tolerance)
    return np.asarray(np.bincount(level, ordered) / np.bincount(level))
