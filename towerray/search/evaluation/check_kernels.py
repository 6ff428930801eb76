"""Every check of a design, from its bundled response and the capacity table."""

import math
from typing import NamedTuple

import numpy as np

from towerray.mechanics.fast.jit.kernels import kernel
from towerray.mechanics.fast.jit.vectors import LANES, greatest, larger, load
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Flags, Floats, Indices
from towerray.search.evaluation.capacity import (
    BENDING,
    COMPRESSION,
    PROPORTIONS,
    TENSION,
    CapacityTable,
    MemberClasses,
)
from towerray.verdict.members.checks import STEEPEST_FOOTHOLD

STEEPEST_RISE = math.sin(STEEPEST_FOOTHOLD)


class OrderTable(NamedTuple):
    """The problem's orders of sections: see `SectionOrder`."""

    sizes: Floats  # (orders, sections)
    above_start: Unsigned  # for each order and then each group: its entries in the next
    above: Unsigned  # the groups whose sections may be no larger than that group's


class Checks(NamedTuple):
    """What stays the same from one design to the next."""

    classes: MemberClasses
    table: CapacityTable
    safety_factors: Floats  # (bundles, LANES)
    limited_quantities: Unsigned  # the places in a response that have a limit
    limit_scales: Floats  # (2, bundles, limits, LANES): utilisation for each unit, up and down
    area_helps: bool  # whether a displacement is limited
    price_per_metre: Floats  # (groups, sections): the mass times its relative price
    vertical: int  # the axis
    orders: OrderTable


class ClassDemands(NamedTuple):
    """One design's figures, for each member class unless noted."""

    length_shares: Floats  # of the span; this and the next are given to `check`
    margins: Floats  # (2, member classes): see `margins.py`
    spans: Floats
    lengths: Floats
    footholds: Floats  # the cosine of the slope if a climber can stand on it, and else 0
    table_row: Unsigned
    table_share: Floats  # of the next row
    tension: Floats  # the greatest factored tension, with its margin
    compression: Floats
    group_mass: Floats  # each times the relative price of its steel
    least_sizes: Floats  # (orders, groups): that of the largest section above the group, or 0
    utilisation: Floats  # for each group, the limited quantities together, and each shape limit

    @classmethod
    def blank(
        cls, checks: Checks, length_shares: Floats, margins: Floats, constraints: int
    ) -> "ClassDemands":
        """Make the arrays for `check` to fill."""
        count, groups, new = len(length_shares), len(checks.price_per_metre), np.empty
        spans, rows = new(3 * count), new(count, np.uint32)
        return cls(
            length_shares,
            margins,
            spans,
            new(count),
            new(count),
            rows,
            new(count),
            new(count),
            new(count),
            new(groups),
            new((len(checks.orders.sizes), groups)),
            new(constraints),
        )


@kernel
def unit_utilisation(
    table: CapacityTable, demands: ClassDemands, member_class: int, kind: int, section: int
) -> tuple[float, float]:
    """Return the table's entry at a member class's length, and its rise to the next row."""
    row = demands.table_row[member_class]
    below = table.unit_utilisation[row, kind, section]
    rise = table.unit_utilisation[row + 1, kind, section] - below
    return below + demands.table_share[member_class] * rise, rise


@kernel
def group_utilisation(checks: Checks, demands: ClassDemands, group: int, section: int) -> float:
    """Return a group's utilisation if it had `section` and its forces stayed as they are.

    It is the greatest, over its member classes, of tension/capacity, compression/capacity and the
    utilisation of the proportions.
    """
    table, starts = checks.table, checks.classes.group_start
    worst = 0.0
    for member_class in range(starts[group], starts[group + 1]):
        worst = max(
            worst,
            demands.tension[member_class]
            * unit_utilisation(table, demands, member_class, TENSION, section)[0],
            demands.compression[member_class]
            * unit_utilisation(table, demands, member_class, COMPRESSION, section)[0],
            unit_utilisation(table, demands, member_class, PROPORTIONS, section)[0],
            demands.footholds[member_class]
            * unit_utilisation(table, demands, member_class, BENDING, section)[0],
        )
    for order in range(len(checks.orders.sizes)):
        needed, size = demands.least_sizes[order, group], checks.orders.sizes[order, section]
        if needed > size:
            worst = max(worst, needed / size)
    return worst


