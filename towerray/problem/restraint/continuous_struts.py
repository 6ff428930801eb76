"""Finds the straight runs of members that buckle as one: through held joints, or past ties."""

from collections import defaultdict
from collections.abc import Callable, Collection
from itertools import combinations
from typing import NamedTuple

import numpy as np

from towerray.mechanics.continuity import through_pairs
from towerray.mechanics.joints import flatness, freedom, sample_shapes
from towerray.mechanics.slack import tension_only
from towerray.model import Floats, Indices, Problem

# Two planes of bracing hold a bar both ways if they are at least 60° apart, as on three legs.
SAME_PLANE = np.cos(np.radians(59))
LEVEL_PLANE = np.cos(np.radians(45))  # bracing in a flatter plane holds up no climber

Run = tuple[int, ...]  # its members, in order


class Crossing(NamedTuple):
    """A run of bracing that meets another at a planar joint, as half of an X does."""

    run: Run
    beside: Run  # its two members at the joint
    partners: Run  # those of the other run


class Runs(NamedTuple):
    collinear: list[Run]  # held in no direction between their ends
    planar: list[Run]  # held in one plane only, between their ends or crossings
    sagging: list[Run]  # those of the planar ones whose plane is level
    crossings: list[Crossing]
    through: list[list[int]]  # (node, member, member) at each of their inner joints


def find_runs(problem: Problem) -> Runs:
    """Runs depend on which joints are flat in every design, and so on no start value."""
    pairs, is_line = _face_pairs(problem), np.zeros(len(problem.structure.origin), bool)
    if held := problem.structure.held:
        pairs += held.through.tolist()
        is_line[held.nodes] = held.freedoms == problem.structure.dimensions - 1
    past_ties, freedoms, free_axes = _past_ties(problem)
    pairs += [pair for pair in past_ties.tolist() if not _overlaps(pair, pairs)]
    if not pairs:
        return Runs([], [], [], [], [])
    normals = np.array([freedom(problem, points)[1][..., 0] for points in sample_shapes(problem)])
    normals[:, past_ties[:, 0]] = free_axes
    is_line[past_ties[:, 0]] = freedoms == problem.structure.dimensions - 1
    if problem.structure.dimensions == 2:
        normals[:] = 0, 0, 1
    after = {}
    for node, a, b in pairs:
        after[node, a], after[node, b] = b, a

    def run_through(node: int, a: int, b: int, passes: Callable[[int, int], bool]) -> Run:
        sides = [a], [b]
        for side in sides:
            at = int(problem.structure.ends[side[-1]].sum()) - node
            while after.get((at, side[-1]), a) not in (*sides[0], *sides[1]) and passes(
                at, side[-1]
            ):
                side.append(after[at, side[-1]])
                at = int(problem.structure.ends[side[-1]].sum()) - at
        run = (*reversed(sides[0]), *sides[1])
        return min(run, run[::-1])

    def free_like(
        joint: int, stops: Collection[tuple[int, int]] = ()
    ) -> Callable[[int, int], bool]:
        def passes(node: int, member: int) -> bool:
            alike = abs((normals[:, node] * normals[:, joint]).sum(axis=1)).max() > SAME_PLANE
            return bool(is_line[node] or alike) and (node, member) not in stops

        return passes

    partners = _partners(problem, [pair for pair in pairs if not is_line[pair[0]]])
    collinear, planar, sagging, crossings = set(), set(), set(), []
    for node, a, b in pairs:
        if is_line[node]:
            collinear.add(run_through(node, a, b, lambda at, _: bool(is_line[at])))
        elif (node, a) in partners:
            whole = run_through(node, a, b, free_like(node))
            crossings.append(Crossing(whole, (a, b), partners[node, a]))
        else:
            planar.add(run := run_through(node, a, b, free_like(node, partners)))
            if abs(normals[:, node, problem.structure.dimensions - 1]).max() > LEVEL_PLANE:
                sagging.add(run)
    return Runs(sorted(collinear), sorted(planar), sorted(sagging), crossings, pairs)


def _past_ties(problem: Problem) -> tuple[Indices, Indices, Floats]:
    """Find the bars that run through joints which are flat but for their tension-only members.

    Those may be slack, so they brace nothing. Returns a row (node, member, member) for each bar,
    the number of its joint's free directions, and the freest one in each sample shape.
    """
    is_tie = tension_only(problem)
    if not is_tie.any():
        return np.zeros((0, 3), np.int64), np.zeros(0, np.int64), np.zeros((0, 3))
    shapes, struts = (
        sample_shapes(problem),
        problem.with_structure(ends=problem.structure.ends[~is_tie]),
    )
    leans, axes = map(np.array, zip(*(freedom(struts, points) for points in shapes), strict=True))
    freedoms = (leans.max(axis=0) <= flatness(problem)).sum(axis=1)
    has_tie = np.isin(np.arange(len(freedoms)), problem.structure.ends[is_tie])
    pairs = through_pairs(problem.structure.ends, shapes, has_tie & (freedoms > 0), ~is_tie)
    return pairs, freedoms[pairs[:, 0]], axes[..., 0][:, pairs[:, 0]]


def _overlaps(pair: list[int], pairs: list[list[int]]) -> bool:
    return any(node == pair[0] and {a, b} & set(pair[1:]) for node, a, b in pairs)


def _face_pairs(problem: Problem) -> list[list[int]]:
    """Find the bracing that runs through joints of a plane truss which nothing holds across it.

    Such a truss stands for one face. The next face holds its legs, but not the centre of an X, nor
    a node where only redundants meet a diagonal.
    """
    if problem.structure.dimensions != 2 or not problem.sizing.rules.crossing_rule:
        return []
    roles, count = (
        np.array(problem.structure.group_roles)[problem.structure.member_group],
        len(problem.structure.origin),
    )
    is_open = ~(problem.structure.fixed[:, 0] | problem.structure.fixed[:, 1])
    if problem.structure.held:
        is_open[problem.structure.held.nodes] = False
    pairs = through_pairs(
        problem.structure.ends, sample_shapes(problem), is_open, roles == "bracing"
    )
    mains = np.bincount(problem.structure.ends[roles != "redundant"].ravel(), minlength=count)
    all_run_on = mains == 2 * np.bincount(pairs[:, 0], minlength=count)
    return list(pairs[all_run_on[pairs[:, 0]]].tolist())


def _partners(problem: Problem, pairs: list[list[int]]) -> dict[tuple[int, int], Run]:
    """For each node and member at the centre of an X: the two members of the other diagonal.

    Of more than two runs of bracing through a node, the X is the two most alike in length.
    A strut and a tie make no X.
    """
    roles = [problem.structure.group_roles[group] for group in problem.structure.member_group]
    lengths = problem.structure.lengths(
        (problem.structure.variables.lower + problem.structure.variables.upper) / 2
    )
    partners: dict[tuple[int, int], Run] = {}
    through, is_tie = defaultdict(list), tension_only(problem)
    for node, a, b in pairs if problem.sizing.rules.crossing_rule else ():
        if roles[a] == roles[b] == "bracing":
            through[node].append((a, b))
    for node, runs in through.items():
        if len(runs) > 1:
            one, other = min(
                combinations(runs, 2), key=lambda two: np.ptp(lengths[np.array(two)].sum(axis=1))
            )
            if not np.ptp(is_tie[[*one, *other]].astype(int)):
                partners |= dict.fromkeys(((node, m) for m in one), other)
                partners |= dict.fromkeys(((node, m) for m in other), one)
    return partners
