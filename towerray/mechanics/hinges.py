"""Says which bar would have to bend to stop a mechanism, and which new member would spare it."""

import numpy as np

from towerray.mechanics.continuity import rays, through_pairs
from towerray.model import Floats, Indices, Problem

LEAST_HINGE = 0.05  # a hinge's angle times its longer member, as a share of the greatest movement
LEAST_STRAIN = 0.1  # that a new member would take, as such a share, if it is to be of use
NEAREST = 24  # nodes to which a new member is tried
TRIED = 12  # moving nodes from which it is


def bending_advice(problem: Problem, points: Floats, motion: Floats) -> str:
    """Return sentences to follow a mechanism's message, or nothing if no bar hinges in it.

    `motion`, of shape (nodes, 3), strains no member.
    """
    structure = problem.structure
    motion, ends = motion / np.linalg.norm(motion, axis=1).max(), structure.ends
    pairs = through_pairs(ends, [points], np.ones(len(points), bool), np.ones(len(ends), bool))
    roles = np.array(structure.group_roles, str)[structure.member_group]
    pairs = pairs[roles[pairs[:, 1]] == roles[pairs[:, 2]]]
    nodes, members = pairs[:, :1], pairs[:, 1:]
    far = ends[members].sum(axis=2) - nodes
    lengths = np.linalg.norm(points[far] - points[nodes], axis=2)
    turns = (motion[far] - motion[nodes]) / lengths[:, :, None]
    hinges = np.linalg.norm(turns.sum(axis=1), axis=1) * lengths.max(axis=1, initial=0)
    if hinges.max(initial=0) < LEAST_HINGE:
        return ""
    worst = hinges.round(6).argmax()
    node, order = nodes[worst, 0], np.linalg.norm(turns[worst], axis=1).round(6).argsort()
    (before, after), member = far[worst, order], members[worst, order[1]]
    one, other = rays(ends, points, members[worst], np.array([node, node]))
    kink = np.degrees(np.arccos(np.clip(-one @ other, -1, 1)))
    first, middle, last = (repr(structure.node_names[n]) for n in (before, node, after))
    group = structure.group_names[structure.member_group[member]]
    advice = (
        f". The member from {middle} to {last}, of group {group!r}, would have to bend as one bar "
        f"with that from {first}"
    )
    if kink >= 0.05:
        advice += f", from which it turns by {kink:.1f}°"
    return advice + f", but the truss is pinned at {middle}" + _remedy(problem, points, motion)


def _remedy(problem: Problem, points: Floats, motion: Floats) -> str:
    structure = problem.structure
    travel = np.linalg.norm(motion, axis=1)
    offers = []
    for node in np.argsort(-travel.round(6), kind="stable")[:TRIED]:
        spans = points - points[node]
        lengths = np.maximum(np.linalg.norm(spans, axis=1), 1e-9)
        strains = abs(((motion - motion[node]) * spans).sum(axis=1)) / lengths
        near = lengths.argsort(kind="stable")[: NEAREST + 1]
        for other in _unjoined(problem, node, near[strains[near] >= LEAST_STRAIN]):
            offers.append((strains[other] ** 2 / lengths[other], travel[node], node, other))
    if not offers:
        return ""
    *_, node, other = max(offers, key=lambda offer: (round(offer[0], 9), offer[1]))
    names = structure.node_names
    advice = f". Add a member from {names[node]!r} to {names[other]!r}"
    if (structure.ends == node).sum() == 1:
        if structure.dimensions == 3:
            advice += ", and another out of their plane"
        advice += "; or leave the overhang out, move its load and moment to the truss as forces, "
        advice += "and check its bending yourself"
    return advice


def _unjoined(problem: Problem, node: int, others: Indices) -> Indices:
    ends = problem.structure.ends
    return others[~np.isin(others, ends[(ends == node).any(axis=1)])]
