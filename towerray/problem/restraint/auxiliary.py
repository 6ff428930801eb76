"""The lengths and forces of the auxiliary checks, as the confirmation works them out."""

from typing import NamedTuple

import numpy as np

from towerray.mechanics.continuity import MOST_KINK, rays
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.model.rule_set import CrossingRule

WIDEST_GAP = 0.01  # between diagonals that are bolted together, as a share of the length
FLAT = 0.05  # the sine up to which members count as being in one line or plane
EQUAL_HALVES = 0.1  # how far two pieces' lengths may differ, as a share of one
SAME_STRUT = -2  # as a `next_leg`: the held member is a piece of the strut, and counts in full
TWO_PIECES = "ASCE 10-15, 3.7.4.4"  # the source of `length_factors`, under every rule set


class AuxiliaryDemands(NamedTuple):
    """What one design asks of the auxiliary checks."""

    forces: Floats  # (rows of forces, auxiliary checks), tension positive
    lengths: Floats  # in metres


def auxiliary_demands(problem: Problem, design: Design, forces: Floats) -> AuxiliaryDemands:
    """Work out every auxiliary check, for member forces of shape (rows, members)."""
    auxiliary, lengths = problem.sizing.auxiliary, auxiliary_lengths(problem, design.values)
    demands = forces[:, auxiliary.member]
    crossed = np.flatnonzero(auxiliary.partner >= 0)
    if crossed.size:
        rule, others = problem.sizing.rules.crossing_rule, forces[:, auxiliary.partner[crossed]]
        assert rule
        demands[:, crossed] = _on_whole_length(rule, demands[:, crossed], others)
    twins = np.flatnonzero(auxiliary.twin >= 0)
    if twins.size:
        pieces = problem.structure.lengths(design.values)
        ratios = pieces[auxiliary.twin[twins]] / pieces[auxiliary.member[twins]]
        twins = twins[abs(ratios - 1) <= EQUAL_HALVES]
        others = forces[:, auxiliary.twin[twins]]
        demands[:, twins], factors = _two_pieces(demands[:, twins], others)
        lengths[twins] *= factors
    holding = np.flatnonzero(np.diff(auxiliary.hold_start))
    if holding.size:
        notional = notional_factors(problem, design) * np.minimum(forces[:, auxiliary.held], 0)
        demands[:, holding] = np.minimum.reduceat(notional, auxiliary.hold_start[holding], axis=1)
    return AuxiliaryDemands(demands, lengths)


def _on_whole_length(rule: CrossingRule, own: Floats, other: Floats) -> Floats:
    """Return the force on a crossed diagonal's whole length, or 0 where the other one holds it."""
    demand = np.minimum(rule.own * own + rule.partner * other, 0)
    return np.where(other < -rule.holding * own, demand, 0)


def _two_pieces(own: Floats, other: Floats) -> tuple[Floats, Floats]:
    """Return the demands and the length factor of a continuous strut of two equal pieces.

    With P1 the greater compression, the factor is K = 0.75 + 0.25·P2/P1. The load case with the
    greatest P1·K² sets it. A case with a greater K has its force raised by the square of their
    ratio, which is what Euler's load would lose and no curve loses more.
    """
    factors, worst = length_factors(own, other)
    chosen = np.where(own.min(axis=0) < 0, np.take_along_axis(factors, worst[None], axis=0)[0], 1)
    return np.minimum(own, 0) * np.maximum(factors / chosen, 1) ** 2, chosen


def length_factors(own: Floats, other: Floats) -> tuple[Floats, Indices]:
    """Return K of a strut of two pieces in each row of their forces, and the row that sets it."""
    factors = 0.75 + 0.25 * np.clip(other / np.minimum(own, -1e-100), -1, 1)
    return factors, (own * factors**2).argmin(axis=0)


def notional_factors(problem: Problem, design: Design) -> Floats:
    """Return p/sin θ for each entry of `AuxiliaryChecks.held`, or 0 if it is not held here.

    p is the rule set's share of the held member's compression, and θ the brace's angle to the line
    or plane that it holds. A redundant holds the legs and bracing at a node if they lie in one
    line or plane. Primary bracing holds a leg that runs on through the node. A piece of the same
    continuous strut has the factor 1.
    """
    auxiliary = problem.sizing.auxiliary
    if not problem.sizing.rules.notional_rule:
        return np.ones(len(auxiliary.held))
    _, shares, sines = notional_terms(problem, design)
    factors = np.where(sines > FLAT, shares, 0) / np.maximum(sines, FLAT)
    return np.where(auxiliary.next_leg == SAME_STRUT, 1, factors)


