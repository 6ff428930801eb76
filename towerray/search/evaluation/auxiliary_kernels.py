"""The forces on auxiliary checks, fast enough for every step of a search."""

import math
from typing import NamedTuple

import numpy as np

from towerray.jit.kernels import kernel, with_fixed_types
from towerray.jit.vectors import LANES, aligned_empty, larger, load, store
from towerray.mechanics.fast.layout import Placement, Unsigned, place_of, unsigned
from towerray.mechanics.fast.truss_kernels import place_nodes
from towerray.model import Floats, Indices, Problem
from towerray.model.rule_set import CrossingRule, NotionalRule
from towerray.rules.auxiliary import LEAST_SINE, WIDEST_GAP, whole_length_factors

Triple = tuple[float, float, float]


class _Bracing(NamedTuple):
    ends: Unsigned
    member_group: Unsigned
    weak_length: Floats  # for each member
    radius: Floats  # for each section
    member: Unsigned
    partner: Unsigned
    held: Unsigned
    against: Unsigned
    held_count: Unsigned
    rules: Floats  # a `CrossingRule`, then a `NotionalRule`
    points: Floats
    bars: Floats  # (members, 4): the direction, and the length


class Auxiliaries(NamedTuple):
    """The auxiliary checks of one design."""

    response: Floats  # the solver's, with a further row for each check: its unfactored force
    length_shares: Floats  # of the distance between the member's nodes
    notional_factors: Floats  # like `AuxiliaryChecks.held`: the share of each held member's force


@kernel
def _cross(a: Triple, b: Triple) -> Triple:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]


@kernel
def _dot(a: Triple, b: Triple) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@kernel
def _between(points: Floats, first: int, second: int) -> Triple:
    a, b = 3 * first, 3 * second
    return points[b] - points[a], points[b + 1] - points[a + 1], points[b + 2] - points[a + 2]


@kernel
def _direction(bars: Floats, member: int) -> Triple:
    return bars[member, 0], bars[member, 1], bars[member, 2]


@kernel
def _measure(bracing: _Bracing, sections: Indices, out: Auxiliaries) -> None:
    ends, bars = bracing.ends, bracing.bars
    for member in range(len(ends)):
        span = _between(bracing.points, ends[member, 0], ends[member, 1])
        bars[member, 3] = length = math.sqrt(_dot(span, span))
        for axis in range(3):
            bars[member, axis] = span[axis] / length
    for row, other in enumerate(bracing.partner):
        own = bracing.member[row]
        along, across = _direction(bars, own), _direction(bars, other)
        offset = _between(bracing.points, ends[own, 0], ends[other, 0])
        normal = _cross(along, across)
        squared = _dot(normal, normal)
        place = _dot(_cross(offset, across), normal) / (squared * bars[own, 3])
        other_place = _dot(_cross(offset, along), normal) / (squared * bars[other, 3])
        touch = _dot(offset, normal) ** 2 <= (WIDEST_GAP * bars[own, 3]) ** 2 * squared
        meet = touch and 0 < place < 1 and 0 < other_place < 1
        out.length_shares[row] = max(place, 1 - place) if meet else 1.0
    base, slope, least, most = bracing.rules[3:]
    for row, count in enumerate(bracing.held_count):
        own_way = _direction(bars, bracing.member[2 * len(bracing.partner) + row])
        for column in range(count):
            held = bracing.held[row, column]
            first, second = bracing.against[row, column, 0], bracing.against[row, column, 1]
            if first == second:
                sine_squared = 1 - _dot(own_way, _direction(bars, first)) ** 2
            else:
                normal = _cross(_direction(bars, first), _direction(bars, second))
                sine_squared = _dot(own_way, normal) ** 2 / max(_dot(normal, normal), LEAST_SINE**4)
            radius = bracing.radius[sections[bracing.member_group[held]]]
            share = base + slope * bracing.weak_length[held] * bars[held, 3] / radius
            sine = math.sqrt(max(sine_squared, LEAST_SINE**2))
            out.notional_factors[row, column] = min(max(share, least), most) / sine


