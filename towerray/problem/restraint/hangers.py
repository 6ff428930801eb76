"""Finds the bracing that the loads only pull, which may be more slender than a strut."""

from dataclasses import replace

import numpy as np

from towerray.errors import InputError
from towerray.mechanics import reference
from towerray.model import Design, Flags, Problem

LEAST_PULL = 0.01  # of the greatest force in the structure; an idle member is no hanger
ROUNDING = 1e-9


def with_hangers(problem: Problem) -> Problem:
    """Decide for each group whose `hanger` is None whether it is one: if the loads only pull it.

    So far each group has one detail. The mark only opens the choice: a design must still keep a
    slender hanger out of compression. All other bracing keeps its plain limit on slenderness,
    whose slope the search needs.
    """
    details = list(problem.sizing.details)
    undecided = [group for group, detail in enumerate(details) if detail.hanger is None]
    if not undecided:
        return problem
    is_pulled = _only_pulled(problem)
    for group in undecided:
        details[group] = replace(details[group], hanger=bool(is_pulled[group]))
    return problem.with_sizing(details=tuple(details))


def _only_pulled(problem: Problem) -> Flags:
    """Tell for each group whether all its members pull, and no load case compresses any.

    The forces are those of the shape in the middle of the bounds, with the catalog's middle
    section throughout, so no start value bears on them.
    """
    structure, variables = problem.structure, problem.structure.variables
    by_area = np.argsort(problem.sizing.catalog.area, kind="stable")
    sections = np.full(len(structure.group_names), by_area[len(by_area) // 2])
    try:
        with np.errstate(all="ignore"):
            middle = Design((variables.lower + variables.upper) / 2, sections)
            forces = reference.solve(problem, middle).forces
    except InputError:  # a mechanism, which the check of a design reports
        return np.zeros(len(sections), bool)
    scale = abs(forces).max()
    pulls = (forces.min(axis=0) >= -ROUNDING * scale) & (forces.max(axis=0) > LEAST_PULL * scale)
    return np.asarray(np.bincount(structure.member_group, ~pulls) == 0)
