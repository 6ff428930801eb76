"""Directions in which the geometry can move a long way without breaking a check.

Near an optimum most checks are at their limit, and a variable that moves alone breaks one at once.
With gradients a and slacks s, H = Σ a·aᵀ/s² measures how much a move disturbs the checks (Dikin's
ellipsoid). H⁻¹·b is then the move that achieves b and disturbs the least.
"""

import numpy as np

from towerray.jit.vectors import aligned_zeros
from towerray.model import Floats, Indices
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.walk_kernels import Moves, WalkSettings
from towerray.search.evaluation.evaluator import Evaluation

NEAR_LIMIT = 0.85
LEAST_SLACK = 0.2  # both relative to the move limit of a walk
LONGEST_DIRECTION = 0.35


class MoveBuilder:
    def __init__(self, model: LinearModel) -> None:
        self._model = model
        most_directions = 2 * model.variables + model.evaluator.constraint_count + 1
        self._directions = aligned_zeros((most_directions + model.groups, model.size), np.float32)

    def build(self, base: Evaluation, free_groups: Indices, settings: WalkSettings) -> Moves:
        """Return the moves of a walk. The model must have been linearised at `base`."""
        model, variables = self._model, self._model.variables
        step_sizes = np.zeros(0)
        if variables:
            steps_alone, directions = self._search_directions(base, settings)
            step_sizes = np.concatenate([steps_alone, np.ones(len(directions))])
            self._directions[:variables] = model.derivatives[:variables]
            out = self._directions[variables : len(step_sizes)]
            np.matmul(directions.astype(np.float32), model.derivatives[:variables], out=out)
        self._directions[len(step_sizes) :][: model.groups] = model.derivatives[variables:]
        return Moves(self._directions, free_groups, step_sizes, model.area_steps(base.design))

    def _search_directions(self, base: Evaluation, settings: WalkSettings) -> tuple[Floats, Floats]:
        """Return how far each variable can go alone, and the directions, in shares of the ranges.

        There is a direction to unload each critical group, to shift each variable and to shed mass.
        Each is H⁻¹·b for its aim b, scaled to unit length in the metric H.
        """
        model = self._model
        choices, shares = model.choices(base.design.sections), model.shares(base.design.values)
        utilisation, gradients, group = model.constraints(choices, NEAR_LIMIT)
        mass = base.demands.group_mass.sum()
        affordable = settings.temperature * mass / settings.penalties[group]
        least_slack = LEAST_SLACK * settings.move_limit
        weights = (np.maximum(1 - utilisation, 0) + affordable + least_slack) ** -2
        identity = np.eye(model.variables)
        metric = (gradients.T * weights) @ gradients + identity / (
            LONGEST_DIRECTION * settings.move_limit
        ) ** 2
        steps_alone = metric.diagonal() ** -0.5
        metric += identity / (np.minimum(shares, 1 - shares) + least_slack) ** 2

        reliefs = -((group == np.unique(group)[:, None]) * weights) @ gradients
        aims = np.vstack([reliefs, identity, -model.mass_gradient(choices)])
        aims = aims[abs(aims).max(axis=1) > 1e-6]
        directions = aims @ np.linalg.inv(metric)
        return steps_alone, directions / np.sqrt((directions * aims).sum(axis=1))[:, None]
