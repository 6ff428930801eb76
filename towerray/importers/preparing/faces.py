"""Finds the faces that catch the wind, and the members that cross each other."""

from collections.abc import Iterator
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from towerray.importers.preparing.body import Body
from towerray.importers.preparing.panels import Panels
from towerray.importers.preparing.roles import Anatomy
from towerray.importers.preparing.symmetry import Symmetry
from towerray.importers.preparing.wires import Wires
from towerray.model import Floats, Indices
from towerray.problem.restraint.auxiliary import crossing_places

SEEN = 0.01  # the least cosine between a face's normal and the wind that it catches
# The legs at the edges of the face that looks along each axis, and those behind them
_LEGS_OF_FACES = ((0, (3, 0), (2, 1)), (1, (0, 1), (3, 2)))
_BATCH = 512


class FoundFace(NamedTuple):
    """A face that catches the wind along one axis: its corner nodes, and those behind them."""

    axis: int  # of the tower's own
    outline: list[int]
    behind: list[int]


def wind_faces(
    wires: Wires, body: Body, anatomy: Anatomy, panels: Panels, symmetries: dict[str, Symmetry]
) -> list[FoundFace]:
    """Two faces for each panel of a four-legged body, and two for each arm."""
    faces = []
    for face in chain(_body_faces(wires, body, anatomy, panels), _arms(wires, anatomy, symmetries)):
        outline, behind = (list(dict.fromkeys(nodes)) for nodes in (face.outline, face.behind))
        if len(outline) == len(behind) > 2 and min(outline + behind) >= 0:
            a, b, c = wires.points[outline[:3]]
            normal = np.cross(b - a, c - a)
            if abs(normal[face.axis]) > SEEN * np.linalg.norm(normal):
                faces.append(FoundFace(face.axis, outline, behind))
    return faces


def _body_faces(wires: Wires, body: Body, anatomy: Anatomy, panels: Panels) -> Iterator[FoundFace]:
    """The body's faces. One ends where every leg has a node, unless a member runs through there."""
    heights, slack, levels = wires.points[:, 2], wires.tolerance, panels.levels[1:]
    places = [np.searchsorted(heights[leg], levels - slack) for leg in body.legs]
    rings = np.transpose(
        [np.take(*pair, mode="clip") for pair in zip(body.legs, places, strict=True)]
    )
    low, high = np.sort(heights[wires.ends[body.holds(wires)[wires.ends].all(axis=1)]], axis=1).T
    begun = np.searchsorted(np.sort(low), levels - slack)
    ended = np.searchsorted(np.sort(high[high - low > 2 * slack]), levels + slack)
    flat = np.searchsorted(np.sort(low[high - low <= 2 * slack]), levels - slack)
    is_clean = (begun == ended + flat) & (abs(heights[rings].T - levels) <= slack).all(axis=0)
    is_clean[[panels.level_at(height) - 1 for height in body.heights[1:]]] = True
    feet = np.array([leg[0] for leg in body.legs])
    for bottom, top in pairwise([feet, *rings[is_clean]]):
        for axis, *sides in _LEGS_OF_FACES:
            outlines = [[bottom[a], bottom[b], top[b], top[a]] for a, b in sides]
            # Over unequal legs, the taller of two opposite faces counts for both.
            outlines.sort(key=lambda nodes: round(heights[nodes].sum() / slack))
            front, back = np.array(outlines).tolist()
            width = np.ptp(wires.points[top, :2], axis=0)
            if heights[top[0]] > body.top + slack and width[axis] > width[1 - axis] > 0:
                # A window is too wide for one limb to shield the other.
                yield from (FoundFace(axis, front, front), FoundFace(axis, back, back))
            else:
                yield FoundFace(axis, front, back)


def _arms(wires: Wires, anatomy: Anatomy, symmetries: dict[str, Symmetry]) -> Iterator[FoundFace]:
    """The side of each arm, and the slope between its two ties."""
    for tip, low, high in anatomy.arm_sides:
        along = int(abs(wires.points[tip] - wires.points[low])[:2].argmax())
        if wires.points[low, 1 - along] > 0:
            image = symmetries["yx"[along]].nodes.tolist()
            yield FoundFace(1 - along, [low, high, tip], [image[low], image[high], image[tip]])
            slope = [high, image[high], image[tip], tip]
            yield FoundFace(along, slope, slope)


def crossing_pairs(points: Floats, ends: Indices, members: Indices) -> Indices:
    """(pairs, 2): those of `members` that cross each other with no node there."""
    if not len(members):
        return np.zeros((0, 2), np.int64)
    places = points[ends[members]]
    middles, lengths = places.mean(axis=1), np.linalg.norm(places[:, 1] - places[:, 0], axis=1)
    tree, found = KDTree(middles), []
    for first in range(0, len(members), _BATCH):
        near = tree.query_ball_point(*(part[first : first + _BATCH] for part in (middles, lengths)))
        one = members[first + np.repeat(np.arange(len(near)), list(map(len, near)))]
        other = members[np.fromiter(chain.from_iterable(near), np.int64)]
        is_apart = (ends[one][:, :, None] != ends[other][:, None, :]).all(axis=(1, 2))
        pairs = np.column_stack([one, other])[is_apart]
        found.append(pairs[crossing_places(points, ends[pairs[:, 0]], ends[pairs[:, 1]])[1]])
    return np.unique(np.sort(np.vstack(found), axis=1), axis=0)
