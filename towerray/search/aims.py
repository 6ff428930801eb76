"""The targets that a search holds the groups to: those of the problem, where they are in reach."""

from collections.abc import Mapping

import numpy as np

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.model import Design, Floats, Problem
from towerray.model.rule_set import RuleSet
from towerray.verdict.members.checks import check_members, envelope
from towerray.verdict.members.targets import group_targets

SHAPES = 12
SECOND_ORDER = 1.05  # for what the full analysis may add to a force of first order
ROUNDING = 1.001


def search_aims(problem: Problem) -> tuple[RuleSet, Floats]:
    """Return the rules that a search sizes by, and each group's target under them.

    They keep the rule set's reserve, unless the file sets the legs' target or it is out of reach.
    """
    given = problem.sizing.target_utilisation or {}
    reserved = problem.sizing.rules.with_reserve()
    if reserved is not problem.sizing.rules and isinstance(given, Mapping) and "leg" not in given:
        targets = reachable_targets(problem.with_sizing(rules=reserved))
        if (targets < 1)[group_targets(problem) < 1].all():
            return reserved, targets
    return problem.sizing.rules, reachable_targets(problem)


def reachable_targets(problem: Problem) -> Floats:
    """Return each group's target, raised towards 1 if not even its heaviest section meets it.

    A search that could never meet a target would never save weight. The start shape is tried, and
    then others, until every target has been met in one.
    """
    targets = group_targets(problem)
    reserve = SECOND_ORDER if problem.limits.least_buckling_factor else ROUNDING
    reached = np.ones(len(targets))
    for values in _shapes(problem):
        if (reached <= targets).all():
            break
        reached = np.minimum(reached, reserve * _least_utilisations(problem, values))
    return np.maximum(targets, reached)


def _shapes(problem: Problem) -> list[Floats]:
    lower, upper = problem.structure.variables.lower, problem.structure.variables.upper
    if (lower == upper).all():
        return [problem.structure.variables.start]
    others = np.random.default_rng(0).uniform(lower, upper, (SHAPES, len(lower)))
    return [problem.structure.variables.start, lower, upper, *others]


def _least_utilisations(problem: Problem, values: Floats) -> Floats:
    """Return how far each group's heaviest section is used, among light neighbours or heavy."""
    allowed, area = problem.limits.sections.allowed, problem.sizing.catalog.area
    heaviest = Design(values, np.where(allowed, area, 0).argmax(axis=1))
    lightest = Design(values, np.where(allowed, area, np.inf).argmin(axis=1))
    least = np.full(len(allowed), np.inf)
    for design in (lightest, heaviest):
        with np.errstate(all="ignore"):
            try:
                forces = problem.loading.safety_factors[:, None] * solve(problem, design).forces
            except InputError:  # a mechanism
                continue
            checks = check_members(problem, heaviest, envelope(problem, heaviest, forces))
        used = np.zeros(len(allowed))
        for check in checks.values():
            if check.failure.is_of_strength:
                np.maximum.at(used, problem.structure.member_group, check.utilisation)
        least = np.minimum(least, used)
    return least
