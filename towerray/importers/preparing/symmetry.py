"""Finds which nodes and members are images of each other, in mirrors and turns about the axis.

A symmetry need not hold everywhere: a body keeps its own under an arm on one side only.
"""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from towerray.importers.preparing.body import Body
from towerray.importers.preparing.wires import Wires
from towerray.model import Floats, Indices
from towerray.problem.structure.images import operations


class Symmetry(NamedTuple):
    """A mirror or a turn. `nodes` and `members` give each one's image, or -1 if it has none."""

    matrix: Floats
    nodes: Indices
    members: Indices


def find_symmetries(wires: Wires, body: Body | None, may_turn: bool) -> dict[str, Symmetry]:
    """The symmetries, by the suffix that a problem's `symmetry` gives; "" is the identity."""
    if wires.is_plane:
        matrices = operations("x", 1)
    elif body and len(body.legs) == 3:
        matrices = operations("y", 3)
    elif (body and body.is_square) or (not body and may_turn):
        matrices = operations("xy", 4)
    else:
        matrices = operations("xy", 1)
    tree, count = KDTree(wires.points), len(wires.points)
    found = {}
    for suffix, matrix in matrices.items():
        nodes = tree.query(wires.points @ matrix.T, distance_upper_bound=wires.tolerance)[1]
        # Of two nodes at one place, neither is known to be the image.
        nodes[(nodes == count) | (np.bincount(nodes)[nodes] > 1)] = -1
        if not suffix:
            nodes = np.arange(count)
        members = np.array([wires.member(*pair) for pair in nodes[wires.ends].tolist()])
        found[suffix] = Symmetry(matrix, nodes, members)
    return found


def evened(points: Floats, symmetries: dict[str, Symmetry]) -> Floats:
    """Each node at the mean of the places that its images give it, so that they match exactly."""
    total, count = np.zeros_like(points), np.zeros(len(points))
    for matrix, nodes, _ in symmetries.values():
        total[nodes >= 0] += points[nodes[nodes >= 0]] @ matrix
        count += nodes >= 0
    return total / count[:, None]
