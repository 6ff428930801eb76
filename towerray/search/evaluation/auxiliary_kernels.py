"""The auxiliary checks, fast enough for every step: the twin of `restraint/auxiliary.py`."""

import math
from typing import NamedTuple

import numpy as np

from towerray.mechanics.continuity import MOST_KINK
from towerray.mechanics.fast.jit.kernels import kernel, with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES, aligned_empty, larger, load, store
from towerray.mechanics.fast.layout import Placement, Unsigned, place_of, unsigned
from towerray.mechanics.fast.truss_kernels import place_nodes
from towerray.model import Floats, Indices, Problem
from towerray.model.rule_set import CrossingRule, NotionalRule
from towerray.problem.restraint.auxiliary import EQUAL_HALVES, FLAT, SAME_STRUT, WIDEST_GAP

# Three analyses must all find a crossing held, so the search asks a little more of its one.
HOLDING_RESERVE = 1.15
RUNS_ON = math.cos(MOST_KINK)

Triple = tuple[float, float, float]


class _AuxiliaryArrays(NamedTuple):
    """The truss, `AuxiliaryChecks` and scratch space."""

    ends: Unsigned
    member_group: Unsigned
    weak_length: Floats  # for each member
    radius: Floats  # for each section
    factors: Floats  # (bundles, LANES): the safety factors
    rules: Floats  # a `CrossingRule`, then a `NotionalRule`
    others: Indices  # (checks, 4): member, crossing, partner and twin
    piece_start: Unsigned
    pieces: Unsigned
    hold_start: Unsigned
    holds: Indices  # (entries, 3): held, held_at and next_leg
    main_start: Unsigned
    mains: Unsigned
    points: Floats
    bars: Floats  # (members, 5): the direction, the length, and the notional share of its force
    planes: Floats  # (nodes, 4): the normal of its mains' plane or zero, and 1 if they are in line


class Auxiliaries(NamedTuple):
    """The auxiliary checks of one design."""

    response: Floats  # the solver's, with a further row for each check: its unfactored force
    length_shares: Floats  # each check's length over its member's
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
def _vector(table: Floats, row: int) -> Triple:
    return table[row, 0], table[row, 1], table[row, 2]


@kernel
def _measure(bracing: _AuxiliaryArrays, sections: Indices) -> None:
    """Fill `bars` and `planes`."""
    ends, bars, planes = bracing.ends, bracing.bars, bracing.planes
    base, slope, least, most = bracing.rules[3:]
    for member in range(len(ends)):
        span = _between(bracing.points, ends[member, 0], ends[member, 1])
        bars[member, 3] = length = math.sqrt(_dot(span, span))
        for axis in range(3):
            bars[member, axis] = span[axis] / length
        slenderness = (
            bracing.weak_length[member]
            * length
            / bracing.radius[sections[bracing.member_group[member]]]
        )
        bars[member, 4] = min(max(base + slope * slenderness, least), most)
    for node in range(len(planes)):
        mains = bracing.mains[bracing.main_start[node] : bracing.main_start[node + 1]]
        normal, lean = (0.0, 0.0, 0.0), 0.0
        for main in mains:
            crossed = _cross(_vector(bars, mains[0]), _vector(bars, main))
            if _dot(crossed, crossed) >= _dot(normal, normal):
                normal = crossed
        sine = math.sqrt(_dot(normal, normal))
        for main in mains:
            lean = max(lean, abs(_dot(normal, _vector(bars, main))))
        is_plane = sine > FLAT and lean <= FLAT * sine
        for axis in range(3):
            planes[node, axis] = normal[axis] / sine if is_plane else 0.0
        planes[node, 3] = sine <= FLAT


