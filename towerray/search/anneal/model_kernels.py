"""The linear model of a design's neighbourhood: its layout, and how exact figures fill it.

A *point* is one vector: the forces that can govern each family, the families' lengths, the
displacements and reactions nearest their limits, the shape limits' utilisations, and the variables.
A move adds a multiple of a direction to it.
Each group has a *menu* of LANES sections, lightest first, which are all priced at once.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from towerray.jit.kernels import kernel
from towerray.jit.vectors import LANES
from towerray.mechanics.fast.layout import Unsigned
from towerray.model import Flags, Floats, Indices
from towerray.search.evaluation.capacity import COMPRESSION, PROPORTIONS, TENSION
from towerray.search.evaluation.check_kernels import Checks, Demands, group_utilisation, usage

Singles = NDArray[np.float32]

FORCES_KEPT = 3  # for each family, in tension and again in compression
LIGHTER_ON_MENU = 3
SAME_FORCE = 1e-7  # symmetry makes many forces equal; one of them is enough

# The terms of a family's utilisations, for each section on its group's menu.
PER_PULL, PER_PUSH, PER_PUSH_SLOPE, PROPORTION, PROPORTION_SLOPE = range(5)
TERMS = 5


class Model(NamedTuple):
    stride: int  # the number of families, padded to whole vectors
    lengths_at: int  # offsets into a point
    limits_at: int
    shapes_at: int
    values_at: int
    picks: Indices  # for each force or limited quantity of a point: its offset in the response
    scales: Floats  # its safety factor or inverse limit, signed so that more is worse; 0 if unused
    group_start: Unsigned
    counts: Singles
    menu: Indices  # (groups, LANES)
    menu_mass: Singles  # (groups, LANES), for each metre
    terms: Singles  # (families, TERMS, LANES), linear in the length


@kernel
def _keep_greatest(
    model: Model, greatest: Floats, rows: range, figure: float, pick: int, scale: float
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
def choose_forces(checks: Checks, model: Model, response: Floats, greatest: Floats) -> None:
    families, quantities = checks.families, response.shape[1]
    model.scales[: model.lengths_at].fill(0)
    for family in range(len(families.group)):
        for side, sign in enumerate((1.0, -1.0)):
            first = side * FORCES_KEPT * model.stride + family
            rows = range(first, first + FORCES_KEPT * model.stride, model.stride)
            greatest.fill(-math.inf)
            for at in range(families.member_start[family], families.member_start[family + 1]):
                for hypothesis in range(checks.safety_factors.size):
                    bundle, lane = hypothesis // LANES, hypothesis % LANES
                    scale = sign * checks.safety_factors[bundle, lane]
                    force = scale * response[bundle, families.members[at], lane]
                    if scale and force > greatest[FORCES_KEPT - 1]:
                        pick = (bundle * quantities + families.members[at]) * LANES + lane
                        _keep_greatest(model, greatest, rows, force, pick, scale)


@kernel
def choose_menus(
    checks: Checks,
    demands: Demands,
    model: Model,
    sections: Indices,
    free_groups: Indices,
    offered: Flags,
    by_mass: Indices,
    useful: Indices,
) -> None:
    """Around each group's section, offer those that no lighter one outperforms.

    Under displacement limits mere area is of use, so every section that passes is offered too.
    """
    for group, current in enumerate(sections):
        model.menu[group].fill(current)
        model.menu_mass[group].fill(checks.mass_per_metre[current])
    for group in free_groups:
        current = sections[group]
        count, place, lowest = 0, -1, math.inf
        for section in by_mass:
            if section != current and not offered[group, section]:
                continue
            used = group_utilisation(checks, demands, group, section)
            if section == current:
                place = count
            if section == current or used <= lowest or (checks.area_helps and used <= 1):
                useful[count] = section
                count += 1
            lowest = min(lowest, used)
            if place >= 0 and count >= place + LANES:
                break
        first = max(0, min(place - LIGHTER_ON_MENU, count - LANES))
        for lane in range(LANES):
            model.menu[group, lane] = section = useful[min(first + lane, count - 1)]
            model.menu_mass[group, lane] = checks.mass_per_metre[section]


@kernel
def fill_point(
    checks: Checks, demands: Demands, model: Model, response: Floats, point: Singles
) -> None:
    """Set a point to the exact figures of the design that was checked last."""
    for row in range(model.shapes_at):
        point[row] = model.scales[row] * response.flat[model.picks[row]]
    for family, length in enumerate(demands.lengths):
        point[model.lengths_at + family] = length
        _raise_to(point, family, FORCES_KEPT, model.stride, demands.pull[family])
        first_push = FORCES_KEPT * model.stride + family
        _raise_to(point, first_push, FORCES_KEPT, model.stride, demands.push[family])
        _fill_terms(checks, demands, model, family)
    limits, groups = model.shapes_at - model.limits_at, len(model.menu)
    _raise_to(point, model.limits_at, limits, 1, demands.utilisation[groups])
    for row, used in enumerate(demands.utilisation[groups + 1 :]):
        point[model.shapes_at + row] = used


@kernel
def _raise_to(point: Singles, first: int, count: int, stride: int, envelope: float) -> None:
    """If a figure outside the model has become the worst, the first row stands in for it."""
    for row in range(first, first + count * stride, stride):
        if point[row] >= envelope * (1 - 1e-6):
            return
    if count and envelope > 0:
        point[first] = envelope


@kernel
def _fill_terms(checks: Checks, demands: Demands, model: Model, family: int) -> None:
    table, terms, length = checks.table, model.terms[family], demands.lengths[family]
    knot = int(demands.table_row[family]) - int(table.first_row[family])
    rows_per_metre = table.knots_squared_per_metre[family] / (2 * knot + 1)
    for lane in range(LANES):
        section = model.menu[checks.families.group[family], lane]
        terms[PER_PULL, lane] = usage(table, demands, family, TENSION, section)[0]
        for term, kind in ((PER_PUSH, COMPRESSION), (PROPORTION, PROPORTIONS)):
            used, rise = usage(table, demands, family, kind, section)
            terms[term + 1, lane] = slope = rise * rows_per_metre
            terms[term, lane] = used - slope * length
