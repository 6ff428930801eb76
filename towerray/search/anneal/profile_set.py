"""Choose the few profiles that a design may use, if they are capped or have a price.

It is a facility-location problem.
`costs[group, section]` is what the group would cost in that section; infinity forbids it.
"""

import numpy as np

from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.search.anneal.walker import penalties
from towerray.search.evaluation.evaluator import Evaluation, Evaluator
from towerray.search.evaluation.repair import section_utilisations

FORBIDDEN = 1e12  # finite, so that a profile set that serves more groups still counts as better


def has_profile_set(evaluator: Evaluator) -> bool:
    """Tell whether the number of profiles is capped, or has a price."""
    is_priced = evaluator.pricing and evaluator.pricing.profile
    return bool(evaluator.problem.limits.sections.max_profiles or is_priced)


def within_profile_set(
    evaluator: Evaluator, at: Evaluation, penalty_factors: Floats, spare: int
) -> tuple[Evaluation, list[int]]:
    """Choose the best profiles at a design's forces, and `spare` more; move every group there."""
    limits, sections = evaluator.problem.limits.sections, at.design.sections
    costs = _costs(evaluator, at, penalty_factors)
    count = limits.max_profiles or len(sections)
    if evaluator.pricing and evaluator.pricing.profile:
        count = min(count, paying_count(costs, sections, evaluator.pricing.profile))
    profile_set = choose_profile_set(costs, sections, count + spare)
    nearest = profile_set[costs[:, profile_set].argmin(axis=1)]
    stays = np.isin(sections, profile_set) | np.isinf(costs[:, profile_set]).all(axis=1)
    if not stays.all():
        moved = Design(at.design.values, np.where(stays, sections, nearest)[limits.linked_to])
        at = evaluator.evaluate(moved) or at
    return at, profile_set.tolist()


def offered_sections(problem: Problem, profile_set: list[int], design: Design) -> Flags:
    """Return (groups, sections): what each group may take. An empty set means no cap."""
    allowed = problem.limits.sections.allowed
    if not profile_set:
        return allowed
    offered = allowed & np.isin(np.arange(allowed.shape[1]), profile_set)
    offered[np.arange(len(offered)), design.sections] = True
    return offered


def _costs(evaluator: Evaluator, at: Evaluation, penalty_factors: Floats) -> Floats:
    """Return each group's mass plus penalty in each section, in kg, under unchanged forces."""
    allowed, demands = evaluator.problem.limits.sections.allowed, at.demands
    utilisation, groups = section_utilisations(evaluator, at), len(allowed)
    growth = evaluator.problem.sizing.catalog.area / at.areas[:, None]
    if evaluator.checks.area_helps:  # as if every group shrank alike
        utilisation = np.maximum(utilisation, demands.utilisation[groups] / growth)
    overload = np.maximum(utilisation - 1, 0) * penalties(at, penalty_factors)[:groups, None]
    costs = demands.group_mass[:, None] * evaluator.steel_costs(at) + overload
    if evaluator.pricing and at.extras:
        costs += evaluator.pricing.fees(at.extras.pieces, demands, np.indices(allowed.shape)[1])
    return np.where(allowed, costs, np.inf)


def paying_count(costs: Floats, in_use: Indices, price: float) -> int:
    """Return how many profiles pay their price.

    Of those in use and each group's cheapest, the least missed is dropped while it saves less.
    """
    costs = np.minimum(costs, FORBIDDEN)
    profile_set = np.union1d(in_use, costs.argmin(axis=1))
    while len(profile_set) > 1:
        now = costs[:, profile_set].min(axis=1, keepdims=True)
        savings = (_without_each(costs, profile_set) - now).sum(axis=0)
        if savings.min() > price:
            break
        profile_set = np.delete(profile_set, savings.argmin())
    return len(profile_set)


def choose_profile_set(costs: Floats, in_use: Indices, cap: int) -> Indices:
    """From the sections in use, drop or add until `cap` are left, then swap while it pays."""
    costs = np.minimum(costs, FORBIDDEN)
    profile_set = np.unique(in_use)
    while len(profile_set) > cap:
        profile_set = np.delete(profile_set, _without_each(costs, profile_set).sum(axis=0).argmin())
    while len(profile_set) < cap:
        now = costs[:, profile_set].min(axis=1, keepdims=True)
        savings = np.maximum(now - costs, 0).sum(axis=0)
        if not savings.any():
            break
        profile_set = np.append(profile_set, savings.argmax())
    for _ in range(cap):
        totals = np.minimum(_without_each(costs, profile_set)[:, :, None], costs[:, None]).sum(
            axis=0
        )
        place, section = np.unravel_index(totals.argmin(), totals.shape)
        if totals[place, section] >= totals[place, profile_set[place]]:
            break
        profile_set[place] = section
    return np.unique(profile_set)


def _without_each(costs: Floats, profile_set: Indices) -> Floats:
    """Return (groups, profile set): each group's least cost once that profile is dropped."""
    offered = np.column_stack([costs[:, profile_set], np.full(len(costs), FORBIDDEN)])
    least, second = np.partition(offered, 1, axis=1)[:, :2].T
    return np.where(offered[:, :-1] == least[:, None], second[:, None], least[:, None])
