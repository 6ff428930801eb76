"""Finds where two rules of good practice apply: the least angle, and the order of the legs."""

from dataclasses import replace

import numpy as np

from towerray.codes.members.bolted import BoltedAngles
from towerray.mechanics.continuity import members_at_nodes, through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.model import Indices, Problem

UPRIGHT = np.sin(np.radians(45))  # a flatter member with the role of a leg is a chord


def with_good_practice(problem: Problem) -> Problem:
    rules, shape, sections = problem.sizing.rules, problem.limits.shape, problem.limits.sections
    if not isinstance(rules, BoltedAngles):
        return problem
    if rules.least_angle:
        shape = replace(
            shape, least_angle=float(np.radians(rules.least_angle)), corners=_corners(problem)
        )
    if rules.leg_order:
        sections = replace(sections, stacked=_stacked_legs(problem))
    return problem.with_limits(shape=shape, sections=sections)


def _corners(problem: Problem) -> Indices:
    """Any brace holds the legs and chords at its ends. Where none is, a redundant holds bracing."""
    roles = [problem.structure.group_roles[group] for group in problem.structure.member_group]
    corners = []
    for node, members in enumerate(
        members_at_nodes(problem.structure.ends, len(problem.structure.origin))
    ):
        legs, bracing, redundants = (
            [m for m in members if roles[m] == role] for role in ("leg", "bracing", "redundant")
        )
        braces, held = (bracing + redundants, legs) if legs else (redundants, bracing)
        corners += [(node, brace, main) for brace in braces for main in held]
    return np.array(corners, np.int64).reshape(-1, 3)


def _stacked_legs(problem: Problem) -> Indices:
    """Pair the groups that run on into each other in the body, which ends at the lowest chord."""
    values = (problem.structure.variables.lower + problem.structure.variables.upper) / 2
    heights = problem.structure.coordinates(values)[:, problem.structure.dimensions - 1]
    is_leg = np.array([role == "leg" for role in problem.structure.group_roles])[
        problem.structure.member_group
    ]
    is_upright = np.ptp(
        heights[problem.structure.ends], axis=1
    ) > UPRIGHT * problem.structure.lengths(values)
    body_top = heights[problem.structure.ends[is_leg & ~is_upright]].min(initial=np.inf)
    in_body = heights < body_top - 1e-9 * np.ptp(heights)
    pairs = through_pairs(
        problem.structure.ends, sample_shapes(problem), in_body, is_leg & is_upright
    )[:, 1:]
    upward = np.take_along_axis(
        pairs, heights[problem.structure.ends[pairs]].sum(axis=2).argsort(axis=1), 1
    )
    groups = problem.structure.member_group[upward]
    return np.unique(groups[groups[:, 0] != groups[:, 1]], axis=0)