@kernel
def _update(
    placement: Placement,
    bracing: _Bracing,
    expanded: Floats,
    sections: Indices,
    response: Floats,
    out: Auxiliaries,
) -> None:
    place_nodes(placement, expanded, bracing.points)
    _measure(bracing, sections, out)
    crossed = len(bracing.partner)
    holding, own_share, partner_share = bracing.rules[:3]
    for index in range(len(response)):
        real, forces = response[index], out.response[index, response.shape[1] :]
        for row in range(crossed):
            for lane in range(LANES):
                own, other = real[bracing.member[row], lane], real[bracing.partner[row], lane]
                demand = min(own_share * own + partner_share * other, 0.0)
                forces[row, lane] = own
                forces[crossed + row, lane] = demand if other < -holding * own else 0.0
        for row, count in enumerate(bracing.held_count):
            compression = load(real, LANES * bracing.held[row, 0]) * -out.notional_factors[row, 0]
            for column in range(1, count):
                factor = out.notional_factors[row, column]
                compression = larger(
                    load(real, LANES * bracing.held[row, column]) * -factor, compression
                )
            store(forces, LANES * (2 * crossed + row), 0.0 - compression)


class AuxiliaryForces:
    """The compiled twin of `auxiliary_demands`, for the bundled response of a `Solver`."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._placement = problem, place_of(problem)
        auxiliary, rules = problem.auxiliary, problem.rules
        crossing = rules.crossing_rule or CrossingRule(0, 0, 0)
        notional = rules.notional_rule or NotionalRule(0, 0, 0, 0)
        self._update = with_fixed_types(_update)
        self._bracing = _Bracing(
            unsigned(problem.ends),
            unsigned(problem.member_group),
            np.array([detail.weak_length for detail in problem.details])[problem.member_detail],
            problem.catalog.radius,
            unsigned(auxiliary.member),
            unsigned(auxiliary.partner),
            unsigned(auxiliary.held),
            unsigned(auxiliary.against),
            unsigned(auxiliary.held_count),
            np.array([*crossing, *notional], float),
            points=np.zeros(problem.origin.size),
            bars=np.zeros((len(problem.ends), 4)),
        )

    def compute(self, expanded: Floats, sections: Indices, response: Floats) -> Auxiliaries:
        """Work out the auxiliary checks from the free and derived variables and the response."""
        auxiliary = self._problem.auxiliary
        out = Auxiliaries(
            aligned_empty((len(response), response.shape[1] + len(auxiliary.member), LANES)),
            np.ones(len(auxiliary.member)),
            np.zeros(auxiliary.held.shape),
        )
        out.response[:, : response.shape[1]] = response
        self._update(self._placement, self._bracing, expanded, sections, response, out)
        return out

    def sources(
        self, response: Floats, notional_factors: Floats, auxiliaries: Indices, load_cases: Indices
    ) -> tuple[Indices, Floats]:
        """Return, for each auxiliary force asked for, a real member and the factor on its force."""
        auxiliary = self._problem.auxiliary
        crossed = len(auxiliary.partner)
        bundles, lanes = np.divmod(load_cases, LANES)
        sources, factors = auxiliary.member[auxiliaries], np.ones(len(auxiliaries))
        if (rows := np.flatnonzero((auxiliaries >= crossed) & (auxiliaries < 2 * crossed))).size:
            pair = [sources[rows], auxiliary.partner[auxiliaries[rows] - crossed]]
            is_own, factors[rows] = whole_length_factors(
                self._problem, *response[bundles[rows], pair, lanes[rows]]
            )
            sources[rows] = np.where(is_own, *pair)
        if (rows := np.flatnonzero(auxiliaries >= 2 * crossed)).size:
            own = auxiliaries[rows] - 2 * crossed
            held, shares = auxiliary.held[own], notional_factors[own]
            forces = shares * response[bundles[rows, None], held, lanes[rows, None]]
            worst = np.where(shares > 0, forces, np.inf).argmin(axis=1)
            picked = np.arange(len(rows)), worst
            sources[rows], factors[rows] = held[picked], shares[picked]
        return sources, factors
