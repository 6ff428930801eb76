"""The lengths and forces of the auxiliary checks, as the confirmation works them out."""

from typing import NamedTuple

import numpy as np

from towerray.mechanics.continuity import MOST_KINK, rays
from towerray.model import Design, Flags, Floats, Indices, Problem

WIDEST_GAP = 0.01  # between diagonals that are bolted together, as a share of the length
FLAT = 0.05  # the sine up to which members count as being in one line or plane
EQUAL_HALVES = 0.1  # how far two pieces' lengths may differ, as a share of one
SAME_STRUT = -2  # as a `next_leg`: the held member is a piece of the strut, and counts in full
SAME_RUN = SAME_STRUT


class AuxiliaryDemands(NamedTuple):
    forces: Floats  # (rows of forces, auxiliary checks), tension positive
    lengths: Floats  # in metres


def auxiliary_demands(problem: Problem, design: Design, forces: Floats) -> AuxiliaryDemands:
    """Work out every auxiliary check, for member forces of shape (rows, members)."""
    auxiliary, lengths = problem.sizing.auxiliary, auxiliary_lengths(problem, design.values)
    demands = forces[:, auxiliary.member]
    if (rows := np.flatnonzero(auxiliary.partner >= 0)).size:
        rule, own, other = (
            problem.sizing.rules.crossing_rule,
            demands[:, rows],
            forces[:, auxiliary.partner[rows]],
        )
        assert rule
        demand = np.minimum(rule.own * own + rule.partner * other, 0)
        demands[:, rows] = np.where(other < -rule.holding * own, demand, 0)
    if (rows := np.flatnonzero(auxiliary.twin >= 0)).size:
        pieces = problem.structure.lengths(design.values)[
            [auxiliary.member[rows], auxiliary.twin[rows]]
        ]
        rows = rows[abs(pieces[1] / pieces[0] - 1) <= EQUAL_HALVES]
        demands[:, rows], factors = _two_pieces(demands[:, rows], forces[:, auxiliary.twin[rows]])
        lengths[rows] *= factors
    if (rows := np.flatnonzero(np.diff(auxiliary.hold_start))).size:
        notional = notional_factors(problem, design) * np.minimum(forces[:, auxiliary.held], 0)
        demands[:, rows] = np.minimum.reduceat(notional, auxiliary.hold_start[rows], axis=1)
    return AuxiliaryDemands(demands, lengths)


def _two_pieces(own: Floats, other: Floats) -> tuple[Floats, Floats]:
    """Return the demands and the length factor of a run of two equal pieces.

    With P1 the greater compression, the factor is K = 0.75 + 0.25·P2/P1 (ASCE 10, 3.7.4.4). The
    load case with the greatest P1·K² sets it. A case with a greater K has its force raised by the
    square of their ratio, which is what Euler's load would lose and no curve loses more.
    """
    factors, worst = length_factors(own, other)
    chosen = np.where(own.min(axis=0) < 0, np.take_along_axis(factors, worst[None], axis=0)[0], 1)
    return np.minimum(own, 0) * np.maximum(factors / chosen, 1) ** 2, chosen


def length_factors(own: Floats, other: Floats) -> tuple[Floats, Indices]:
    """Return K in each row of forces, and the row that sets it."""
    factors = 0.75 + 0.25 * np.clip(other / np.minimum(own, -1e-100), -1, 1)
    return factors, (own * factors**2).argmin(axis=0)


def notional_factors(problem: Problem, design: Design) -> Floats:
    """Return p/sin θ for each entry of `AuxiliaryChecks.held`, or 0 if it is not held here.

    p is the rule set's share of the held member's compression, and θ the brace's angle to the line
    or plane that it holds. A redundant holds the legs and bracing at a node if they lie in one
    line or plane. Primary bracing holds a leg that runs on through the node. A piece of the same
    run has the factor 1.
    """
    if not problem.sizing.rules.notional_rule:
        return np.ones(len(problem.sizing.auxiliary.held))
    _, shares, sines = notional_terms(problem, design)
    factors = shares * (sines > FLAT) / np.maximum(sines, FLAT)
    return np.where(problem.sizing.auxiliary.next_leg == SAME_RUN, 1, factors)


