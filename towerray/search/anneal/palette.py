"""Choose the few profiles that a capped design may use: a facility-location problem.

`costs[group, section]` is what the group would cost in that section; infinity forbids it.
"""

import numpy as np

from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.search.anneal.walker import penalties
from towerray.search.evaluation.check_kernels import rate_every_section
from towerray.search.evaluation.evaluator import Evaluator

FORBIDDEN = 1e12  # finite, so that a palette that serves more groups still counts as better


def within_palette(
    evaluator: Evaluator, design: Design, hardness: Floats, cap: int
) -> tuple[Design, list[int]]:
    """The best palette at the design's forces, and the design with each outsider moved onto it."""
    limits, sections = evaluator.problem.section_limits, design.sections
    costs = _costs(evaluator, design, hardness)
    palette = choose_palette(costs, sections, cap)
    nearest = palette[costs[:, palette].argmin(axis=1)]
    stays = np.isin(sections, palette) | np.isinf(costs[:, palette]).all(axis=1)
    moved = Design(design.values, np.where(stays, sections, nearest)[limits.tie])
    return design if evaluator.evaluate(moved) is None else moved, palette.tolist()


def offered_sections(problem: Problem, palette: list[int], design: Design) -> Flags:
    """(groups, sections). An empty palette means no cap."""
    allowed = problem.section_limits.allowed
    if not palette:
        return allowed
    offered = allowed & np.isin(np.arange(allowed.shape[1]), palette)
    offered[np.arange(len(offered)), design.sections] = True
    return offered


def _costs(evaluator: Evaluator, design: Design, hardness: Floats) -> Floats:
    evaluator.evaluate(design)
    allowed, demands = evaluator.problem.section_limits.allowed, evaluator.demands
    used, groups = np.empty(allowed.shape), len(allowed)
    rate_every_section(evaluator.checks, demands, used)
    growth = evaluator.problem.catalog.area / evaluator.areas(design)[:, None]
    if evaluator.checks.area_helps:  # as if every group shrank alike
        used = np.maximum(used, demands.utilisation[groups] / growth)
    overload = np.maximum(used - 1, 0) * penalties(evaluator, hardness)[:groups, None]
    return np.where(allowed, demands.group_mass[:, None] * growth + overload, np.inf)


def choose_palette(costs: Floats, in_use: Indices, cap: int) -> Indices:
    """From the sections in use, drop or add until `cap` are left, then swap while it pays."""
    costs = np.minimum(costs, FORBIDDEN)
    palette = np.unique(in_use)
    while len(palette) > cap:
        palette = np.delete(palette, _without_each(costs, palette).sum(axis=0).argmin())
    while len(palette) < cap:
        now = costs[:, palette].min(axis=1, keepdims=True)
        savings = np.maximum(now - costs, 0).sum(axis=0)
        if not savings.any():
            break
        palette = np.append(palette, savings.argmax())
    for _ in range(cap):
        totals = np.minimum(_without_each(costs, palette)[:, :, None], costs[:, None]).sum(axis=0)
        place, section = np.unravel_index(totals.argmin(), totals.shape)
        if totals[place, section] >= totals[place, palette[place]]:
            break
        palette[place] = section
    return np.unique(palette)


def _without_each(costs: Floats, palette: Indices) -> Floats:
    """(groups, palette): each group's least cost once that profile is dropped."""
    offered = np.column_stack([costs[:, palette], np.full(len(costs), FORBIDDEN)])
    least, second = np.partition(offered, 1, axis=1)[:, :2].T
    return np.where(offered[:, :-1] == least[:, None], second[:, None], least[:, None])
