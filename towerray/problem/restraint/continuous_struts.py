"""Finds the *continuous struts*: members in line that buckle as one, past held joints or ties."""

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

Strut = tuple[int, ...]  # its members, in order


class CrossedStrut(NamedTuple):
    """A continuous strut of bracing that meets another at a planar joint, as half of an X does."""

    strut: Strut
    beside: Strut  # its two members at the joint
    partners: Strut  # those of the other strut


class ContinuousStruts(NamedTuple):
    """The continuous struts of a problem, by how they are held."""

    collinear: list[Strut]  # held in no direction between their ends
    planar: list[Strut]  # held in one plane only, between their ends or crossings
    sagging: list[Strut]  # those of the planar ones whose plane is level
    crossings: list[CrossedStrut]
    through: list[list[int]]  # (node, member, member) at each of their inner joints


def find_struts(problem: Problem) -> ContinuousStruts:
    """Find the struts from the joints that are flat in every design, and from no start value."""
    structure, held = problem.structure, problem.structure.held
    pairs, is_line = _face_pairs(problem), np.zeros(len(structure.origin), bool)
    if held:
        pairs += held.through.tolist()
        is_line[held.nodes] = held.freedoms == structure.dimensions - 1
    past_ties, freedoms, free_axes = _past_ties(problem)
    pairs += [pair for pair in past_ties.tolist() if not _overlaps(pair, pairs)]
    if not pairs:
        return ContinuousStruts([], [], [], [], [])
    normals = np.array([freedom(problem, points)[1][..., 0] for points in sample_shapes(problem)])
    normals[:, past_ties[:, 0]] = free_axes
    is_line[past_ties[:, 0]] = freedoms == structure.dimensions - 1
    if structure.dimensions == 2:
        normals[:] = 0, 0, 1
    after = {}
    for node, a, b in pairs:
        after[node, a], after[node, b] = b, a

    def strut_through(node: int, a: int, b: int, passes: Callable[[int, int], bool]) -> Strut:
        """Follow the members a and b away from their node, for as long as a joint `passes`."""
        sides = [a], [b]
        for side in sides:
            at = node
            while True:
                at = int(structure.ends[side[-1]].sum()) - at  # the member's other end
                following = after.get((at, side[-1]))
                if following is None or following in sides[0] + sides[1]:
                    break
                if not passes(at, side[-1]):
                    break
                side.append(following)
        strut = (*reversed(sides[0]), *sides[1])
        return min(strut, strut[::-1])

    def free_like(
        joint: int, stops: Collection[tuple[int, int]] = ()
    ) -> Callable[[int, int], bool]:
        """Return the test of whether a node is free to move as `joint` is."""

        def passes(node: int, member: int) -> bool:
            alike = abs((normals[:, node] * normals[:, joint]).sum(axis=1)).max() > SAME_PLANE
            return bool(is_line[node] or alike) and (node, member) not in stops

        return passes

    partners = _partners(problem, [pair for pair in pairs if not is_line[pair[0]]])
    collinear, planar, sagging, crossings = set(), set(), set(), []
    for node, a, b in pairs:
        if is_line[node]:
            collinear.add(strut_through(node, a, b, lambda at, _: bool(is_line[at])))
        elif (node, a) in partners:
            whole = strut_through(node, a, b, free_like(node))
            crossings.append(CrossedStrut(whole, (a, b), partners[node, a]))
        else:
            strut = strut_through(node, a, b, free_like(node, partners))
            planar.add(strut)
            if abs(normals[:, node, structure.dimensions - 1]).max() > LEVEL_PLANE:
                sagging.add(strut)
    return ContinuousStruts(sorted(collinear), sorted(planar), sorted(sagging), crossings, pairs)


def _past_ties(problem: Problem) -> tuple[Indices, Indices, Floats]:
    """Find the bars that run through joints which are flat but for their tension-only members.

    Those may be slack, so they brace nothing. Returns a row (node, member, member) for each bar,
    the number of its joint's free directions, and the freest one in each sample shape.
    """
    ends, is_tie = problem.structure.ends, tension_only(problem)
    if not is_tie.any():
        return np.zeros((0, 3), np.int64), np.zeros(0, np.int64), np.zeros((0, 3))
    shapes, without_ties = sample_shapes(problem), problem.with_structure(ends=ends[~is_tie])
    in_each_shape = [freedom(without_ties, points) for points in shapes]
    leans, axes = map(np.array, zip(*in_each_shape, strict=True))
    freedoms = (leans.max(axis=0) <= flatness(problem)).sum(axis=1)
    has_tie = np.isin(np.arange(len(freedoms)), ends[is_tie])
    pairs = through_pairs(ends, shapes, has_tie & (freedoms > 0), ~is_tie)
    return pairs, freedoms[pairs[:, 0]], axes[..., 0][:, pairs[:, 0]]


def _overlaps(pair: list[int], pairs: list[list[int]]) -> bool:
    return any(node == pair[0] and {a, b} & set(pair[1:]) for node, a, b in pairs)


def _face_pairs(problem: Problem) -> list[list[int]]:
    """Find the bracing that runs through joints of a plane truss which nothing holds across it.

    Such a truss stands for one face. The next face holds its legs, but not the centre of an X, nor
    a node where only redundants meet a diagonal.
    """
    structure, count = problem.structure, len(problem.structure.origin)
    if structure.dimensions != 2 or not problem.sizing.rules.crossing_rule:
        return []
    roles = np.array(structure.group_roles)[structure.member_group]
    is_open = ~(structure.fixed[:, 0] | structure.fixed[:, 1])
    if structure.held:
        is_open[structure.held.nodes] = False
    pairs = through_pairs(structure.ends, sample_shapes(problem), is_open, roles == "bracing")
    mains = np.bincount(structure.ends[roles != "redundant"].ravel(), minlength=count)
    all_run_on = mains == 2 * np.bincount(pairs[:, 0], minlength=count)
    return list(pairs[all_run_on[pairs[:, 0]]].tolist())


def _partners(problem: Problem, pairs: list[list[int]]) -> dict[tuple[int, int], Strut]:
    """For each node and member at the centre of an X: the two members of the other diagonal.

    Of more than two bars of bracing through a node, the X is the two most alike in length.
    A strut and a tie make no X.
    """
    if not problem.sizing.rules.crossing_rule:
        return {}
    structure, variables = problem.structure, problem.structure.variables
    roles = [structure.group_roles[group] for group in structure.member_group]
    lengths = structure.lengths((variables.lower + variables.upper) / 2)
    through, is_tie = defaultdict(list), tension_only(problem)
    for node, a, b in pairs:
        if roles[a] == roles[b] == "bracing":
            through[node].append((a, b))
    partners: dict[tuple[int, int], Strut] = {}
    for node, bars in through.items():
        if len(bars) < 2:
            continue
        one, other = min(
            combinations(bars, 2), key=lambda two: np.ptp(lengths[np.array(two)].sum(axis=1))
        )
        ties = is_tie[[*one, *other]]
        if ties.all() or not ties.any():
            partners |= {(node, member): other for member in one}
            partners |= {(node, member): one for member in other}
    return partners
