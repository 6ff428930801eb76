"""Makes a design pass by enlarging its sections, and finds the design that a search starts from."""

import numpy as np

from towerray.mechanics.fast.jit.vectors import LANES
from towerray.model import Design, Flags, Floats, Indices
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.evaluator import Evaluation, Evaluator, Window

PASSES = 12
NEAR_BEST_WORTH = 0.7  # groups that give this share of the best gain for a kilogram grow together
OTHER_SHAPES = 40


def repair(
    evaluator: Evaluator,
    design: Design,
    offered: Flags | None = None,
    passes: int = PASSES,
    stiffening: bool = True,
) -> Design:
    """Enlarge sections, within `offered`, until no check fails or no section helps.

    Without `stiffening`, the limits on the response are left as they are.
    """
    limits = evaluator.problem.limits.sections
    if offered is None:
        offered = limits.allowed
    for _ in range(passes):
        sections = design.sections.copy()
        at = evaluator.evaluate(design)
        if at is None:
            break
        changed = check_kernels.enlarge_failing_groups(
            evaluator.checks, at.demands, offered, sections
        )
        if not (changed or (stiffening and _stiffen(evaluator, at, offered, sections))):
            break
        design = Design(design.values, sections[limits.linked_to])
    return design


def section_utilisations(evaluator: Evaluator, at: Evaluation, in_order: bool = True) -> Floats:
    """Return (groups, sections): each group's utilisation in each section, at unchanged forces.

    Without `in_order`, a section does not fail for being smaller than one above it.
    """
    demands = at.demands
    if not in_order:
        demands = demands._replace(least_sizes=np.zeros_like(demands.least_sizes))
    utilisation = np.empty(evaluator.problem.limits.sections.allowed.shape)
    check_kernels.check_every_section(evaluator.checks, demands, utilisation)
    return utilisation


def _stiffen(evaluator: Evaluator, at: Evaluation, offered: Flags, sections: Indices) -> bool:
    """Enlarge the groups that lower the failing limited quantities most for each kilogram.

    The quantities are taken as linear in the reciprocals of the areas. Return whether any helps.
    """
    checks, groups = evaluator.checks, np.arange(len(sections))
    excess = at.demands.utilisation[len(groups)] - 1
    if excess <= 0:
        return False
    used = at.response[:, checks.limited_quantities] * checks.limit_scales
    _, bundle, limit, lane = place = np.nonzero(used > 1 + excess / 2)
    quantities = checks.limited_quantities[limit].astype(np.int64)
    slopes = evaluator.differentiate(
        at, quantities, bundle * LANES + lane, Window(groups[:0], groups)
    )
    by_log_area = (slopes * checks.limit_scales[place]).mean(axis=1, keepdims=True)
    growth = evaluator.problem.sizing.catalog.area / at.areas[:, None]
    gain = -by_log_area * (1 - 1 / growth)
    cost = at.demands.group_mass[:, None] * (evaluator.steel_costs(at) - 1)
    utilisation = section_utilisations(evaluator, at)
    passing = utilisation <= np.maximum(at.demands.utilisation[groups, None], 1)
    usable = offered & passing & (cost > 0) & (gain > 0)
    # A gain beyond the excess is worth nothing.
    worth = np.where(usable, np.minimum(gain, excess) / np.where(usable, cost, 1), 0)
    if not worth.any():
        return False
    # Ever less worthy sections are admitted, until the groups together gain enough.
    for least in worth.max() * NEAR_BEST_WORTH ** np.arange(1, 20):
        gains = np.where(worth > least, gain, 0)
        if gains.max(axis=1).sum() >= excess:
            break
    most = gains.max(axis=1)
    wanted = most * min(1, excess / most.sum())
    best = np.where((gains > 0) & (gains >= wanted[:, None]), cost, np.inf).argmin(axis=1)
    order = np.flatnonzero(most)[np.argsort(-worth[groups, best][most > 0], kind="stable")]
    order = order[: np.searchsorted(np.cumsum(gain[order, best[order]]), excess) + 1]
    sections[order] = best[order]
    return True


def start_design(evaluator: Evaluator) -> Design | None:
    """Return the file's design, brought within the allowed sections and the links, and repaired.

    If it is too near to a mechanism, ever more distant shapes are tried. None if all of them are.
    """
    problem, random = evaluator.problem, np.random.default_rng(0)
    start, variables = problem.start_design(), problem.structure.variables
    limits = problem.limits.sections
    is_allowed = limits.allowed[np.arange(len(start.sections)), start.sections]
    heaviest = (limits.allowed * problem.sizing.catalog.area).argmax(axis=1)
    given = np.where(is_allowed, start.sections, heaviest)
    for distance in (0, *np.linspace(0, 1, OTHER_SHAPES) ** 2):
        shift = distance * (random.uniform(variables.lower, variables.upper) - start.values)
        design = Design(start.values + shift, given[limits.linked_to])
        if evaluator.evaluate(design):
            repaired = repair(evaluator, design)
            return repaired if evaluator.evaluate(repaired) else design
        given = heaviest
    return None
