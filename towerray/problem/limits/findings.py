"""The limits that belong to no one member: displacements, feet, shape and fabrication."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Problem
from towerray.problem.limits.least_angle import corner_cosines, corner_utilisations
from towerray.problem.limits.shape import ShapeChecks
from towerray.problem.limits.spacings import worst_of_each_check

DISPLACEMENT = "displacement"
BROKEN = 2.0  # the utilisation of a rule that is simply kept or broken; kept, it is 0


@dataclass(frozen=True)
class Finding:
    """The worst check of a group, or the worst case of a limit. Places are indices; figures SI."""

    check: str
    utilisation: float
    group: int | None = None
    member: int | None = None
    node: int | None = None
    axis: int | None = None
    load_case: int | None = None
    demand: float | None = None  # a factored force, tension positive, or what `measure` says
    capacity: float | None = None
    measure: str = "force"  # or "length", "angle" (in degrees), "ratio" or "count"
    subject: str | None = None  # the place in words, where no index gives it
    analysis: str | None = None  # that gave the demand: one of `stability.ANALYSES`
    remedy: str | None = None  # for a failure whose cure is not plain


Verdict = tuple[Floats, Finding]  # every utilisation of one limit, and the worst of them


def limit_verdicts(problem: Problem, design: Design, response: Response) -> Iterator[Verdict]:
    yield from _displacements(problem, response)
    yield from _feet(problem, response)
    yield from _shape(problem, design)
    yield from _spacings(problem, design)
    yield from _corners(problem, design)
    yield from _sections(problem, design)
    yield from _leg_order(problem, design)


def _displacements(problem: Problem, response: Response) -> Iterator[Verdict]:
    limits = problem.limits.displacements
    if not len(limits.places):
        return
    moves = response.displacements.reshape(len(response.forces), -1)[:, limits.places]
    utilisation = limits.utilisations(moves)
    load_case, place = map(int, np.unravel_index(utilisation.argmax(), moves.shape))
    node, axis = divmod(int(limits.places[place]), 3)
    worst = Finding(
        DISPLACEMENT,
        float(utilisation.max()),
        node=node,
        axis=axis,
        load_case=load_case,
        demand=float(moves[load_case, place]),
        capacity=float(limits.limits[place]),
        measure="length",
    )
    yield utilisation.max(axis=0), worst


def _feet(problem: Problem, response: Response) -> Iterator[Verdict]:
    if not (feet := problem.limits.feet):
        return
    axis = problem.structure.dimensions - 1
    upward = problem.loading.safety_factors[:, None] * response.reactions[:, feet.nodes, axis]
    for check, forces, limit in (
        ("foot uplift", np.maximum(-upward, 0), feet.uplift),
        ("foot compression", np.maximum(upward, 0), feet.compression),
    ):
        if np.isfinite(limit):
            load_case, foot = map(int, np.unravel_index(forces.argmax(), forces.shape))
            worst = Finding(
                check,
                float(forces.max() / limit),
                node=int(feet.nodes[foot]),
                axis=axis,
                load_case=load_case,
                demand=float(forces.max()),
                capacity=limit,
            )
            yield forces.max(axis=0) / limit, worst


def _shape(problem: Problem, design: Design) -> Iterator[Verdict]:
    limits = problem.limits.shape
    if not limits.names and not limits.clearances:
        return
    checks = ShapeChecks(problem)
    utilisation = np.maximum(checks.utilisations(design.values, design.sections), 0)
    linear, near = np.split(utilisation, [len(limits.names)])
    if linear.size:
        yield linear, Finding("shape", float(linear.max()), subject=limits.names[linear.argmax()])
    if near.size:
        clearance = limits.clearances[near.argmax()]
        swung = f"node {problem.structure.node_names[clearance.node]}, swung {np.degrees(clearance.swing):.0f}°"
        worst = Finding(
            "clearance",
            float(near.max()),
            node=clearance.node,
            demand=clearance.distance,
            capacity=float(checks.least_gaps(design.values, design.sections)[near.argmax()]),
            measure="length",
            subject=swung if clearance.to_surface else None,
        )
        yield near, worst


def _spacings(problem: Problem, design: Design) -> Iterator[Verdict]:
    spacings, expanded = (
        problem.limits.shape.spacings,
        problem.structure.variables.expand(design.values),
    )
    for spacing, utilisation, found in worst_of_each_check(spacings, expanded):
        is_angle = spacing.measure == "angle"
        demand, capacity = (
            np.degrees([found, spacing.limit]) if is_angle else (spacing.limit, found)
        )
        worst = Finding(
            spacing.check,
            float(utilisation.max()),
            demand=float(demand),
            capacity=float(capacity),
            measure="angle" if is_angle else "length",
            subject=spacing.subject,
        )
        yield utilisation, worst


def _sections(problem: Problem, design: Design) -> Iterator[Verdict]:
    limits, catalog, sections = problem.limits.sections, problem.sizing.catalog, design.sections
    names = problem.structure.group_names
    if limits.max_profiles:
        count, cap = len(set(sections.tolist())), limits.max_profiles
        worst = Finding(
            "profiles",
            count / cap,
            demand=count,
            capacity=cap,
            measure="count",
            subject="all groups",
        )
        yield np.array([count / cap]), worst
    for check, least, sizes in (
        ("least thickness", limits.min_thickness, catalog.thickness[sections]),
        ("least leg width", limits.min_width, catalog.short_width[sections]),
    ):
        if least:
            worst = Finding(
                check,
                float(least / sizes.min()),
                demand=least,
                capacity=float(sizes.min()),
                measure="length",
                subject=f"group {names[sizes.argmin()]}",
            )
            yield least / sizes, worst
    groups = np.arange(len(names))
    if not limits.allowed.all():
        utilisation = np.where(limits.allowed[groups, sections], 0.0, BROKEN)
        subject = f"group {names[utilisation.argmax()]}" if utilisation.any() else "all groups"
        yield utilisation, Finding("allowed sections", float(utilisation.max()), subject=subject)
    if (limits.linked_to != groups).any():
        utilisation = np.where(sections == sections[limits.linked_to], 0.0, BROKEN)
        group = utilisation.argmax()
        pair = f"groups {names[limits.linked_to[group]]} and {names[group]}"
        subject = pair if utilisation.any() else "all groups"
        yield utilisation, Finding("same section", float(utilisation.max()), subject=subject)


def _corners(problem: Problem, design: Design) -> Iterator[Verdict]:
    limits = problem.limits.shape
    if not len(limits.corners):
        return
    cosines = corner_cosines(problem, problem.structure.coordinates(design.values), limits.corners)
    node, brace, held = limits.corners[cosines.argmax()]
    one, other = (
        problem.structure.group_names[problem.structure.member_group[member]]
        for member in (brace, held)
    )
    utilisation = corner_utilisations(problem, cosines)
    worst = Finding(
        "least angle",
        float(utilisation.max()),
        node=int(node),
        demand=float(np.degrees(limits.least_angle)),
        capacity=float(np.degrees(np.arccos(min(cosines.max(), 1)))),
        measure="angle",
        subject=f"{one} and {other} at node {problem.structure.node_names[node]}",
    )
    yield utilisation, worst


def _leg_order(problem: Problem, design: Design) -> Iterator[Verdict]:
    """A leg that is heavier than the one below has the ratio of their areas; any other has 0."""
    if not len(stacked := problem.limits.sections.stacked):
        return
    lower, upper = problem.sizing.catalog.area[design.sections[stacked]].T
    utilisation = np.where(upper > lower, upper / lower, 0)
    below, above = (problem.structure.group_names[group] for group in stacked[utilisation.argmax()])
    subject = f"group {above} above group {below}" if utilisation.any() else "all legs"
    yield utilisation, Finding("leg order", float(utilisation.max()), subject=subject)
