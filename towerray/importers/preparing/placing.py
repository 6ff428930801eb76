"""Writes each node in terms of the widths at the bends.

A node of the body keeps its place between the faces, and one inside a straight bar its place on
that bar. Every other node stays where it is.
"""

from collections.abc import Mapping
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import Any

import numpy as np

from towerray.files.expressions import CONSTANT, Linear, linear_text
from towerray.importers.preparing.body import Body
from towerray.importers.preparing.wires import Bar, Wires
from towerray.model import Floats
from towerray.towers import blend, tidy

Point = list[Linear]
Span = tuple[int, int]
STEEP = 0.5  # the sine above which a node on a bar keeps its height


class NodePlacement:
    """Each node's coordinates in the tower's own axes, as linear expressions of the widths.

    Bars come in `ranks`, those to keep straight first.
    `widths` has the two widths of each bend, and `start` the value of each variable in them.
    """

    def __init__(
        self,
        wires: Wires,
        body: Body | None,
        ranks: list[list[Bar]],
        widths: list[list[Linear]],
        start: Mapping[str, float],
    ) -> None:
        self._wires, self._free = wires, set(start)
        self.points: list[Point] = [[{CONSTANT: x} for x in row] for row in wires.points.tolist()]
        self.derived: dict[str, tuple[Linear, Linear, Linear, Linear]] = {}  # from, to, part, whole
        self._derived_names: dict[str, str] = {}
        # The start, and two arbitrary designs near it
        shares = np.random.default_rng(0).uniform(0.7, 1.3, (len(start), 3))
        shares[:, 0] = 1
        self._values = {name: start[name] * row for name, row in zip(start, shares, strict=True)}
        self._values[CONSTANT] = np.ones(3)
        on_legs: set[int] = set()
        if body:
            on_legs = self._place_body(body, widths)
        spans = _carrying_spans(ranks, on_legs)
        for node in _in_order(spans):
            self.points[node] = self._on_bars(node, spans[node])

    def shapes(self) -> Floats:
        """(3, nodes, 3): the nodes at the start, and in two other designs."""
        values = np.array([[self._value(terms) for terms in point] for point in self.points])
        return values.transpose(2, 0, 1)

    def variables_of(self, node: int) -> set[str]:
        """The widths that move a node, directly or through a derived variable."""
        names = {name for terms in self.points[node] for name in terms}
        behind = [terms for name in names & self.derived.keys() for terms in self.derived[name]]
        return names.union(*behind) & self._free

    def derived_entries(self) -> dict[str, dict[str, Any]]:
        """The problem's `derived` variables, which place the crossings of diagonals."""
        return {
            name: {
                "between": [linear_text(first), linear_text(last)],
                "stations": [0.0, linear_text(whole)],
                "at": linear_text(part),
            }
            for name, (first, last, part, whole) in self.derived.items()
        }

    def _value(self, terms: Linear) -> Floats:
        return sum((factor * self._values[name] for name, factor in terms.items()), np.zeros(3))

    def _place_body(self, body: Body, widths: list[list[Linear]]) -> set[int]:
        """Place the nodes between the legs, and return those on them."""
        wires, bends = self._wires, body.heights
        heights = wires.points[:, 2].copy()
        nearest = bends[np.searchsorted(bends[:-1] + np.diff(bends) / 2, heights)]
        heights = np.where(abs(heights - nearest) <= wires.tolerance, nearest, heights)
        halves = body.halves_at(heights)
        places = np.divide(wires.points[:, :2], halves, np.zeros_like(halves), where=halves > 0)
        for normal, in_face in zip(body.normals, body.faces_of(wires).T, strict=False):
            if not wires.is_plane:
                places[in_face] += (1 - places[in_face] @ normal)[:, None] * normal
        on_legs = set()
        for leg, corner in zip(body.legs, body.corners, strict=True):
            places[leg] = corner
            on_legs |= {node for node in leg if heights[node] <= bends[-1]}
        below = (np.searchsorted(bends, heights, "right") - 1).clip(0, len(bends) - 2)
        shares = (heights - bends[below]) / np.diff(bends)[below]
        for node in on_legs.union(np.flatnonzero(body.holds(wires) & ~wires.loaded).tolist()):
            share, (low, high) = shares[node], widths[below[node] : below[node] + 2]
            self.points[node] = [
                *(
                    tidy(blend((place * (1 - share), low[axis]), (place * share, high[axis])))
                    for axis, place in enumerate(places[node] / body.width_per_half)
                ),
                {CONSTANT: float(heights[node])},
            ]
        return on_legs

    def _on_bars(self, node: int, spans: list[Span]) -> Point:
        if len(spans) == 2:
            crossing = self._crossing(*spans)
            if crossing:
                return crossing
        weights = []
        for first, last in spans:
            start, here, end = self._wires.points[[first, node, last]]
            span = end - start
            way = span
            if abs(span[2]) > STEEP * np.linalg.norm(span):
                way = np.array([0, 0, 1])
            share = float((here - start) @ way / (span @ way))
            weights += [((1 - share) / len(spans), first), (share / len(spans), last)]
        return [tidy(blend(*((w, self.points[n][axis]) for w, n in weights))) for axis in range(3)]

    def _crossing(self, one: Span, other: Span) -> Point | None:
        """The crossing of a trapezium's diagonals, which divides them as its parallel sides."""
        a, b = (self.points[node] for node in one)
        for c, d in ((self.points[i], self.points[j]) for i, j in (other, other[::-1])):
            if any(name in self.derived for p in (a, b, c, d) for terms in p for name in terms):
                return None
            sides = [
                [blend((1, p), (-1, q)) for p, q in zip(*pair, strict=True)]
                for pair in ((c, a), (b, d))
            ]
            vectors = np.array([[self._value(terms) for terms in side] for side in sides])
            way = vectors[0, :, 0] / np.linalg.norm(vectors[0, :, 0])
            if abs(np.cross(vectors, way, axisa=1)).max() < 1e-6 * abs(vectors).max():
                part, rest = (tidy(blend(*zip(way, side, strict=True))) for side in sides)
                whole = tidy(blend((1, part), (1, rest)))
                return [self._between(p, q, part, whole) for p, q in zip(a, b, strict=True)]
        return None

    def _between(self, first: Linear, last: Linear, part: Linear, whole: Linear) -> Linear:
        """first + (last - first)·part/whole, as a derived variable unless it is linear."""
        share, slack = self._value(part) / self._value(whole), 1e-7 / self._wires.metres
        values = self._value(first) + share * (self._value(last) - self._value(first))
        if np.ptp(values) < slack:
            return {CONSTANT: float(values[0])}
        linear = tidy(blend((1 - share[0], first), (share[0], last)))
        if abs(self._value(linear) - values).max() < slack:
            return linear
        sign = float(np.copysign(1, values[0]))
        entry = tidy(blend((sign, first))), tidy(blend((sign, last))), part, whole
        key = repr([sorted((n, round(f, 8)) for n, f in terms.items()) for terms in entry])
        name = self._derived_names.setdefault(key, f"crossing{len(self.derived) + 1}")
        self.derived.setdefault(name, entry)
        self._values.setdefault(name, sign * values)
        return {name: sign}