def notional_terms(problem: Problem, design: Design) -> tuple[Floats, Floats, Floats]:
    """Return the held member's L/r, p and sin θ, for each entry of `AuxiliaryChecks.held`."""
    auxiliary, rule = problem.sizing.auxiliary, problem.sizing.rules.notional_rule
    assert rule
    held, nodes = auxiliary.held, auxiliary.held_at
    directions, points = (
        problem.structure.directions(design.values),
        problem.structure.coordinates(design.values),
    )
    brace = directions[np.repeat(auxiliary.member, np.diff(auxiliary.hold_start))]
    to_line = np.linalg.norm(np.cross(brace, directions[held]), axis=1)
    is_line, normals = _flat_nodes(problem, directions)
    by_redundant = np.where(is_line[nodes], to_line, abs((brace * normals[nodes]).sum(axis=1)))
    is_primary = auxiliary.next_leg >= 0
    pair = (
        rays(problem.structure.ends, points, m, nodes)
        for m in (held, np.where(is_primary, auxiliary.next_leg, held))
    )
    runs_on = -np.multiply(*pair).sum(axis=1) >= np.cos(MOST_KINK)
    sines = np.where(is_primary, to_line * runs_on, by_redundant)

    weak_length = np.array([detail.weak_length for detail in problem.sizing.details])
    radii = problem.sizing.catalog.radius[design.sections][problem.structure.member_group]
    slenderness = (
        weak_length[problem.sizing.member_detail] * problem.structure.lengths(design.values) / radii
    )
    shares = np.clip(rule.base + rule.slope * slenderness[held], rule.least, rule.most)
    return slenderness[held], shares, sines


def _flat_nodes(problem: Problem, directions: Floats) -> tuple[Flags, Floats]:
    """Return, for each node, whether its `mains` lie in a line; and their plane's normal, or 0."""
    starts, mains = problem.sizing.auxiliary.main_start, directions[problem.sizing.auxiliary.mains]
    node = np.repeat(np.arange(len(starts) - 1), np.diff(starts))
    crossed = np.cross(mains[starts[node]], mains)
    sines = np.linalg.norm(crossed, axis=1)
    widest, normals, lean = (
        np.zeros(len(starts) - 1),
        np.zeros((len(starts) - 1, 3)),
        np.zeros(len(starts) - 1),
    )
    np.maximum.at(widest, node, sines)
    is_widest = (sines == widest[node]) & (sines > FLAT)
    normals[node[is_widest]] = crossed[is_widest] / sines[is_widest, None]
    np.maximum.at(lean, node, abs((mains * normals[node]).sum(axis=1)))
    return widest <= FLAT, normals * (lean <= FLAT)[:, None]


def auxiliary_lengths(problem: Problem, values: Floats) -> Floats:
    """Return the length of each check's `pieces`, or of the longer part up to its crossing.

    Diagonals that miss each other in this design get no support.
    """
    auxiliary = problem.sizing.auxiliary
    lengths = auxiliary.pieces @ problem.structure.lengths(values)
    if (rows := np.flatnonzero(auxiliary.crossing >= 0)).size:
        pairs = problem.structure.ends[[auxiliary.member[rows], auxiliary.crossing[rows]]]
        place, meet = crossing_places(problem.structure.coordinates(values), *pairs)
        lengths[rows] *= np.where(meet, np.maximum(place, 1 - place), 1)
    return np.asarray(lengths)


def crossing_places(points: Floats, own: Indices, other: Indices) -> tuple[Floats, Flags]:
    """For pairs of members given by their ends: how far along the first they cross, and if."""
    along, across = (points[ends[:, 1]] - points[ends[:, 0]] for ends in (own, other))
    offset, normal = points[other[:, 0]] - points[own[:, 0]], np.cross(along, across)
    with np.errstate(all="ignore"):
        place, other_place = (
            (np.cross(offset, span) * normal).sum(axis=1) / (normal**2).sum(axis=1)
            for span in (across, along)
        )
        sizes = np.linalg.norm(normal, axis=1) * np.linalg.norm(along, axis=1)
        gap = abs((offset * normal).sum(axis=1) / sizes)
    return place, (gap <= WIDEST_GAP) & (abs(place - 0.5) < 0.5) & (abs(other_place - 0.5) < 0.5)
