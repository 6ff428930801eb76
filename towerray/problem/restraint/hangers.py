"""Finds the bracing that the loads only pull, which may be more slender than a strut."""

from dataclasses import replace

import numpy as np

from towerray.codes.members.bolted import BoltedAngles
from towerray.errors import InputError
from towerray.mechanics import reference
from towerray.model import Design, Problem

LEAST_PULL = 0.01  # of the greatest force in the structure; an idle member is no hanger
ROUNDING = 1e-9


def with_hangers(problem: Problem) -> Problem:
    """Mark the groups of bracing whose members all pull, and that no load case compresses.

    So far each group has one detail. The forces are those of the shape in the middle of the bounds,
    with the catalog's middle section throughout, so no start value bears on them. The mark only
    opens the choice: a design must still keep a slender hanger out of compression. All other
    bracing keeps its plain limit on slenderness, whose slope the search needs.
    """
    groups = problem.document["truss"]["groups"].values()
    is_open = [
        detail.role == "bracing" and not detail.tension_only and group.get("hanger") is None
        for detail, group in zip(problem.sizing.details, groups, strict=True)
    ]
    if not (isinstance(problem.sizing.rules, BoltedAngles) and any(is_open)):
        return problem
    by_area, variables = (
        np.argsort(problem.sizing.catalog.area, kind="stable"),
        problem.structure.variables,
    )
    sections = np.full(len(is_open), by_area[len(by_area) // 2])
    try:
        with np.errstate(all="ignore"):
            middle = Design((variables.lower + variables.upper) / 2, sections)
            forces = reference.solve(problem, middle).forces
    except InputError:  # a mechanism, which the check of a design reports
        return problem
    scale = abs(forces).max()
    pulls = (forces.min(axis=0) >= -ROUNDING * scale) & (forces.max(axis=0) > LEAST_PULL * scale)
    found = is_open & (np.bincount(problem.structure.member_group, ~pulls) == 0)
    details = zip(problem.sizing.details, found, strict=True)
    return problem.with_sizing(
        details=tuple(replace(d, hanger=True) if f else d for d, f in details)
    )