@kernel
def _length_share(bracing: _AuxiliaryArrays, check: int) -> float:
    """Return a check's length over its member's: that of its pieces, or up to its crossing."""
    ends, bars = bracing.ends, bracing.bars
    own, other = bracing.others[check, 0], bracing.others[check, 1]
    if other < 0:
        length = 0.0
        for at in range(bracing.piece_start[check], bracing.piece_start[check + 1]):
            length += bars[bracing.pieces[at], 3]
        return float(length / bars[own, 3])
    along, across = _vector(bars, own), _vector(bars, other)
    offset, normal = _between(bracing.points, ends[own, 0], ends[other, 0]), _cross(along, across)
    squared = _dot(normal, normal)
    place = _dot(_cross(offset, across), normal) / (squared * bars[own, 3])
    other_place = _dot(_cross(offset, along), normal) / (squared * bars[other, 3])
    touch = _dot(offset, normal) ** 2 <= (WIDEST_GAP * bars[own, 3]) ** 2 * squared
    if touch and 0 < place < 1 and 0 < other_place < 1:
        return max(place, 1 - place)
    return 1.0


@kernel
def _notional_factor(bracing: _AuxiliaryArrays, brace: int, entry: int) -> float:
    """Return the share of a held member's force that a brace must be able to carry."""
    bars, holds = bracing.bars, bracing.holds
    held, node, next_leg = holds[entry, 0], holds[entry, 1], holds[entry, 2]
    if next_leg == SAME_STRUT:
        return 1.0
    if next_leg >= 0:
        head_to_tail = (bracing.ends[held, 0] == node) != (bracing.ends[next_leg, 0] == node)
        if _dot(_vector(bars, held), _vector(bars, next_leg)) * (2 * head_to_tail - 1) < RUNS_ON:
            return 0.0
    if next_leg >= 0 or bracing.planes[node, 3]:
        sine = math.sqrt(max(1 - _dot(_vector(bars, brace), _vector(bars, held)) ** 2, 0.0))
    else:
        sine = abs(_dot(_vector(bars, brace), _vector(bracing.planes, node)))
    if sine > FLAT:
        return float(bars[held, 4] / sine)
    return 0.0


@kernel
def _length_factor(own: float, other: float) -> float:
    return 0.75 + 0.25 * min(max(other / min(own, -1e-100), -1.0), 1.0)


@kernel
def _two_pieces(
    bracing: _AuxiliaryArrays, response: Floats, member: int, twin: int, row: int
) -> float:
    """Raise the forces in `row` for a strut of two equal pieces, and return its length factor."""
    worst = 0.0
    chosen = 1.0
    for index in range(len(response)):
        for lane in range(LANES):
            own = response[index, member, lane]
            factor = _length_factor(own, response[index, twin, lane])
            effective = own * bracing.factors[index, lane] * factor * factor
            if effective < worst:
                worst, chosen = effective, factor
    for index in range(len(response)):
        for lane in range(LANES):
            own = response[index, member, lane]
            factor = _length_factor(own, response[index, twin, lane])
            response[index, row, lane] = min(own, 0.0) * max(factor / chosen, 1.0) ** 2
    return chosen


@kernel
def _update(
    placement: Placement,
    bracing: _AuxiliaryArrays,
    expanded: Floats,
    sections: Indices,
    out: Auxiliaries,
) -> None:
    place_nodes(placement, expanded, bracing.points)
    _measure(bracing, sections)
    holding, own_share, partner_share = bracing.rules[:3]
    response, first = out.response, out.response.shape[1] - len(bracing.others)
    for check in range(len(bracing.others)):
        member, row = bracing.others[check, 0], first + check
        partner, twin = bracing.others[check, 2], bracing.others[check, 3]
        entries = range(bracing.hold_start[check], bracing.hold_start[check + 1])
        out.length_shares[check] = _length_share(bracing, check)
        for entry in entries:
            out.notional_factors[entry] = _notional_factor(bracing, member, entry)
        for index in range(len(response)):
            bundle = response[index]
            force = load(bundle, LANES * member)
            if len(entries):
                force = force * 0.0
                for entry in entries:
                    force = larger(
                        load(bundle, LANES * bracing.holds[entry, 0])
                        * -out.notional_factors[entry],
                        force,
                    )
                force = 0.0 - force
            store(bundle, LANES * row, force)
            if partner < 0:
                continue
            for lane in range(LANES):
                own, other = bundle[member, lane], bundle[partner, lane]
                demand = min(own_share * own + partner_share * other, 0.0)
                bundle[row, lane] = demand if other < -holding * own else 0.0
        if twin >= 0 and abs(bracing.bars[twin, 3] / bracing.bars[member, 3] - 1) <= EQUAL_HALVES:
            out.length_shares[check] *= _two_pieces(bracing, response, member, twin, row)


