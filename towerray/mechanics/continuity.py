"""Finds where two members are really one bar that runs on through a node."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from towerray.model import Flags, Floats, Indices

MOST_KINK = np.radians(30)  # up to which a bar is bent or spliced, and does not end


def members_at_nodes(ends: Indices, nodes: int) -> list[list[int]]:
    """Return the members that meet at each node."""
    meeting: list[list[int]] = [[] for _ in range(nodes)]
    for member, pair in enumerate(ends.tolist()):
        for node in pair:
            meeting[node].append(member)
    return meeting


def rays(ends: Indices, points: Floats, members: Indices, nodes: Indices) -> Floats:
    """Return the unit vector along each member, pointing away from the node given with it."""
    spans = points[..., ends[members].sum(axis=-1) - nodes, :] - points[..., nodes, :]
    return spans / np.maximum(np.linalg.norm(spans, axis=-1, keepdims=True), 1e-300)


def through_pairs(
    ends: Indices,
    shapes: Sequence[Floats],
    at_nodes: Flags,
    of_members: Flags,
    most_kink: float = MOST_KINK,
) -> Indices:
    """Return a row (node, member, member) for each bar that runs on through one of the nodes.

    Two members pair up if they turn by at most `most_kink` in any of the `shapes`, which are
    coordinates of the nodes. The straightest pair comes first, and each end is in one pair only.
    """
    meeting = members_at_nodes(ends, len(at_nodes))
    offers = [
        (node, *pair)
        for node in np.flatnonzero(at_nodes).tolist()
        for pair in combinations([m for m in meeting[node] if of_members[m]], 2)
    ]
    nodes, first, second = np.array(offers, np.int64).reshape(-1, 3).T
    points = np.array(shapes)
    one, other = (rays(ends, points, members, nodes) for members in (first, second))
    straightness = -(one * other).sum(axis=2).min(axis=0)
    straight = np.flatnonzero(straightness >= np.cos(most_kink))
    taken: set[tuple[int, int]] = set()
    pairs = []
    for row in straight[np.argsort(-straightness[straight], kind="stable")].tolist():
        node, a, b = offers[row]
        if (node, a) not in taken and (node, b) not in taken:
            taken |= {(node, a), (node, b)}
            pairs.append(offers[row])
    return np.array(sorted(pairs), np.int64).reshape(-1, 3)


def bars_of(pairs: Indices, members: int) -> Indices:
    """Number the members so that those which `pairs` join, however far, share a number."""
    joined = sparse.csr_array((np.ones(len(pairs)), (pairs[:, 1], pairs[:, 2])), (members, members))
    return np.asarray(connected_components(joined, directed=False)[1], np.int64)
