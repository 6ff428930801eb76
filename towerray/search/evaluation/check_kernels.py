"""Every check of a design, from its bundled response and the capacity table."""

import math
from typing import NamedTuple

from towerray.jit.kernels import kernel
from towerray.jit.vectors import LANES, greatest, larger, load
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Flags, Floats, Indices
from towerray.search.evaluation.capacity import (
    COMPRESSION,
    PROPORTIONS,
    TENSION,
    CapacityTable,
    Families,
)


class Checks(NamedTuple):
    """What stays the same from one design to the next."""

    families: Families
    table: CapacityTable
    safety_factors: Floats  # (bundles, LANES)
    limited_quantities: Unsigned  # the displacements and reactions that have a limit
    limit_scales: Floats  # (2, bundles, limits, LANES): utilisation for each unit, up and down
    area_helps: bool  # whether a displacement is limited
    mass_per_metre: Floats  # for each section


class Demands(NamedTuple):
    """One design's figures, for each family unless noted."""

    spans: Floats
    length_shares: Floats  # of the span
    lengths: Floats
    table_row: Unsigned
    table_share: Floats  # of the next row
    pull: Floats  # the greatest factored tension
    push: Floats
    group_mass: Floats
    utilisation: Floats  # for each group, the limited quantities together, and each shape limit


@kernel
def usage(
    table: CapacityTable, demands: Demands, family: int, kind: int, section: int
) -> tuple[float, float]:
    """A table entry at the family's length, and its rise to the next row."""
    row = demands.table_row[family]
    below = table.usage[row, kind, section]
    rise = table.usage[row + 1, kind, section] - below
    return below + demands.table_share[family] * rise, rise


@kernel
def group_utilisation(checks: Checks, demands: Demands, group: int, section: int) -> float:
    table, starts = checks.table, checks.families.group_start
    worst = 0.0
    for family in range(starts[group], starts[group + 1]):
        worst = max(
            worst,
            demands.pull[family] * usage(table, demands, family, TENSION, section)[0],
            demands.push[family] * usage(table, demands, family, COMPRESSION, section)[0],
            usage(table, demands, family, PROPORTIONS, section)[0],
        )
    return worst


@kernel
def _measure_families(checks: Checks, demands: Demands, values: Floats) -> None:
    families, spans = checks.families, demands.spans
    for row in range(len(spans)):
        span = families.span_origin[row]
        for term in range(families.span_start[row], families.span_start[row + 1]):
            span += families.span_factor[term] * values[families.span_variable[term]]
        spans[row] = span
    for family in range(len(demands.lengths)):
        x, y, z = spans[3 * family], spans[3 * family + 1], spans[3 * family + 2]
        length = demands.length_shares[family] * math.sqrt(x * x + y * y + z * z)
        demands.lengths[family] = length
        position = length * checks.table.knots_squared_per_metre[family]
        knot = int(math.sqrt(position))
        demands.table_row[family] = checks.table.first_row[family] + knot
        demands.table_share[family] = (position - knot * knot) / (2 * knot + 1)


@kernel
def _envelop_forces(checks: Checks, demands: Demands, response: Floats) -> None:
    families = checks.families
    for family in range(len(demands.lengths)):
        pull = push = load(checks.safety_factors, 0) * 0.0
        for index in range(len(response)):
            factors, bundle = load(checks.safety_factors, LANES * index), response[index]
            for at in range(families.member_start[family], families.member_start[family + 1]):
                force = load(bundle, LANES * families.members[at]) * factors
                pull, push = larger(force, pull), larger(0.0 - force, push)
        demands.pull[family], demands.push[family] = greatest(pull), greatest(push)


@kernel
def _limit_utilisation(checks: Checks, response: Floats) -> float:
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
    checks: Checks, demands: Demands, values: Floats, sections: Indices, response: Floats
) -> tuple[float, float]:
    """From expanded values, fill `demands` but for the shape limits; return mass and worst use."""
    _measure_families(checks, demands, values)
    _envelop_forces(checks, demands, response)
    families = checks.families
    mass = 0.0
    demands.utilisation[len(sections)] = worst = _limit_utilisation(checks, response)
    for group, section in enumerate(sections):
        length = 0.0
        for family in range(families.group_start[group], families.group_start[group + 1]):
            length += families.counts[family] * demands.lengths[family]
        demands.group_mass[group] = length * checks.mass_per_metre[section]
        demands.utilisation[group] = group_utilisation(checks, demands, group, section)
        mass += demands.group_mass[group]
        worst = max(worst, demands.utilisation[group])
    return mass, worst


@kernel
def rate_every_section(checks: Checks, demands: Demands, out: Floats) -> None:
    for group in range(out.shape[0]):
        for section in range(out.shape[1]):
            out[group, section] = group_utilisation(checks, demands, group, section)


@kernel
def enlarge_failing_groups(
    checks: Checks, demands: Demands, offered: Flags, sections: Indices
) -> bool:
    """Give each failing group the lightest section that passes, or else the nearest to passing."""
    changed = False
    for group, current in enumerate(sections):
        if demands.utilisation[group] <= 1:
            continue
        best = (demands.utilisation[group], checks.mass_per_metre[current], current)
        for section, mass in enumerate(checks.mass_per_metre):
            used = max(1.0, group_utilisation(checks, demands, group, section))
            if offered[group, section] and (used < best[0] or (used == best[0] and mass < best[1])):
                best = (used, mass, section)
        sections[group] = best[2]
        changed |= best[2] != current
    return changed