@kernel
def _measure_classes(checks: Checks, demands: ClassDemands, values: Floats) -> None:
    """Fill in each member class's span and length, in metres, and its place in the table."""
    classes, spans = checks.classes, demands.spans
    for row in range(len(spans)):
        span = classes.span_origin[row]
        for term in range(classes.span_start[row], classes.span_start[row + 1]):
            span += classes.span_factor[term] * values[classes.span_variable[term]]
        spans[row] = span
    for member_class in range(len(demands.lengths)):
        x, y, z = spans[3 * member_class], spans[3 * member_class + 1], spans[3 * member_class + 2]
        length = demands.length_shares[member_class] * math.sqrt(x * x + y * y + z * z)
        demands.lengths[member_class] = length
        rise = (
            abs(spans[3 * member_class + checks.vertical])
            * demands.length_shares[member_class]
            / length
        )
        demands.footholds[member_class] = 0.0
        if rise < STEEPEST_RISE:
            demands.footholds[member_class] = math.sqrt(1 - rise**2)
        position = length * checks.table.knots_squared_per_metre[member_class]
        knot = int(math.sqrt(position))
        demands.table_row[member_class] = checks.table.first_row[member_class] + knot
        demands.table_share[member_class] = (position - knot * knot) / (2 * knot + 1)


@kernel
def _envelop_forces(checks: Checks, demands: ClassDemands, response: Floats) -> None:
    """Fill in each member class's greatest factored tension and compression, both at least 0 N."""
    classes = checks.classes
    for member_class in range(len(demands.lengths)):
        tension = compression = load(checks.safety_factors, 0) * 0.0
        for index in range(len(response)):
            factors, bundle = load(checks.safety_factors, LANES * index), response[index]
            for at in range(
                classes.member_start[member_class], classes.member_start[member_class + 1]
            ):
                force = load(bundle, LANES * classes.members[at]) * factors
                tension, compression = larger(force, tension), larger(0.0 - force, compression)
        demands.tension[member_class] = greatest(tension) + demands.margins[0, member_class]
        demands.compression[member_class] = greatest(compression) + demands.margins[1, member_class]


@kernel
def _find_least_sizes(orders: OrderTable, demands: ClassDemands, sections: Indices) -> None:
    """Fill in how large each group's section must be, to keep its order with those above it."""
    for order in range(len(orders.sizes)):
        for group in range(len(sections)):
            row, largest = order * len(sections) + group, 0.0
            for at in range(orders.above_start[row], orders.above_start[row + 1]):
                largest = max(largest, orders.sizes[order, sections[orders.above[at]]])
            demands.least_sizes[order, group] = largest


@kernel
def _limit_utilisation(checks: Checks, response: Floats) -> float:
    """Return the greatest utilisation of any limit on the response."""
    worst = load(checks.safety_factors, 0) * 0.0
    for index in range(len(response)):
        for limit, quantity in enumerate(checks.limited_quantities):
            figure = load(response[index], LANES * quantity)
            for side in range(2):
                worst = larger(
                    figure * load(checks.limit_scales[side, index], LANES * limit), worst
                )
    return float(greatest(worst))


@kernel
def check(
    checks: Checks, demands: ClassDemands, values: Floats, sections: Indices, response: Floats
) -> tuple[float, float]:
    """Fill `demands`, and return the priced mass in kg and the greatest utilisation.

    `values` are the free and derived variables. The shape limits are left to the caller.
    """
    _measure_classes(checks, demands, values)
    _envelop_forces(checks, demands, response)
    _find_least_sizes(checks.orders, demands, sections)
    classes = checks.classes
    mass = 0.0
    demands.utilisation[len(sections)] = worst = _limit_utilisation(checks, response)
    for group, section in enumerate(sections):
        length = 0.0
        for member_class in range(classes.group_start[group], classes.group_start[group + 1]):
            length += classes.counts[member_class] * demands.lengths[member_class]
        demands.group_mass[group] = length * checks.price_per_metre[group, section]
        demands.utilisation[group] = group_utilisation(checks, demands, group, section)
        mass += demands.group_mass[group]
        worst = max(worst, demands.utilisation[group])
    return mass, worst


@kernel
def check_every_section(checks: Checks, demands: ClassDemands, out: Floats) -> None:
    """Fill `out`, of shape (groups, sections), with each `group_utilisation`."""
    for group in range(out.shape[0]):
        for section in range(out.shape[1]):
            out[group, section] = group_utilisation(checks, demands, group, section)


@kernel
def enlarge_failing_groups(
    checks: Checks, demands: ClassDemands, offered: Flags, sections: Indices
) -> bool:
    """Give each failing group the cheapest section that passes, or else the nearest to passing."""
    changed = False
    for group, current in enumerate(sections):
        if demands.utilisation[group] <= 1:
            continue
        best = (demands.utilisation[group], checks.price_per_metre[group, current], current)
        for section, mass in enumerate(checks.price_per_metre[group]):
            utilisation = max(1.0, group_utilisation(checks, demands, group, section))
            if offered[group, section] and (
                utilisation < best[0] or (utilisation == best[0] and mass < best[1])
            ):
                best = (utilisation, mass, section)
        sections[group] = best[2]
        changed |= best[2] != current
    return changed
