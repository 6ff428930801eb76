"""Tells what each member is from where its bar begins and ends. In doubt it is bracing."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from towerray.importers.preparing.body import IN_FACE, Body
from towerray.importers.preparing.legs import LEAST_SLOPE
from towerray.importers.preparing.wires import Bar, Wires
from towerray.model import Flags, Floats

# Each kind of member with its role, in the order in which a panel lists its groups.
ROLE_OF = {
    **dict.fromkeys(("leg", "chord"), "leg"),
    **dict.fromkeys(("diagonal", "horizontal", "tie", "frame", "brace"), "bracing"),
    **dict.fromkeys(("redundant", "hip", "plan", "plan-tie", "strut", "lacing"), "redundant"),
}
SOFT = 1e-5  # the stiffness of a supposed redundant, and below of the ground, over a main member's
SOFTEST = 1e-11
LOADED = 0.1  # a member's force, over the greatest load of the case
MOST_PROBES = 60


class ArmSide(NamedTuple):
    """One side of an arm: its tip, and the roots of its lowest and highest bars."""

    tip: int
    low: int
    high: int


class Anatomy:
    """What each member is: `kinds` has a key of ROLE_OF for each. No bar runs through a leg."""

    def __init__(
        self, wires: Wires, legs: list[list[int]], body: Body | None, bars: list[Bar]
    ) -> None:
        self._wires, self._body, self._points = wires, body, wires.points
        self._on_legs = Counter(node for leg in legs for node in leg)
        self._inner = {node for bar in bars for node in bar.inner}
        self.kinds = np.full(len(wires.ends), "brace", object)
        self.arm_sides: list[ArmSide] = []
        self.in_body = np.zeros(len(wires.ends), bool)
        for leg in legs:
            self.kinds[wires.along(leg)] = "leg"
        if not body:
            return
        self._faces = body.faces_of(wires)
        inside = body.holds(wires) & (self._points[:, 2] <= body.top + wires.tolerance)
        self.in_body = np.asarray(inside[wires.ends].all(axis=1))
        others = [bar for bar in bars if self._kind(bar) != "leg"]
        self._name_body([bar for bar in others if self.in_body[bar.members].all()])
        self._name_head([bar for bar in others if not self.in_body[bar.members].all()], legs)

    def _kind(self, bar: Bar) -> str:
        return str(self.kinds[bar.members[0]])

    def _is_level(self, bar: Bar) -> bool:
        low, high = bar.ends
        return bool(self._points[high, 2] - self._points[low, 2] <= self._wires.tolerance)

    def _name_body(self, bars: list[Bar]) -> None:
        """Name the bars between the legs, in the faces and across the inside."""
        in_face = []
        for bar in bars:
            if (self._faces[bar.nodes[0]] & self._faces[bar.nodes[-1]]).any():
                in_face.append(bar)
                self.kinds[bar.members] = "redundant"
            elif self._leg_ends(bar) == 2:
                self.kinds[bar.members] = "frame" if self._is_level(bar) else "brace"
            elif not self._is_level(bar) or not all(map(self._is_mid_face, bar.ends)):
                self.kinds[bar.members] = "hip"
            else:
                middle = self._points[bar.ends, :2].mean(axis=0)
                is_across = abs(middle).max() <= self._wires.tolerance
                self.kinds[bar.members] = "plan-tie" if is_across else "plan"
        sloping = [bar for bar in in_face if not self._is_level(bar)]
        diagonals = [bar for bar in sloping if self._leg_ends(bar) == 2]
        crossed = {node for bar in diagonals for node in bar.inner}
        diagonals += [
            bar
            for bar in sloping
            if all(self._is_panel_point(node) and node not in crossed for node in bar.ends)
        ]
        for bar in diagonals:
            self.kinds[bar.members] = "diagonal"
        # A horizontal is loaded where diagonals end on it and none carries on from there.
        bottoms, tops = ({bar.ends[end] for bar in diagonals} for end in (0, 1))
        diagonal_ends, last = bottoms | tops, bottoms ^ tops
        for bar in in_face:
            is_loaded = diagonal_ends.intersection(bar.ends) or last.intersection(bar.inner)
            if self._is_level(bar) and self._leg_ends(bar) == 2 and is_loaded:
                self.kinds[bar.members] = "horizontal"

    def _leg_ends(self, bar: Bar) -> int:
        return sum(node in self._on_legs for node in bar.ends)

    def _is_panel_point(self, node: int) -> bool:
        """Whether a diagonal may end here: on a leg, in the middle of a face, or on no bar."""
        return node in self._on_legs or node not in self._inner or self._is_mid_face(node)

    def _is_mid_face(self, node: int) -> bool:
        assert self._body
        x, y, _ = self._points[node]
        if self._wires.is_plane:
            nx, ny = 0, 1
        else:
            nx, ny = self._body.normals[self._faces[node].argmax()]
        return bool(abs(x * ny - y * nx) <= IN_FACE * self._wires.tolerance)

    def _name_head(self, bars: list[Bar], legs: list[list[int]]) -> None:
        """Name the bars of arms, forks, bridges and peaks."""
        ending = defaultdict(list)
        for bar in bars:
            for node in bar.ends:
                ending[node].append(bar)
            if len(bar.inner) > 1 and self._wires.on_an_edge[bar.inner].sum() > 1:
                self.kinds[bar.members] = "chord"
            elif self._is_leg_of_a_peak(bar):
                self.kinds[bar.members] = "leg"
        for tip in self._tips(ending):
            self._name_arm(tip, ending[tip])
        main = [bar.nodes for bar in bars if self._kind(bar) != "brace"]
        self._name_lacing(bars, main + [nodes for leg in legs for nodes in self._above_waist(leg)])

    def _is_leg_of_a_peak(self, bar: Bar) -> bool:
        low, high = self._points[bar.ends]
        is_steep = high[2] - low[2] > LEAST_SLOPE * np.linalg.norm(high - low)
        is_steep |= self._wires.on_an_edge[bar.inner].any()
        is_from_afar = (low[:2] * high[:2] < -(self._wires.tolerance**2)).any()
        return bool(self._on_legs[bar.nodes[-1]] > 1 and is_steep and not is_from_afar)

    def _tips(self, ending: dict[int, list[Bar]]) -> Iterator[int]:
        """The nodes outside the legs beyond which nothing reaches."""
        assert self._body
        beyond, slack = self._body.beyond_faces(self._points), IN_FACE * self._wires.tolerance
        for node in ending:
            if node in self._on_legs or node in self._inner or beyond[node].max() <= slack:
                continue
            reach = self._points[[node, *self._wires.neighbours(node)], :2]
            reach = reach @ self._body.normals[beyond[node].argmax()]
            is_foot = self._wires.supported[node] or "leg" in map(self._kind, ending[node])
            if not is_foot and (reach <= reach[0] + slack).all():
                yield node

    def _name_arm(self, tip: int, bars: list[Bar]) -> None:
        """On each side of an arm, the lowest bar is its chord and the highest its tie."""
        assert self._body
        points, slack = self._points, self._wires.tolerance
        way = self._body.normals[self._body.beyond_faces(points[[tip]]).argmax()]
        roots = {sum(bar.ends) - tip: bar for bar in bars}
        back = {root: (points[tip] - points[root])[:2] @ way for root in roots}
        is_upper = any(back[r] <= slack and points[r, 2] < points[tip, 2] - slack for r in roots)
        on_legs = [root for root in roots if root in self._on_legs]
        long = on_legs or [
            root for root in roots if back[root] > max(0.9 * max(back.values()), slack)
        ]
        aside = {root: points[root, 1] * way[0] - points[root, 0] * way[1] for root in (tip, *long)}
        for sign in (1, -1):
            side = [root for root in long if min(sign * aside[root], sign * aside[tip]) >= -slack]
            if not side:
                continue
            low, high = (pick(side, key=lambda root: points[root, 2]) for pick in (min, max))
            self.kinds[roots[high].members] = "tie"
            if not is_upper:
                self.kinds[roots[low].members] = "chord"
            self.arm_sides.append(ArmSide(tip, low, high))

    def _above_waist(self, leg: list[int]) -> Iterator[list[int]]:
        """The straight parts of a leg in the head."""
        assert self._body
        heights, slack = self._points[leg, 2], self._wires.tolerance
        bends = self._body.heights[self._body.heights >= self._body.top]
        for low, high in pairwise(bends):
            yield [n for n, z in zip(leg, heights, strict=True) if low - slack <= z <= high + slack]

    def _name_lacing(self, bars: list[Bar], main: list[list[int]]) -> None:
        """Name the bars between two main bars that meet in a sharp point: they carry no load."""
        lying_on = defaultdict(list)
        for nodes in main:
            for node in nodes:
                lying_on[node].append((nodes[0], nodes[-1]))
        for bar in bars:
            if self._kind(bar) != "brace" or self._inner.isdisjoint(bar.ends):
                continue
            for one, other in product(*(lying_on[node] for node in bar.ends)):
                point = set(one) & set(other)
                if not point or (bar.nodes[0] in one and bar.nodes[-1] in other):
                    continue
                # A strut meets both at the same share of their lengths.
                places = self._points[[*bar.ends, sum(one) - min(point), sum(other) - min(point)]]
                near, far = np.linalg.norm(places - self._points[min(point)], axis=1).reshape(2, 2)
                if np.linalg.norm(places[2] - places[3]) > far.max():
                    continue  # a corner, whose diagonal is part of a frame
                is_strut = np.ptp(near / far) * far.min() <= 2 * self._wires.tolerance
                self.kinds[bar.members] = "strut" if is_strut else "lacing"


def needed_members(wires: Wires, redundant: Flags, probed: list[int], loads: Floats) -> Flags:
    """The `redundant` members that carry load even when they are far softer than the rest.

    The cases are `loads`, as (cases, nodes, 3), and a force along each axis at each `probed` node.
    """
    if not redundant.any():
        return redundant
    count, probed = len(wires.points), probed[:: 1 + len(probed) // MOST_PROBES]
    axes = (0, 2) if wires.is_plane else (0, 1, 2)
    places = [3 * node + axis for node in probed for axis in axes]
    probes = np.zeros((len(places), 3 * count))
    probes[np.arange(len(places)), places] = 1
    forces = np.vstack([probes, loads.reshape(-1, 3 * count)])
    forces /= np.maximum(abs(forces).max(axis=1, keepdims=True), 1e-300)

    spans = np.diff(wires.points[wires.ends], axis=1)
    rays = spans / np.linalg.norm(spans, axis=2, keepdims=True) * [[-1], [1]]
    columns = 3 * wires.ends[:, :, None] + np.arange(3)
    rows = np.repeat(np.arange(len(rays)), 6)
    free = np.flatnonzero(np.repeat(~wires.supported, 3))
    stretch = sparse.csc_array((rays.ravel(), (rows, columns.ravel())), (len(rays), 3 * count))
    stretch = stretch[:, free]
    pull = sparse.diags_array(np.where(redundant, SOFT, 1.0)) @ stretch
    stiffness = sparse.csc_array(stretch.T @ pull + SOFTEST * sparse.eye_array(len(free)))
    factor = splu(stiffness, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    greatest = abs(pull @ factor.solve(forces[:, free].T)).max(axis=1, initial=0)
    return np.asarray(redundant & (greatest > LOADED))
