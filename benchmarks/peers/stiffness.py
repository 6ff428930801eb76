"""The optimality criteria for limits on the whole structure: displacements and buckling."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from benchmarks.peers.ladder import Ladder
from towerray.mechanics.fast.engine import quantity_count
from towerray.mechanics.fast.jit.vectors import LANES
from towerray.model import Floats, Indices
from towerray.problem.limits.buckling import SEARCH_RESERVE
from towerray.problem.limits.displacements import Displacements
from towerray.search.evaluation.evaluator import Evaluation, Evaluator

LIMITS_KEPT = 40
NEAR_LIMIT = 0.4
MOVE_LIMIT = 2.0  # the greatest factor on an area in one update
GREATEST_MULTIPLIER = 100.0  # bounds the dual where the move limit leaves a limit out of reach


class Limits(NamedTuple):
    """The limits that are nearest to failing. With r = A/A₀ for each group, each is taken as

    u(r) = u₀ + Σ relief·(1/r − 1) + Σ burden·(r − 1),

    where relief and burden are the negative and positive parts of ∂u/∂ln A. For a displacement of a
    statically determinate truss this is exact.
    """

    utilisation: Floats
    by_variable: Floats  # (variables, limits)
    relief: Floats  # (groups, limits)
    burden: Floats

    def changes(self, ratios: Floats) -> Floats:
        """Return (groups, limits): what each group adds to u₀."""
        return self.relief * (1 / ratios - 1)[:, None] + self.burden * (ratios - 1)[:, None]


def nearest_limits(evaluator: Evaluator, at: Evaluation) -> Limits | None:
    problem = evaluator.problem
    quantities = len(problem.structure.ends) + Displacements.of(problem).places
    scales = 1 / Displacements.of(problem).limits
    if (
        least := problem.limits.least_buckling_factor
    ):  # the last quantity is 1/(the buckling factor)
        quantities = np.append(quantities, quantity_count(problem) - 1)
        scales = np.append(scales, least * (1 + SEARCH_RESERVE))
    by_case = at.response[:, quantities].transpose(0, 2, 1)
    signed = (
        by_case.reshape(len(by_case) * LANES, len(scales))[: len(problem.loading.loads)] * scales
    )
    worst = np.argsort(-abs(signed), axis=None, kind="stable")[:LIMITS_KEPT]
    worst = worst[abs(signed.flat[worst]) > NEAR_LIMIT]
    if not len(worst):
        return None
    cases, which = np.divmod(worst, len(scales))
    slopes = evaluator.differentiate(at, quantities[which].astype(np.int64), cases)
    slopes = slopes * scales[which] * np.sign(signed.flat[worst])
    by_variable, by_area = np.split(slopes, [len(at.design.values)])
    linked_to = problem.limits.sections.linked_to
    by_area[linked_to != np.arange(len(linked_to))] = 0  # already counted in the first of them
    return Limits(abs(signed.flat[worst]), by_variable, (-by_area).clip(0), by_area.clip(0))


def stiff_enough(
    limits: Limits, at: Evaluation, least_areas: Floats, ladder: Ladder
) -> tuple[Indices, Floats]:
    """Return light sections that meet the limits, and each limit's multiplier λ in kg.

    The criterion is r = √(Σ λ·relief / (m + Σ λ·burden)), for a group of mass m. The multipliers
    maximize the dual function, min over r of Σ m·r + Σ λ·(u(r) − 1).
    """
    sections = at.design.sections
    areas, shares = ladder.area[sections], np.maximum(at.demands.group_mass / at.objective, 1e-15)
    floor = np.minimum(areas / MOVE_LIMIT, ladder.area[ladder.lighter(sections)])
    floor = ladder.area[ladder.at_least(np.maximum(least_areas, floor))]
    lower = floor / areas
    upper = np.maximum(np.minimum(MOVE_LIMIT, ladder.greatest / areas), lower)

    def ratios(multipliers: Floats) -> Floats:
        squared = limits.relief @ multipliers / (shares + limits.burden @ multipliers)
        return np.sqrt(squared).clip(lower, upper)

    def negated_dual(multipliers: Floats) -> tuple[float, Floats]:
        r = ratios(multipliers)
        excess = limits.utilisation - 1 + (1 / r - 1) @ limits.relief + (r - 1) @ limits.burden
        return -float(shares @ r + multipliers @ excess), -excess

    count = len(limits.utilisation)
    bounds = [(0, GREATEST_MULTIPLIER)] * count
    multipliers = minimize(negated_dual, np.full(count, 1 / count), jac=True, bounds=bounds).x
    rounded = ladder.nearest(areas * ratios(multipliers))
    return _mend_rounding(limits, rounded, areas, shares, floor, ladder), multipliers * at.objective


def _mend_rounding(
    limits: Limits, sections: Indices, areas: Floats, shares: Floats, floor: Floats, ladder: Ladder
) -> Indices:
    """Move single groups by one section: up until the limits hold, then down while they do."""

    def trial(others: Indices) -> tuple[Floats, Floats, Floats]:
        """Return u − 1 now and with each group alone changed, and the mass that each adds."""
        now, then = ladder.area[sections] / areas, ladder.area[others] / areas
        changes = limits.changes(now)
        excess = limits.utilisation - 1 + changes.sum(axis=0)
        return excess, excess + limits.changes(then) - changes, shares * (then - now)

    for _ in sections:
        excess, after, added = trial(heavier := ladder.heavier(sections))
        gain = excess.clip(0).sum() - after.clip(0).sum(axis=1)
        group = (gain / np.maximum(added, 1e-30) * (added > 0)).argmax()
        if gain[group] <= 1e-12:
            break
        sections[group] = heavier[group]
    for _ in sections:
        _, after, added = trial(lighter := ladder.lighter(sections))
        saved = -added * (after.max(axis=1) <= 0) * (ladder.area[lighter] >= floor)
        if saved[group := saved.argmax()] <= 0:
            break
        sections[group] = lighter[group]
    return sections
