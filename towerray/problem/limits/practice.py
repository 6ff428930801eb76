"""Keeps the old and the new fields of `Limits` alike. Goes once its callers have moved."""

from dataclasses import replace
from typing import Any

import numpy as np

from towerray.model import Problem
from towerray.model.limits import DisplacementLimits, Restriction, ShapeLimits
from towerray.problem.limits import least_angle, leg_order
from towerray.problem.limits.allowed_sections import AllowedSections
from towerray.problem.limits.buckling import OverallBuckling
from towerray.problem.limits.clearances import Clearances
from towerray.problem.limits.displacements import Displacements
from towerray.problem.limits.feet import FootCompression, FootUplift
from towerray.problem.limits.least_sizes import LeastThickness, LeastWidth
from towerray.problem.limits.linear import LinearLimits
from towerray.problem.limits.links import Links
from towerray.problem.limits.profiles import ProfileCap
from towerray.problem.limits.spacings import Spacings


def with_good_practice(problem: Problem) -> Problem:
    old, catalog = problem.limits, problem.sizing.catalog
    shape, feet = old.shape, old.feet
    sections: Any = old.sections
    none: Any = None
    each: list[Any] = []
    if len(old.displacements.places):
        each.append(Displacements(old.displacements.places, old.displacements.limits))
    for kind in (FootUplift, FootCompression):
        if feet and np.isfinite(getattr(feet, kind.option)):
            places = 3 * feet.nodes + problem.structure.dimensions - 1
            each.append(kind(places, getattr(feet, kind.option)))
    if shape.names:
        variables = problem.structure.variables
        each.append(LinearLimits(shape.names, shape.offset, shape.derivatives, variables))
    if shape.clearances:
        each.append(Clearances(shape.clearances))
    each += least_angle.complete([], problem, none)
    if shape.spacings:
        each.append(Spacings(shape.spacings))
    if sections.max_profiles:
        each.append(ProfileCap(sections.max_profiles))
    groups = np.arange(len(sections.linked_to))
    common = Restriction(groups, sections.allowed.all(axis=0), "", ())
    if sections.min_thickness:
        each.append(LeastThickness(sections.min_thickness, catalog.thickness, common))
    if sections.min_width:
        each.append(LeastWidth(sections.min_width, catalog.short_width, common))
    pairs = np.column_stack([sections.linked_to, groups])[sections.linked_to != groups]
    each += [AllowedSections((common,)), Links(pairs)]
    for order in leg_order.complete([], problem, none):
        each.append(order)
        sections = replace(sections, stacked=order.stacked)
    return problem.with_limits(each=(*each, OverallBuckling()), sections=sections)


def with_old_fields(problem: Problem) -> Problem:
    limits, moves = problem.limits, Displacements.of(problem)
    count = problem.structure.placement.shape[1]
    shape = ShapeLimits((), np.zeros(0), np.zeros((0, count)), ())
    for linear in limits.of(LinearLimits):
        shape = ShapeLimits(linear.names, linear.offset, linear.derivatives, ())
    for near in limits.of(Clearances):
        shape = replace(shape, clearances=near.clearances)
    for apart in limits.of(Spacings):
        shape = replace(shape, spacings=apart.spacings)
    return problem.with_limits(
        displacements=DisplacementLimits(moves.places, moves.limits),
        shape=shape,
        feet=limits.need_reactions(problem),
    )
