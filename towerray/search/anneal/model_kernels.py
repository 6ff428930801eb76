"""The linear model of a design's neighbourhood: its layout, and how exact figures fill it.

A *point* is one vector: the factored forces that can govern each member class, in newtons; the
classes' lengths, in metres; the utilisations of the limited quantities nearest their limits, and of
the limits on geometry; the variables; and, if the objective is the cost, the overhead.
A move adds a multiple of a direction to it.
Each group has LANES candidate sections, cheapest first, which are all priced at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Flags, Floats, Indices
from towerray.search.evaluation.capacity import BENDING, COMPRESSION, PROPORTIONS, TENSION
from towerray.search.evaluation.check_kernels import (
    Checks,
    ClassDemands,
    group_utilisation,
    unit_utilisation,
)

Singles = NDArray[np.float32]

FORCES_KEPT = 3  # for each member class, in tension and again in compression
LIGHTER_CANDIDATES = 3
SAME_FORCE = 1e-7  # symmetry makes many forces equal; one of them is enough

# The terms of a member class's utilisations, for each candidate section of its group.
PER_TENSION, PER_COMPRESSION, PER_COMPRESSION_SLOPE, PROPORTION, PROPORTION_SLOPE = range(5)
TERMS = 5


class ModelLayout(NamedTuple):
    """Where each figure lies in a point, and what each group's candidate sections are like."""

    stride: int  # the number of member classes, padded to whole vectors
    lengths_at: int  # offsets into a point
    limits_at: int
    shape_limits_at: int
    values_at: int
    overhead_at: int  # 0 if the objective is the weight
    picks: Indices  # for each force or limited quantity of a point: its offset in the response
    scales: Floats  # its safety factor or inverse limit, signed so that more is worse; 0 if unused
    group_start: Unsigned
    above_start: Unsigned  # as in `OrderTable`
    above: Unsigned
    counts: Singles
    candidates: Indices  # (groups, LANES)
    candidate_size: Singles  # (orders, groups, LANES): as in `OrderTable`
    candidate_price: Singles  # (groups, LANES): the mass of a metre, times its relative price
    candidate_fee: Singles  # (groups, LANES): for the pieces and their bolts
    terms: Singles  # (member classes, TERMS, LANES), linear in the length


@kernel
def _keep_greatest(
    model: ModelLayout, greatest: Floats, rows: range, figure: float, pick: int, scale: float
) -> None:
    """Insert a figure among the greatest so far, which `rows` hold in falling order."""
    for rank, row in enumerate(rows):
        if abs(figure - greatest[rank]) <= SAME_FORCE * abs(figure):
            return
        if figure > greatest[rank]:
            figure, greatest[rank] = greatest[rank], figure
            pick, model.picks[row] = model.picks[row], pick
            scale, model.scales[row] = model.scales[row], scale


@kernel
def choose_forces(checks: Checks, model: ModelLayout, response: Floats, greatest: Floats) -> None:
    """Fill `picks` and `scales` with each member class's greatest tensions and compressions."""
    classes, quantities = checks.classes, response.shape[1]
    model.scales[: model.lengths_at].fill(0)
    for member_class in range(len(classes.group)):
        for side, sign in enumerate((1.0, -1.0)):
            first = side * FORCES_KEPT * model.stride + member_class
            rows = range(first, first + FORCES_KEPT * model.stride, model.stride)
            greatest.fill(-math.inf)
            for at in range(
                classes.member_start[member_class], classes.member_start[member_class + 1]
            ):
                for load_case in range(checks.safety_factors.size):
                    bundle, lane = load_case // LANES, load_case % LANES
                    scale = sign * checks.safety_factors[bundle, lane]
                    force = scale * response[bundle, classes.members[at], lane]
                    if scale and force > greatest[FORCES_KEPT - 1]:
                        pick = (bundle * quantities + classes.members[at]) * LANES + lane
                        _keep_greatest(model, greatest, rows, force, pick, scale)


