"""Finds the legs and how their faces are braced from the geometry, whatever the groups say."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from towerray.mechanics.continuity import bars_of, members_at_nodes, rays, through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.mechanics.slack import tension_only
from towerray.model import Detail, Flags, Floats, Indices, Problem
from towerray.problem.restraint.auxiliary import FLAT

# Braces whose directions across a leg are closer than this lie in one face.
ONE_FACE = np.cos(np.radians(30))
STEEP = np.sin(np.radians(65))  # a flatter bar is a leg only if its role says so
STAGGERED_LENGTH = 2.0  # between the nodes of one face, in pieces


def member_details(problem: Problem) -> list[Detail]:
    """Return each member's detail: its group's, but with no more for a leg than its bracing gives.

    So far each member has its group's detail.
    """
    structure, sizing, shapes = problem.structure, problem.sizing, np.array(sample_shapes(problem))
    is_leg = np.array([role == "leg" for role in structure.group_roles])[structure.member_group]
    is_leg |= _stands_on_a_foot(problem, shapes, is_leg)
    is_uneven, is_staggered = _faces(problem, shapes, is_leg)
    columns = [sizing.member_detail, is_leg, is_uneven, is_staggered]
    kinds = list(map(tuple, np.column_stack(columns).tolist()))
    made = {}
    for kind in dict.fromkeys(kinds):
        index, leg, uneven, staggered = kind
        made[kind] = sizing.details[index]
        if leg:
            made[kind] = _as_leg(made[kind], uneven, staggered)
    return [made[kind] for kind in kinds]


def _as_leg(given: Detail, is_uneven: bool, is_staggered: bool) -> Detail:
    bracing, parallel = given.bracing, max(given.parallel_length, 1.0)
    if is_staggered:
        bracing, parallel = "staggered", max(parallel, STAGGERED_LENGTH)
    elif is_uneven and bracing == "symmetrical":
        bracing = None
    return replace(
        given,
        is_leg=True,
        bracing=bracing,
        weak_length=max(given.weak_length, 1.0),
        parallel_length=parallel,
        restrained_ends=0,
    )


def _stands_on_a_foot(problem: Problem, shapes: Floats, has_role: Flags) -> Flags:
    """Find the legs, whatever their role: two or more steep bars that run on up from the feet.

    Each starts with the `leg` at its foot, or else with the steepest member there.
    """
    structure = problem.structure
    spans = np.diff(shapes[:, structure.ends], axis=2)[:, :, 0]
    # Summed over the shapes, since one of them may shrink a member to nothing.
    heights = abs(spans[..., structure.dimensions - 1]).sum(axis=0)
    rises = np.asarray(heights / np.linalg.norm(spans, axis=2).sum(axis=0))
    meeting = members_at_nodes(structure.ends, len(structure.origin))
    feet = np.flatnonzero(structure.fixed[:, structure.dimensions - 1])
    lowest = [max(meeting[f], key=lambda m: (has_role[m], rises[m])) for f in feet if meeting[f]]
    everywhere, is_steep = np.ones(len(meeting), bool), (rises > STEEP) & ~tension_only(problem)
    bars = bars_of(through_pairs(structure.ends, list(shapes), everywhere, is_steep), len(rises))
    running = {bar for bar in bars[lowest].tolist() if (bars == bar).sum() > 1}
    return np.isin(bars, list(running)) & (len(running) > 1)


def _faces(problem: Problem, shapes: Floats, is_leg: Flags) -> tuple[Flags, Flags]:
    """Tell for each piece of a leg whether an end is braced in one face only, and if staggered.

    A stretch between nodes that both faces hold is staggered if they hold its inner nodes in turn.
    """
    structure, count = problem.structure, len(problem.structure.ends)
    if structure.dimensions == 2:  # which stands for one face
        return np.zeros(count, bool), np.zeros(count, bool)
    is_free = np.asarray(~structure.fixed.any(axis=1))
    pairs = through_pairs(structure.ends, list(shapes), is_free, is_leg)
    meeting, is_tie = members_at_nodes(structure.ends, len(is_free)), tension_only(problem)
    open_pairs, faces = [], []
    for node, one, other in pairs.tolist():
        braces = [m for m in meeting[node] if m not in (one, other) and not is_tie[m]]
        across = _across(structure.ends, shapes[0], node, [one, other, *braces])
        if (abs(across @ across.T) > ONE_FACE).all():
            open_pairs.append((node, one, other))
            faces.append(across[:1])
    stretches = bars_of(np.array(open_pairs, np.int64).reshape(-1, 3), count)
    by_stretch: dict[int, list[Floats]] = defaultdict(list)
    for (_, member, _), face in zip(open_pairs, faces, strict=True):
        by_stretch[stretches[member]] += list(face)
    uneven = [stretch for stretch, held in by_stretch.items() if held]
    staggered = [
        stretch
        for stretch in uneven
        if abs(np.array(by_stretch[stretch]) @ by_stretch[stretch][0]).min() <= ONE_FACE
    ]
    return np.isin(stretches, uneven), np.isin(stretches, staggered)


def _across(ends: Indices, points: Floats, node: int, members: list[int]) -> Floats:
    """Return the direction across a leg of each brace at a node. The leg's pieces come first."""
    one, other, *braces = rays(ends, points, np.array(members), np.full(len(members), node))
    axis = (one - other) / np.linalg.norm(one - other)
    along = np.reshape(braces, (-1, 3))
    across = along - np.outer(along @ axis, axis)
    sines = np.linalg.norm(across, axis=1)
    return np.asarray(across[sines > FLAT] / sines[sines > FLAT, None])
