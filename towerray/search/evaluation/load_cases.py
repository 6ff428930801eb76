"""Spares the search the load cases that only mirror another on a symmetric structure."""

import numpy as np

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.model import Design, Floats, Problem

PROBES = 2
SAME = 1e-8  # of the greatest figure of its kind


def with_distinct_load_cases(problem: Problem) -> Problem:
    """Keep the first of any load cases that do the same to every group in two random designs.

    The confirmation checks them all.
    """
    random, variables = np.random.default_rng(0), problem.variables
    if problem.least_buckling_factor is None or len(problem.loads) == 1:
        return problem
    effects = []
    for _ in range(PROBES):
        values = variables.start + 0.2 * (
            random.uniform(variables.lower, variables.upper) - variables.start
        )
        sections = random.integers(len(problem.catalog.area), size=len(problem.group_names))
        try:
            effects.append(_effects(problem, Design(values, sections)))
        except InputError:  # a mechanism, which tells nothing
            return problem
    table, kept = np.hstack(effects), [0]
    for load_case in range(1, len(table)):
        if abs(table[kept] - table[load_case]).max(axis=1).min() > SAME:
            kept.append(load_case)
    return problem.with_load_cases(kept)


def _effects(problem: Problem, design: Design) -> Floats:
    """Return, for each load case, figures that a symmetry of the problem leaves unchanged."""
    response, limits = solve(problem, design), problem.displacement_limits
    factors, lengths = problem.safety_factors[:, None], problem.lengths(design.values)
    classes = problem.member_group * len(problem.details) + problem.member_detail
    forces = factors * response.forces
    order = np.lexsort((forces * lengths, np.broadcast_to(classes, forces.shape)))
    moves = limits.utilisations(response.displacements.reshape(len(forces), -1)[:, limits.places])
    feet = factors * response.reactions[..., problem.dimensions - 1]
    kinds = np.take_along_axis(forces * lengths, order, axis=1), np.sort(moves), np.sort(feet)
    return np.hstack([kind / (abs(kind).max(initial=0) or 1) for kind in kinds])
