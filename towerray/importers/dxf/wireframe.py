"""Joins loose lines into nodes and members."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from towerray.errors import InputError
from towerray.model import Floats, Indices
from towerray.problem.structure.contacts import cut_at, nodes_on_members

WIDEST_NODE = 4  # in tolerances: beyond this, a chain of near ends is no longer one node
MOST_NEAR_PAIRS = 5_000_000
_TOO_COARSE = "the ends that it would merge are not one joint; give a smaller --tolerance"


@dataclass(frozen=True, eq=False)
class Wireframe:
    """The nodes and members that a drawing's lines make, and what joining them changed."""

    points: Floats  # from the lowest up
    ends: Indices
    line: Indices  # for each member: the line that it comes from
    merged: int  # ends that were moved to meet others
    too_short: int
    split: int
    repeats: Indices  # (dropped, 2): the line that was kept, and the line that repeated it


def join_lines(lines: Floats, tolerance: float) -> Wireframe:
    """Join lines whose ends meet. One is cut where another ends on it, but not where they cross."""
    points, ends = _merge_ends(lines, tolerance)
    line = np.flatnonzero(ends[:, 0] != ends[:, 1])
    if not line.size:
        raise InputError("every line is shorter than the tolerance; check --units and --tolerance")
    merged = int((points[ends[line]] != lines[line]).any(axis=2).sum())
    used, ends = np.unique(ends[line], return_inverse=True)
    points, ends, whole = points[used], ends.reshape(-1, 2), len(line)
    ends, piece_of = cut_at(ends, *nodes_on_members(points, ends, np.full(whole, tolerance)))
    line = line[piece_of]
    _, first, same = np.unique(np.sort(ends), axis=0, return_index=True, return_inverse=True)
    original = first[same.ravel()]
    is_kept = original == np.arange(len(ends))
    repeats = np.column_stack([line[original], line])[~is_kept]
    split = int((np.bincount(piece_of) > 1).sum())
    return Wireframe(
        points, ends[is_kept], line[is_kept], merged, len(lines) - whole, split, repeats
    )


def _merge_ends(lines: Floats, tolerance: float) -> tuple[Floats, Indices]:
    """Merge near ends into nodes: where most of them lie, or at the one nearest their mean."""
    spots, spot_of, votes = np.unique(
        lines.reshape(-1, 3) + 0.0, axis=0, return_inverse=True, return_counts=True
    )
    tree = KDTree(spots)
    if tree.count_neighbors(tree, tolerance) > MOST_NEAR_PAIRS:
        raise InputError(f"the tolerance reaches too far: {_TOO_COARSE}")
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    graph = sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(len(spots),) * 2)
    cluster = connected_components(graph, directed=False)[1]
    sums = np.column_stack([np.bincount(cluster, spots[:, axis]) for axis in range(3)])
    from_mean = np.linalg.norm(spots - (sums / np.bincount(cluster)[:, None])[cluster], axis=1)
    if from_mean.max() > WIDEST_NODE * tolerance / 2:
        place = tuple(spots[from_mean.argmax()].round(6).tolist())
        raise InputError(f"the tolerance reaches too far near {place}: {_TOO_COARSE}")
    ranked = np.lexsort((from_mean, -votes, cluster))
    points = spots[ranked[np.unique(cluster[ranked], return_index=True)[1]]]
    order = np.lexsort(points.T)
    return points[order], np.argsort(order)[cluster[spot_of.ravel()]].reshape(-1, 2)