def _carrying_spans(ranks: list[list[Bar]], placed: set[int]) -> dict[int, list[Span]]:
    """For each node inside a bar, the pairs of nodes between which it lies."""
    carriers: dict[int, list[Bar]] = {}
    for bars in ranks:
        taken = placed | carriers.keys()
        for bar in bars:
            for node in bar.inner:
                if node not in taken:
                    carriers.setdefault(node, []).append(bar)
    spans = {n: [(b.nodes[0], b.nodes[-1]) for b in on] for n, on in carriers.items() if on[1:]}
    for bar in (bar for bars in ranks for bar in bars if bar.inner):
        # A crossing slides along the bar, and the nodes on each side of it keep their shares.
        stops = [i for i, node in enumerate(bar.inner, 1) if carriers.get(node) != [bar]]
        for first, last in pairwise([0, *stops, len(bar.members)]):
            for node in bar.nodes[first + 1 : last]:
                spans[node] = [(bar.nodes[first], bar.nodes[last])]
    return spans


def _in_order(spans: dict[int, list[Span]]) -> list[int]:
    """Each node after those that carry it. Nodes that carry each other in a circle are left out."""
    needs = {node: {end for span in own for end in span} for node, own in spans.items()}
    while True:
        try:
            return [node for node in TopologicalSorter(needs).static_order() if node in needs]
        except CycleError as circle:
            for node in circle.args[1]:
                needs.pop(node, None)