@kernel
def choose_candidates(
    checks: Checks,
    demands: ClassDemands,
    model: ModelLayout,
    sections: Indices,
    free_groups: Indices,
    offered: Flags,
    least_ratio: float,
    by_price: Indices,
    useful: Indices,
) -> None:
    """Fill each free group's candidates: the sections near its own that no cheaper one outperforms.

    Under displacement limits mere area is of use, so every section that passes counts too.
    Each candidate is at least `least_ratio` times as dear as the one before.
    `by_price` lists each group's sections from the cheapest; `useful` is scratch space for a row.
    """
    for group, current in enumerate(sections):
        model.candidates[group].fill(current)
        model.candidate_price[group].fill(checks.price_per_metre[group, current])
    for group in free_groups:
        current = sections[group]
        count, place, lowest = 0, -1, math.inf
        masses, last_mass = checks.price_per_metre[group], 0.0
        for section in by_price[group]:
            is_crowded = masses[section] < last_mass * least_ratio or (
                place < 0 and masses[section] * least_ratio > masses[current]
            )
            if section != current and (is_crowded or not offered[group, section]):
                continue
            utilisation = group_utilisation(checks, demands, group, section)
            if section == current:
                place = count
            if (
                section == current
                or utilisation <= lowest
                or (checks.area_helps and utilisation <= 1)
            ):
                useful[count] = section
                count, last_mass = count + 1, masses[section]
            lowest = min(lowest, utilisation)
            if place >= 0 and count >= place + LANES:
                break
        first = max(0, min(place - LIGHTER_CANDIDATES, count - LANES))
        for choice in range(LANES):
            model.candidates[group, choice] = section = useful[min(first + choice, count - 1)]
            model.candidate_price[group, choice] = masses[section]
    for order in range(len(checks.orders.sizes)):
        for group in range(len(sections)):
            for choice in range(LANES):
                size = checks.orders.sizes[order, model.candidates[group, choice]]
                model.candidate_size[order, group, choice] = size


@kernel
def fill_point(
    checks: Checks, demands: ClassDemands, model: ModelLayout, response: Floats, point: Singles
) -> None:
    """Set a point, but for its variables, and the model's terms to one design's exact figures."""
    for row in range(model.shape_limits_at):
        point[row] = model.scales[row] * response.flat[model.picks[row]]
    for member_class, length in enumerate(demands.lengths):
        point[model.lengths_at + member_class] = length
        for line in range(2 * FORCES_KEPT):
            point[line * model.stride + member_class] += demands.margins[
                line // FORCES_KEPT, member_class
            ]
        _raise_to(point, member_class, FORCES_KEPT, model.stride, demands.tension[member_class])
        first_compression = FORCES_KEPT * model.stride + member_class
        _raise_to(
            point, first_compression, FORCES_KEPT, model.stride, demands.compression[member_class]
        )
        _fill_terms(checks, demands, model, member_class)
    limits, groups = model.shape_limits_at - model.limits_at, len(model.candidates)
    _raise_to(point, model.limits_at, limits, 1, demands.utilisation[groups])
    for row, utilisation in enumerate(demands.utilisation[groups + 1 :]):
        point[model.shape_limits_at + row] = utilisation


@kernel
def _raise_to(point: Singles, first: int, count: int, stride: int, envelope: float) -> None:
    """If a figure outside the model has become the worst, the first row stands in for it."""
    for row in range(first, first + count * stride, stride):
        if point[row] >= envelope * (1 - 1e-6):
            return
    if count and envelope > 0:
        point[first] = envelope


@kernel
def _fill_terms(
    checks: Checks, demands: ClassDemands, model: ModelLayout, member_class: int
) -> None:
    """Linearise a member class's table entries in its length, for each candidate section."""
    table, terms, length = checks.table, model.terms[member_class], demands.lengths[member_class]
    knot = int(math.sqrt(length * table.knots_squared_per_metre[member_class]))
    rows_per_metre = table.knots_squared_per_metre[member_class] / (2 * knot + 1)
    for choice in range(LANES):
        section = model.candidates[checks.classes.group[member_class], choice]
        terms[PER_TENSION, choice] = unit_utilisation(
            table, demands, member_class, TENSION, section
        )[0]
        for term, kind in ((PER_COMPRESSION, COMPRESSION), (PROPORTION, PROPORTIONS)):
            utilisation, rise = unit_utilisation(table, demands, member_class, kind, section)
            if kind == PROPORTIONS:  # a climber's moment is linear in the length too
                level, level_rise = unit_utilisation(table, demands, member_class, BENDING, section)
                foothold = demands.footholds[member_class]
                if foothold * level > utilisation:
                    utilisation, rise = foothold * level, foothold * level_rise
            terms[term + 1, choice] = slope = rise * rows_per_metre
            terms[term, choice] = utilisation - slope * length
