"""Follows the legs up from the feet, and finds the tower's axis between them."""

from collections import Counter
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull, QhullError

from towerray.importers.preparing.wires import Bar, Wires, off_line
from towerray.model import Floats

LEAST_SLOPE = np.sin(np.radians(30))  # of a leg
FOOT_CORNER = 0.1  # how far a corner stands out of its neighbours' line, over their distance


class TowerAxes(NamedTuple):
    """The tower's own axes: z is its axis, and x is square to one of its faces."""

    centre: Floats  # with z = 0
    angle: float  # from the file's x to the tower's, in radians

    @property
    def turn(self) -> Floats:
        """The rotation whose columns are the tower's axes."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]).round(15)

    def local(self, points: Floats) -> Floats:
        """The file's points in the tower's axes."""
        return np.asarray((points - self.centre) @ self.turn)


def trace_legs(wires: Wires, bars: list[Bar]) -> list[list[int]]:
    """The nodes of each leg from its foot up, going anticlockwise. Empty if this is no tower."""
    rising: dict[int, list[list[int]]] = {}
    for bar in bars:
        for place, node in enumerate(bar.nodes[:-1]):
            rising.setdefault(node, []).append(bar.nodes[place:])
    feet = _corner_feet(wires)
    legs = []
    for foot in feet:
        outward = wires.points[foot, :2] - wires.points[feet, :2].mean(axis=0)
        leg = [foot]
        while True:
            onward = _onward(wires, rising.get(leg[-1], []), outward)
            if not onward:
                break
            leg += onward[1:]
        legs.append(leg)
    if any(len(leg) < 2 for leg in legs):
        return []
    shared = Counter(node for leg in legs for node in leg)
    tops = [next((i for i, node in enumerate(leg) if shared[node] > 1), len(leg)) for leg in legs]
    if not all(tops):
        return []
    return [leg[: top + 1] for leg, top in zip(legs, tops, strict=True)]


def _corner_feet(wires: Wires) -> list[int]:
    """The supported nodes at the corners of the base, anticlockwise."""
    feet = np.flatnonzero(wires.supported)
    braced = [foot for foot in feet if len(wires.meeting[foot]) > 1]
    if braced:  # the others hold guys
        feet = np.array(braced)
    plan = wires.points[feet] * [1, 1, 0]
    if wires.is_plane:
        if len(feet) < 2 or np.ptp(plan[:, 0]) <= wires.tolerance:
            return []
        return feet[[plan[:, 0].argmax(), plan[:, 0].argmin()]].tolist()
    try:
        hull = ConvexHull(plan[:, :2]).vertices
    except (QhullError, ValueError):
        return []
    before, after = plan[np.roll(hull, 1)], plan[np.roll(hull, -1)]
    stands_out = off_line(plan[hull], before, after) / np.linalg.norm(after - before, axis=1)
    corners = feet[hull[stands_out > FOOT_CORNER]].tolist()
    if len(corners) < 3:
        return []
    return corners


def _onward(wires: Wires, paths: list[list[int]], outward: Floats) -> list[int]:
    """The steepest bar up from a node; or one outside it that goes higher, as in a fork."""
    if not paths:
        return []
    spans = np.array([wires.points[path[-1]] - wires.points[path[0]] for path in paths])
    rays = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    best = int(rays[:, 2].argmax())
    if rays[best, 2] < LEAST_SLOPE:
        return []
    lean = rays[:, :2] @ outward
    is_fork = (lean > max(lean[best], 0)) & (rays[:, 2] > LEAST_SLOPE)
    is_fork &= spans[:, 2] > spans[best, 2] + wires.tolerance
    if is_fork.any():
        best = int(np.where(is_fork, spans[:, 2], 0).argmax())
    return paths[best]


def leg_places(points: Floats, legs: list[list[int]], heights: Floats) -> Floats:
    """(legs, heights, 2): where each leg is in plan; NaN beyond its ends."""
    return np.array(
        [
            [np.interp(heights, path[:, 2], path[:, axis], np.nan, np.nan) for axis in (0, 1)]
            for path in (points[leg] for leg in legs)
        ]
    ).swapaxes(1, 2)


def find_frame(wires: Wires, legs: list[list[int]]) -> TowerAxes:
    """The tower's axes, from the lower half of the legs, where no head disturbs them."""
    points, slack = wires.points, wires.tolerance / 2
    low = max((points[leg[0], 2] for leg in legs), default=0)
    high = min((points[leg[-1], 2] for leg in legs), default=0)
    centre, angle = (points.min(axis=0) + points.max(axis=0))[:2] / 2, 0.0
    if low < high:
        places = leg_places(points, legs, np.linspace(low, (low + high) / 2, 50))
        centre = places.mean(axis=(0, 1))
        if not wires.is_plane:
            corners, step = places.mean(axis=1) @ [1, 1j], 2 * np.pi / len(legs)
            edges = (np.roll(corners, -1) - corners) * np.exp(-1j * step * np.arange(len(legs)))
            angle = (np.angle(edges.sum() / 1j) + step / 2) % step - step / 2
    centre = np.append(np.where(abs(centre) < slack, 0, centre), 0)
    if abs(angle) * np.linalg.norm((points - centre)[:, :2], axis=1).max() < slack:
        return TowerAxes(centre, 0.0)
    across, along, _ = np.ptp(TowerAxes(centre, angle).local(points), axis=0)
    if len(legs) == 4 and along > across + 2 * wires.tolerance:  # x goes along the arms
        angle -= np.copysign(np.pi / 2, angle)
    return TowerAxes(centre, float(angle))
