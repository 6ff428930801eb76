"""Directions in which the geometry can move a long way without breaking a check.

Near an optimum most checks are at their limit, and a variable that moves alone breaks one at once.
With gradients a and slacks s, H = Σ a·aᵀ/s² measures how much a move disturbs the checks (Dikin's
ellipsoid). H⁻¹·b is then the move that achieves b and disturbs the least.
"""

import numpy as np

from towerray.mechanics.fast.jit.vectors import aligned_zeros
from towerray.model import Floats
from towerray.search.anneal.linear_model import Constraints, LinearModel
from towerray.search.anneal.walk_kernels import PAIR_SHARE, Moves, WalkSettings

NEAR_LIMIT = 0.85
LEAST_SLACK = 0.2  # both relative to the move limit of a walk
LONGEST_DIRECTION = 0.35
FORCE_CURVATURE = 4.0
IN_WALKS = 3.0  # its weight among the checks, which leaves room for errors that add up


def force_curvature(checks: Constraints, masses: Floats) -> Floats:
    """Estimate the second derivatives of the relative mass to the parameters of `checks`.

    A kink in the geometry loads light members, which costs weight at second order. The estimate is
    4·Σ m·a·aᵀ/ū², with a the gradient of a member check, m its share of the mass and ū the mean
    utilisation.
    """
    own = checks.group < len(masses)
    utilisation, gradients = checks.utilisation[own], checks.gradients[own]
    group = checks.group[own]
    shares, worst = masses / masses.sum(), np.zeros(len(masses))
    np.maximum.at(worst, group, utilisation.clip(0, 1))
    weights = FORCE_CURVATURE * shares[group] / np.bincount(group)[group]
    curvature: Floats = (gradients.T * weights) @ gradients / max(worst @ shares, 0.1) ** 2
    return curvature


class MoveBuilder:
    """Builds the moves of a walk from a linear model, in a buffer that it reuses."""

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._directions = aligned_zeros((0, model.size), np.float32)

    def build(self, settings: WalkSettings) -> Moves:
        """Return the moves of a walk. The model must have been linearised."""
        model = self._model
        (variables, groups), count = model.window, len(model.window.variables)
        step_sizes, directions = np.zeros(0), np.zeros((0, 0))
        if count:
            steps_alone, directions = self._search_directions(settings)
            step_sizes = np.concatenate([steps_alone, np.ones(len(directions))])
        rows = len(step_sizes) + len(groups)
        if len(self._directions) < rows:
            self._directions = aligned_zeros((rows + rows // 4, model.size), np.float32)
        self._directions[:count] = model.derivatives[:count]
        out = self._directions[count : len(step_sizes)]
        np.matmul(directions.astype(np.float32), model.derivatives[:count], out=out)
        self._directions[len(step_sizes) : rows] = model.derivatives[count:]
        area_rows = np.zeros(model.groups, np.int64)
        area_rows[groups] = np.arange(len(step_sizes), rows)
        pairs = 0.0
        if model.base.demands.utilisation[model.groups] > NEAR_LIMIT:  # a limit on the response
            pairs = PAIR_SHARE
        return Moves(
            self._directions, variables, groups, area_rows, pairs, step_sizes, model.area_steps()
        )

    def _search_directions(self, settings: WalkSettings) -> tuple[Floats, Floats]:
        """Return how far each variable can go alone, and the directions, in shares of the ranges.

        There is a direction to unload each critical group, to shift each variable and to shed mass.
        Each is H⁻¹·b for its aim b, scaled to unit length in the metric H.
        """
        model, base = self._model, self._model.base
        variables, groups = model.window
        shares = model.shares(base.design.values)[variables]
        utilisation, gradients, group, _ = model.constraints(NEAR_LIMIT)
        gradients = gradients[:, : len(variables)]
        mass = base.demands.group_mass.sum()
        affordable = settings.temperature * mass / settings.penalties[group]
        least_slack = LEAST_SLACK * settings.move_limit
        weights = (np.maximum(1 - utilisation, 0) + affordable + least_slack) ** -2
        identity = np.eye(len(variables))
        metric = (gradients.T * weights) @ gradients + identity / (
            LONGEST_DIRECTION * settings.move_limit
        ) ** 2
        if model.evaluator.checks.area_helps and model.groups in group:
            curvature = force_curvature(model.constraints(0.2, True), base.demands.group_mass)
            metric += (
                IN_WALKS * curvature[: len(variables), : len(variables)] / settings.temperature
            )
        steps_alone = metric.diagonal() ** -0.5
        metric += identity / (np.minimum(shares, 1 - shares) + least_slack) ** 2

        relieved = np.unique(group)
        if len(variables) < model.variables:  # the rest are far from the window
            relieved = relieved[np.isin(relieved, groups) | (relieved == model.groups)]
        reliefs = -((group == relieved[:, None]) * weights) @ gradients
        aims = np.vstack([reliefs, identity, -model.masses()[1]])
        aims = aims[abs(aims).max(axis=1) > 1e-6]
        directions = aims @ np.linalg.inv(metric)
        return steps_alone, directions / np.sqrt((directions * aims).sum(axis=1))[:, None]
