"""The forces of the auxiliary checks, as the confirmation works them out."""

from typing import NamedTuple

import numpy as np

from towerray.model import Design, Flags, Floats, Indices, Problem

WIDEST_GAP = 0.01  # between diagonals that are bolted together, as a share of the length
LEAST_SINE = 1e-3


class AuxiliaryDemands(NamedTuple):
    """In each load case an auxiliary check carries `factors` times the force of `sources`."""

    sources: Indices  # (load cases, auxiliary checks)
    factors: Floats
    length_shares: Floats  # of the distance between its nodes

    def forces(self, real_forces: Floats) -> Floats:
        return self.factors * np.take_along_axis(real_forces, self.sources, axis=1)


def auxiliary_demands(problem: Problem, design: Design, forces: Floats) -> AuxiliaryDemands:
    """`forces` has a row for each load case."""
    auxiliary, load_cases = problem.auxiliary, len(forces)
    crossed = len(auxiliary.partner)
    sources = np.tile(auxiliary.member, (load_cases, 1))
    factors = np.ones(sources.shape)
    if crossed:
        own, other = forces[:, auxiliary.crossed], forces[:, auxiliary.partner]
        is_own, factors[:, crossed : 2 * crossed] = whole_length_factors(problem, own, other)
        sources[:, crossed : 2 * crossed] = np.where(is_own, auxiliary.crossed, auxiliary.partner)
    if len(auxiliary.held):
        shares = notional_factors(problem, design.values, problem.catalog.radius[design.sections])
        worst = (shares * forces[:, auxiliary.held]).argmin(axis=2)
        rows = np.arange(len(shares))
        sources[:, 2 * crossed :] = auxiliary.held[rows, worst]
        factors[:, 2 * crossed :] = shares[rows, worst]
    return AuxiliaryDemands(sources, factors, length_shares(problem, design.values))


def whole_length_factors(problem: Problem, own: Floats, other: Floats) -> tuple[Flags, Floats]:
    """Whether the diagonal's own force is the source, and not its partner's; and the factor."""
    rule = problem.rules.crossing_rule
    assert rule
    demand = rule.own * own + rule.partner * other
    unheld = (demand < 0) & (other < -rule.holding * own)
    is_own = ~unheld | (rule.own * own <= rule.partner * other)
    return is_own, unheld * demand / np.where(unheld, np.where(is_own, own, other), 1)


def notional_factors(problem: Problem, values: Floats, radii: Floats) -> Floats:
    """(redundants, most): the share of each held member's force that reaches the redundant."""
    auxiliary, rule = problem.auxiliary, problem.rules.notional_rule
    assert rule
    spans = problem.spans(values)
    lengths = _norm(spans)
    directions = spans / lengths[:, None]
    weak_length = np.array([detail.weak_length for detail in problem.details])
    slenderness = weak_length[problem.member_detail] * lengths / radii[problem.member_group]
    share = np.minimum(np.maximum(rule.base + rule.slope * slenderness, rule.least), rule.most)
    own = directions[auxiliary.redundants, None]
    first, second = directions[auxiliary.against[..., 0]], directions[auxiliary.against[..., 1]]
    is_line = auxiliary.against[..., 0] == auxiliary.against[..., 1]
    normal = np.cross(first, np.where(is_line[..., None], own, second))
    squared = (normal**2).sum(axis=2)
    out_of_plane = (own * normal).sum(axis=2) ** 2 / np.maximum(squared, LEAST_SINE**4)
    sine = np.sqrt(np.maximum(np.where(is_line, squared, out_of_plane), LEAST_SINE**2))
    return share[auxiliary.held] / sine


def length_shares(problem: Problem, values: Floats) -> Floats:
    """Up to a crossing, that of the longer part; diagonals that miss each other get no support."""
    auxiliary = problem.auxiliary
    points = problem.coordinates(values)
    shares = np.ones(len(auxiliary.member), points.dtype)
    place, meet = crossing_places(points, *problem.ends[[auxiliary.crossed, auxiliary.partner]])
    shares[: len(place)] = np.where(meet, np.maximum(place, 1 - place), 1)
    return shares


def crossing_places(points: Floats, own: Indices, other: Indices) -> tuple[Floats, Flags]:
    """For pairs of members given by their ends: how far along the first they cross, and if."""
    along, across = (points[ends[:, 1]] - points[ends[:, 0]] for ends in (own, other))
    offset, normal = points[other[:, 0]] - points[own[:, 0]], np.cross(along, across)
    with np.errstate(all="ignore"):
        place, other_place = (
            (np.cross(offset, span) * normal).sum(axis=1) / (normal**2).sum(axis=1)
            for span in (across, along)
        )
        gap = abs((offset * normal).sum(axis=1) / _norm(normal) / _norm(along))
    return place, (gap <= WIDEST_GAP) & (abs(place - 0.5) < 0.5) & (abs(other_place - 0.5) < 0.5)


def _norm(vectors: Floats) -> Floats:
    """Unlike NumPy's, it is valid under a complex step."""
    return np.sqrt((vectors**2).sum(axis=-1))
