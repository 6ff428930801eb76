"""Holds the joints at which a continuous bar is slightly kinked, by design or by rounding.

A leg with staggered lacing that is a little off line is a mechanism once it is pinned at every
node. The real leg runs on, and carries the side force of each kink by bending. So each such joint
is held to the next nodes along its bars, and the verdict checks the bars for that bending.
"""

from collections import defaultdict

import numpy as np

from towerray.mechanics.continuity import through_pairs
from towerray.mechanics.joints import FLAT, KINKED, KinkedJoints, freedom, padded, sample_shapes
from towerray.mechanics.reference import is_mechanism
from towerray.model import Design, Flags, Floats, Indices, Problem

MOST_ROUNDING = 0.0175  # metres off a joint's plane: √3 cm, the most from rounding to 1 cm


def find_kinked_joints(problem: Problem) -> KinkedJoints | None:
    """Return the flat and the kinked joints together, or None if the flat ones will do.

    Joints that are within `KINKED` of flat in every design come first. If a mechanism is left, as
    when a variable moves a bend, those that are so in some designs are tried too.
    """
    variables, samples = problem.structure.variables, sample_shapes(problem)
    shapes = list(samples)
    if len(samples) > 1:
        plain = variables.start, (variables.lower + variables.upper) / 2
        shapes += map(problem.structure.coordinates, plain)
    leans = np.array([freedom(problem, points)[0] for points in shapes])
    is_bent = leans.max(axis=0) > FLAT
    always, sometimes = leans[: len(samples)].max(axis=0) <= KINKED, leans.min(axis=0) <= KINKED
    if not (sometimes & is_bent).any():
        return None
    if not _is_always_loose(problem):
        return _rounded_joints(problem, shapes, always, is_bent)
    first = _held(problem, shapes, always, is_bent)
    if _stands_with(first, problem):
        return first
    second = _held(problem, shapes, sometimes, is_bent)
    if _stands_with(second, problem):
        return second
    return first  # with which the message about the mechanism names no innocent joint


def _rounded_joints(
    problem: Problem, shapes: list[Floats], is_free: Flags, is_bent: Flags
) -> KinkedJoints | None:
    """In a truss that stands when pinned, hold the joints that only rounding keeps from being flat.

    As a pin, such a joint must balance the side forces of its bars. That distorts their forces and
    lets it snap through. One with a load across it is a shallow arch, and remains a pin.
    """
    structure = problem.structure
    points = structure.coordinates(structure.variables.start)
    leans, axes = freedom(problem, points)
    spans = structure.spans(structure.variables.start)
    off_plane = np.einsum("ma,meak->mek", spans, axes[structure.ends]) * is_free[structure.ends]
    is_held = np.ones(len(points), bool)
    is_held[structure.ends[np.linalg.norm(off_plane, axis=2) > MOST_ROUNDING]] = False
    loads = problem.loading.loads * ~structure.fixed
    across = np.linalg.norm(np.einsum("cna,nak->cnk", loads, axes) * is_free, axis=2)
    is_held &= (across <= KINKED * np.linalg.norm(loads, axis=2)).all(axis=0)
    is_free = is_free & is_held[:, None]
    if not (is_free & (leans > FLAT)).any():
        return None
    held = _held(problem, shapes, is_free, is_bent)
    if _stands_with(held, problem):
        return held
    return None


def _stands_with(held: KinkedJoints | None, problem: Problem) -> bool:
    """Whether there are joints to hold, and holding them leaves no mechanism."""
    return held is not None and not _is_always_loose(problem.with_structure(held=held))


def _is_always_loose(problem: Problem) -> bool:
    """Whether the start and one arbitrary shape are both mechanisms."""
    structure = problem.structure
    lower, upper = structure.variables.lower, structure.variables.upper
    shapes = [structure.variables.start]
    if (lower < upper).any():
        shapes.append(lower + np.random.default_rng(0).random(len(lower)) * (upper - lower))
    alike = np.full(len(structure.group_names), problem.sizing.catalog.area.argmax())
    return all(is_mechanism(problem, Design(values, alike)) for values in shapes)


def _held(
    problem: Problem, shapes: list[Floats], is_free: Flags, is_bent: Flags
) -> KinkedJoints | None:
    """Hold the free joints by their bars. Both flags are for the three leans of each node."""
    structure = problem.structure
    freedoms = np.minimum(is_free.sum(axis=1), structure.dimensions - 1)
    pairs = _bars_through(problem, shapes, freedoms > 0)
    beside: dict[int, list[int]] = defaultdict(list)
    for node, *members in pairs.tolist():
        beside[node] += (structure.ends[members].sum(axis=1) - node).tolist()
    kinked = [node for node in beside if is_bent[node, : freedoms[node]].any()]
    if not kinked:
        return None
    # A row is (freedoms, load slope, masters, rank, is surrounded).
    rows, flat = {}, structure.held
    if flat:
        columns = flat.freedoms, flat.load_slopes, flat.masters, flat.ranks, flat.is_surrounded
        rows = dict(zip(flat.nodes.tolist(), zip(*columns, strict=True), strict=True))
        pairs = np.vstack([pairs, flat.through[~np.isin(flat.through[:, 0], list(beside))]])
    for node, masters in beside.items():
        rank = 2
        if len(masters) == 2 or freedoms[node] == structure.dimensions - 1:
            rank = 1
        rows[node] = freedoms[node], KINKED, np.array(masters), rank, True
    nodes = sorted(rows)
    counts, slopes, chosen, ranks, is_surrounded = zip(*map(rows.get, nodes), strict=True)
    length = np.linalg.norm(np.diff(shapes[0][structure.ends], axis=1), axis=2).mean()
    return KinkedJoints(
        np.array(nodes),
        np.array(counts),
        np.array(slopes),
        padded([own[own >= 0].tolist() for own in chosen]),
        np.array(ranks),
        np.array(is_surrounded),
        float(problem.sizing.material.modulus * problem.sizing.catalog.area.max() / length),
        pairs,
        np.array(kinked),
    )


def _bars_through(problem: Problem, shapes: list[Floats], at_nodes: Flags) -> Indices:
    """Return a row (node, member, member) for each bar that could carry a side force there.

    A bar keeps its role. Bracing is pinned to a leg that runs past it, so it carries none.
    """
    structure = problem.structure
    roles = np.array(structure.group_roles, str)[structure.member_group]
    legs = through_pairs(structure.ends, shapes, at_nodes, roles == "leg")
    no_leg = at_nodes & ~np.isin(np.arange(len(at_nodes)), legs[:, 0])
    others = (through_pairs(structure.ends, shapes, no_leg, roles == r) for r in np.unique(roles))
    return np.vstack([legs, *others])


def offsets(problem: Problem, held: KinkedJoints, points: Floats) -> tuple[Indices, Floats]:
    """Return the bars through the kinked joints, and how far each joint is off its bar's chord."""
    pairs = held.through[np.isin(held.through[:, 0], held.kinked)]
    nodes = pairs[:, 0]
    one, other = (points[problem.structure.ends[pairs[:, i]].sum(axis=1) - nodes] for i in (1, 2))
    chords = (other - one) / np.linalg.norm(other - one, axis=1, keepdims=True)
    return pairs, np.linalg.norm(np.cross(points[nodes] - one, chords), axis=1)