def notional_terms(problem: Problem, design: Design) -> tuple[Floats, Floats, Floats]:
    """Return the held member's L/r, p and sin θ, for each entry of `AuxiliaryChecks.held`."""
    structure, sizing, rule = problem.structure, problem.sizing, problem.sizing.rules.notional_rule
    assert rule
    weak_length = np.array([detail.weak_length for detail in sizing.details])[sizing.member_detail]
    radii = sizing.catalog.radius[design.sections][structure.member_group]
    slenderness = (weak_length * structure.lengths(design.values) / radii)[sizing.auxiliary.held]
    shares = np.clip(rule.base + rule.slope * slenderness, rule.least, rule.most)
    return slenderness, shares, _holding_sines(problem, design.values)


def _holding_sines(problem: Problem, values: Floats) -> Floats:
    structure, auxiliary = problem.structure, problem.sizing.auxiliary
    held, nodes = auxiliary.held, auxiliary.held_at
    directions, points = structure.directions(values), structure.coordinates(values)
    brace = directions[np.repeat(auxiliary.member, np.diff(auxiliary.hold_start))]
    to_line = np.linalg.norm(np.cross(brace, directions[held]), axis=1)
    is_line, normals = _flat_nodes(problem, directions)
    by_redundant = np.where(is_line[nodes], to_line, abs((brace * normals[nodes]).sum(axis=1)))
    is_primary = auxiliary.next_leg >= 0
    along_held = rays(structure.ends, points, held, nodes)
    along_next = rays(structure.ends, points, np.where(is_primary, auxiliary.next_leg, held), nodes)
    runs_on = -(along_held * along_next).sum(axis=1) >= np.cos(MOST_KINK)
    return np.where(is_primary, to_line * runs_on, by_redundant)


def _flat_nodes(problem: Problem, directions: Floats) -> tuple[Flags, Floats]:
    """Return, for each node, whether its `mains` lie in a line; and their plane's normal, or 0."""
    auxiliary = problem.sizing.auxiliary
    starts, mains = auxiliary.main_start, directions[auxiliary.mains]
    count = len(starts) - 1
    node = np.repeat(np.arange(count), np.diff(starts))
    crossed = np.cross(mains[starts[node]], mains)
    sines = np.linalg.norm(crossed, axis=1)
    widest, normals, lean = np.zeros(count), np.zeros((count, 3)), np.zeros(count)
    np.maximum.at(widest, node, sines)
    is_widest = (sines == widest[node]) & (sines > FLAT)
    normals[node[is_widest]] = crossed[is_widest] / sines[is_widest, None]
    np.maximum.at(lean, node, abs((mains * normals[node]).sum(axis=1)))
    return widest <= FLAT, normals * (lean <= FLAT)[:, None]


def auxiliary_lengths(problem: Problem, values: Floats) -> Floats:
    """Return the length of each check's `pieces`, or of the longer part up to its crossing.

    Diagonals that miss each other in this design get no support.
    """
    structure, auxiliary = problem.structure, problem.sizing.auxiliary
    lengths = auxiliary.pieces @ structure.lengths(values)
    rows = np.flatnonzero(auxiliary.crossing >= 0)
    if rows.size:
        own, other = structure.ends[[auxiliary.member[rows], auxiliary.crossing[rows]]]
        place, meet = crossing_places(structure.coordinates(values), own, other)
        lengths[rows] *= np.where(meet, np.maximum(place, 1 - place), 1)
    return np.asarray(lengths)


def crossing_places(points: Floats, own: Indices, other: Indices) -> tuple[Floats, Flags]:
    """Return how far along its length each of `own` crosses its `other`, and whether they meet.

    Both are members, given by their end nodes.
    """
    along = points[own[:, 1]] - points[own[:, 0]]
    across = points[other[:, 1]] - points[other[:, 0]]
    offset, normal = points[other[:, 0]] - points[own[:, 0]], np.cross(along, across)
    with np.errstate(all="ignore"):
        squared = (normal**2).sum(axis=1)
        place = (np.cross(offset, across) * normal).sum(axis=1) / squared
        other_place = (np.cross(offset, along) * normal).sum(axis=1) / squared
        sizes = np.linalg.norm(normal, axis=1) * np.linalg.norm(along, axis=1)
        gap = abs((offset * normal).sum(axis=1) / sizes)
    return place, (gap <= WIDEST_GAP) & (abs(place - 0.5) < 0.5) & (abs(other_place - 0.5) < 0.5)
