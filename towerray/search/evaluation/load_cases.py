"""Spares the search the load cases that only mirror another, or that hardly govern."""

from dataclasses import replace

import numpy as np

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.model import Design, Floats, Problem
from towerray.model.limits import ResponseLimit

PROBES = 2
MOST_LOAD_CASES = 16
SHARPNESS = 4  # a force of 90 % of the greatest counts as 0.9⁴ of covering it
SAME = 1e-8  # of the greatest figure of its kind


def with_distinct_load_cases(problem: Problem) -> Problem:
    """Keep the first of any load cases that do the same to every group in two random designs.

    Under `stability`, or in a family, only the leading ones are kept, since the search's margins
    make up for the rest. The confirmation checks them all.
    """
    if problem.family:
        return with_leading_load_cases(problem, MOST_LOAD_CASES)
    random, variables = np.random.default_rng(0), problem.structure.variables
    if problem.limits.least_buckling_factor is None or len(problem.loading.loads) == 1:
        return problem
    effects = []
    for _ in range(PROBES):
        values = variables.start + 0.2 * (
            random.uniform(variables.lower, variables.upper) - variables.start
        )
        sections = random.integers(
            len(problem.sizing.catalog.area), size=len(problem.structure.group_names)
        )
        try:
            effects.append(_effects(problem, Design(values, sections)))
        except InputError:  # a mechanism, which tells nothing
            return problem
    table, kept = np.hstack(effects), [0]
    for load_case in range(1, len(table)):
        if abs(table[kept] - table[load_case]).max(axis=1).min() > SAME:
            kept.append(load_case)
    return with_leading_load_cases(problem.with_load_cases(kept), MOST_LOAD_CASES)


def _effects(problem: Problem, design: Design) -> Floats:
    """Return, for each load case, figures that a symmetry of the problem leaves unchanged."""
    response = solve(problem, design)
    factors = problem.loading.safety_factors[:, None]
    lengths = problem.structure.lengths(design.values)
    classes = (
        problem.structure.member_group * len(problem.sizing.details) + problem.sizing.member_detail
    )
    forces = factors * response.forces
    order = np.lexsort((forces * lengths, np.broadcast_to(classes, forces.shape)))
    limited = [
        np.sort(limit.utilisations(problem, response))
        for limit in problem.limits.of(ResponseLimit)
        if limit.picks_load_cases
    ]
    feet = factors * response.reactions[..., problem.structure.dimensions - 1]
    kinds = np.take_along_axis(forces * lengths, order, axis=1), *limited, np.sort(feet)
    return np.hstack([kind / (abs(kind).max(initial=0) or 1) for kind in kinds])


def with_leading_load_cases(problem: Problem, most: int) -> Problem:
    """Keep the `most` load cases that come nearest to the envelope of them all, at the start shape.

    Each group's greatest tension and compression count by the root of force times length, and the
    limits on the response and the feet count as much as all groups together.
    """
    if len(problem.loading.loads) <= most:
        return problem
    middle = np.argsort(problem.sizing.catalog.area)[len(problem.sizing.catalog.area) // 4]
    design = Design(
        problem.structure.variables.start, np.full(len(problem.structure.group_names), middle)
    )
    try:
        response = solve(problem, design)
    except InputError:
        return problem
    factors = problem.loading.safety_factors[:, None]
    starts = np.searchsorted(
        problem.structure.member_group, np.arange(len(problem.structure.group_names))
    )
    forces = factors * response.forces
    demands = np.hstack([np.maximum.reduceat(s * forces, starts, axis=1) for s in (1, -1)]).clip(0)
    lengths = np.add.reduceat(problem.structure.lengths(design.values), starts) * problem.usage
    worth = np.append(lengths / 4, lengths) * np.sqrt(demands.max(axis=0))
    upward = factors * response.reactions[..., problem.structure.dimensions - 1]
    feet = [reactions.max(axis=1, initial=0) for reactions in (upward, -upward)]
    others = np.transpose([*feet, problem.limits.by_load_case(problem, response)])
    demands, worth = np.hstack([demands, others]), np.append(worth, [worth.sum()] * 3)
    cover = (demands / np.maximum(demands.max(axis=0), 1e-300)) ** SHARPNESS
    kept, reached = [], np.zeros(len(worth))
    for _ in range(most):
        kept.append(int((np.maximum(cover, reached) @ worth).argmax()))
        reached = np.maximum(reached, cover[kept[-1]])
    return replace(problem.with_load_cases(sorted(set(kept))), in_full=problem)