@kernel
def _find_sources(
    bracing: _AuxiliaryArrays,
    computed: Auxiliaries,
    checks: Indices,
    load_cases: Indices,
    out: Indices,
) -> None:
    for row, check in enumerate(checks):
        forces = computed.response[load_cases[row] // LANES, :, load_cases[row] % LANES]
        source, partner, worst = bracing.others[check, 0], bracing.others[check, 2], 0.0
        if partner >= 0 and bracing.rules[2] * forces[partner] < bracing.rules[1] * forces[source]:
            source = partner
        for entry in range(bracing.hold_start[check], bracing.hold_start[check + 1]):
            force = forces[bracing.holds[entry, 0]] * computed.notional_factors[entry]
            if force < worst:
                source, worst = bracing.holds[entry, 0], force
        out[row] = source


class AuxiliaryForces:
    """Finds the force and the length of each auxiliary check, from a design's response."""

    def __init__(self, problem: Problem, safety_factors: Floats) -> None:
        """`safety_factors` are (bundles, LANES)."""
        self._placement = place_of(problem)
        auxiliary, rules = problem.sizing.auxiliary, problem.sizing.rules
        crossing = rules.crossing_rule or CrossingRule(0, 0, 0)
        if problem.limits.least_buckling_factor:
            crossing = crossing._replace(holding=HOLDING_RESERVE * crossing.holding)
        self._update = with_fixed_types(_update)
        self._bracing = _AuxiliaryArrays(
            unsigned(problem.structure.ends),
            unsigned(problem.structure.member_group),
            np.array([detail.weak_length for detail in problem.sizing.details])[
                problem.sizing.member_detail
            ],
            problem.sizing.catalog.radius,
            safety_factors,
            np.array([*crossing, *(rules.notional_rule or NotionalRule(0, 0, 0, 0))], float),
            np.column_stack(
                [auxiliary.member, auxiliary.crossing, auxiliary.partner, auxiliary.twin]
            ),
            unsigned(auxiliary.pieces.indptr),
            unsigned(auxiliary.pieces.indices),
            unsigned(auxiliary.hold_start),
            np.column_stack([auxiliary.held, auxiliary.held_at, auxiliary.next_leg]),
            unsigned(auxiliary.main_start),
            unsigned(auxiliary.mains),
            points=np.zeros(problem.structure.origin.size),
            bars=np.zeros((len(problem.structure.ends), 5)),
            planes=np.zeros((len(problem.structure.origin), 4)),
        )

    def compute(self, expanded: Floats, sections: Indices, response: Floats) -> Auxiliaries:
        """Work out the auxiliary checks from the free and derived variables and the response."""
        checks, (bundles, quantities, _) = len(self._bracing.others), response.shape
        out = Auxiliaries(
            aligned_empty((bundles, quantities + checks, LANES)),
            np.empty(checks),
            np.empty(len(self._bracing.holds)),
        )
        out.response[:, :quantities] = response
        self._update(self._placement, self._bracing, expanded, sections, out)
        return out

    def sources(
        self, computed: Auxiliaries, checks: Indices, load_cases: Indices
    ) -> tuple[Indices, Floats]:
        """Return, for each force asked for, the member that it follows most, and their ratio."""
        sources, (bundles, lanes) = np.empty_like(checks), np.divmod(load_cases, LANES)
        _find_sources(self._bracing, computed, checks, load_cases, sources)
        forces, source_forces = computed.response[
            bundles, [checks - len(self._bracing.others), sources], lanes
        ]
        return sources, forces / np.where(source_forces == 0, np.inf, source_forces)
