"""Where nodes touch members that they do not belong to, and how such members are cut."""

from itertools import chain

import numpy as np
import scipy  # which loads `spatial` on first use

from towerray.model import Floats, Indices

TOUCHING = 1e-3  # both as shares of a member's length
IN_LINE = 1e-6
_BATCH = 512


def nodes_on_members(
    points: Floats, ends: Indices, tolerances: Floats
) -> tuple[Indices, Indices, Floats]:
    """Each member and node within its tolerance of each other, and the share of the way along.

    A node as near as that to one of the member's ends does not count.
    """
    tree, starts = scipy.spatial.KDTree(points), points[ends[:, 0]]
    spans = points[ends[:, 1]] - starts
    lengths = np.linalg.norm(spans, axis=1)
    found = []
    for first in range(0, len(ends), _BATCH):
        batch = np.arange(first, min(first + _BATCH, len(ends)))
        near = tree.query_ball_point(starts[batch] + spans[batch] / 2, lengths[batch] / 2)
        members = np.repeat(batch, list(map(len, near)))
        nodes = np.fromiter(chain.from_iterable(near), np.int64)
        offsets, length = points[nodes] - starts[members], lengths[members]
        shares = np.einsum("ij,ij->i", offsets, spans[members]) / length**2
        aside = np.linalg.norm(offsets - shares[:, None] * spans[members], axis=1)
        inside = np.minimum(shares, 1 - shares) * length
        touches = (aside <= tolerances[members]) & (inside > tolerances[members])
        found.append((members[touches], nodes[touches], shares[touches]))
    members, nodes, shares = map(np.concatenate, zip(*found, strict=True))
    return members, nodes, shares


def joining_contacts(points: Floats, ends: Indices) -> tuple[Indices, Indices, Floats]:
    """Those of `nodes_on_members` at which a member can be cut.

    Two nodes at one point are not one joint, and members that overlap would give a piece twice.
    """
    lengths = np.linalg.norm(points[ends[:, 1]] - points[ends[:, 0]], axis=1)
    members, nodes, shares = nodes_on_members(points, ends, TOUCHING * lengths)
    if not members.size:
        return members, nodes, shares
    is_clear = ~np.isin(nodes, coincident_nodes(points, TOUCHING * lengths.min()))
    is_clear &= ~np.isin(members, overlaps(points, ends, members, nodes))
    return members[is_clear], nodes[is_clear], shares[is_clear]


def cut_at(
    ends: Indices, members: Indices, nodes: Indices, shares: Floats
) -> tuple[Indices, Indices]:
    """The ends of the pieces, in order along each member, and the member of each piece."""
    count = len(ends)
    whole = np.concatenate([np.arange(count), members, np.arange(count)])
    stops = np.concatenate([ends[:, 0], nodes, ends[:, 1]])
    order = np.lexsort((np.concatenate([np.zeros(count), shares, np.ones(count)]), whole))
    whole, stops = whole[order], stops[order]
    continues = whole[:-1] == whole[1:]
    return np.column_stack([stops[:-1], stops[1:]])[continues], whole[:-1][continues]


def coincident_nodes(points: Floats, tolerance: float) -> Indices:
    """Pairs of nodes, each with its nearest."""
    distances, nearest = scipy.spatial.KDTree(points).query(points, 2)
    return np.unique(np.sort(nearest[distances[:, 1] <= tolerance]), axis=0)


def overlaps(
    points: Floats, ends: Indices, members: Indices, nodes: Indices
) -> list[tuple[int, int]]:
    """The pairs of members that run along each other, given what `nodes_on_members` found.

    A lone pair must be in line exactly. Pieces that cover a whole member may be rounded.
    """
    at_node: list[list[int]] = [[] for _ in points]
    for member, pair in enumerate(ends.tolist()):
        for node in pair:
            at_node[node].append(member)
    first = np.repeat(members, [len(at_node[node]) for node in nodes])
    second = np.fromiter(chain.from_iterable(at_node[node] for node in nodes), np.int64)
    first, second = np.unique([first, second], axis=1)
    spans = points[ends[:, 1]] - points[ends[:, 0]]
    lengths = np.linalg.norm(spans, axis=1)
    # With one end inside the first member, the second covers a part of it whichever way it runs.
    offsets = points[ends[second]] - points[ends[first, :1]]
    aside = np.linalg.norm(np.cross(spans[first, None], offsets), axis=2).max(axis=1)
    aside /= lengths[first] ** 2
    is_near = aside <= TOUCHING
    cover = np.bincount(first[is_near], lengths[second[is_near]], len(ends)) / lengths
    along = (aside <= IN_LINE) | (is_near & (cover[first] >= 1 - TOUCHING))
    pairs = np.sort(np.column_stack([first, second])[along], axis=1)
    return [(earlier, later) for earlier, later in np.unique(pairs, axis=0).tolist()]
