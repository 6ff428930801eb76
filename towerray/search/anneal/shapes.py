"""Directions in which the geometry can move a long way without breaking a check.

Near an optimum most checks are at their limit, and a variable that moves alone breaks one at once.
With gradients a and slacks s, H = Σ a·aᵀ/s² measures how much a move disturbs the checks (Dikin's
ellipsoid). H⁻¹·b is then the move that achieves b and disturbs the least.
"""

import numpy as np

from towerray.jit.vectors import aligned_zeros
from towerray.model import Design, Floats, Indices
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.walk_kernels import Climate, Moves

NEAR_LIMIT = 0.85
LEAST_SLACK = 0.2  # both relative to the reach of a walk
LONGEST_SHAPE = 0.35


class MoveBuilder:
    def __init__(self, model: LinearModel) -> None:
        self._model = model
        most_shapes = 2 * model.variables + len(model.evaluator.demands.utilisation) + 1
        self._directions = aligned_zeros((most_shapes + model.groups, model.size), np.float32)

    def build(self, anchor: Design, free_groups: Indices, climate: Climate) -> Moves:
        """The model must have been anchored just before."""
        model, variables = self._model, self._model.variables
        step_sizes = np.zeros(0)
        if variables:
            steps_alone, shapes = self._shapes(anchor, climate)
            step_sizes = np.concatenate([steps_alone, np.ones(len(shapes))])
            self._directions[:variables] = model.rates[:variables]
            out = self._directions[variables : len(step_sizes)]
            np.matmul(shapes.astype(np.float32), model.rates[:variables], out=out)
        self._directions[len(step_sizes) : len(step_sizes) + model.groups] = model.rates[variables:]
        return Moves(self._directions, free_groups, step_sizes, model.area_steps(anchor))

    def _shapes(self, anchor: Design, climate: Climate) -> tuple[Floats, Floats]:
        """How far each variable can go alone; and moves that unload a group, shift or lighten."""
        model = self._model
        lanes, shares = model.lanes(anchor.sections), model.shares(anchor.values)
        used, gradients, group = model.constraints(lanes, NEAR_LIMIT)
        mass = model.evaluator.demands.group_mass.sum()
        affordable = climate.temperature * mass / climate.penalties[group]
        least_slack = LEAST_SLACK * climate.reach
        weights = (np.maximum(1 - used, 0) + affordable + least_slack) ** -2
        identity = np.eye(model.variables)
        metric = (gradients.T * weights) @ gradients + identity / (
            LONGEST_SHAPE * climate.reach
        ) ** 2
        steps_alone = metric.diagonal() ** -0.5
        metric += identity / (np.minimum(shares, 1 - shares) + least_slack) ** 2

        reliefs = -((group == np.unique(group)[:, None]) * weights) @ gradients
        aims = np.vstack([reliefs, identity, -model.mass_gradient(lanes)])
        aims = aims[abs(aims).max(axis=1) > 1e-6]
        shapes = aims @ np.linalg.inv(metric)
        return steps_alone, shapes / np.sqrt((shapes * aims).sum(axis=1))[:, None]
