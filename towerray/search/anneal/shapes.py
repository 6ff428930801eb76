"""Directions in which the geometry can move a long way without breaking a check.

Near an optimum most checks are at their limit, and a variable that moves alone breaks one at once.
With gradients a and slacks s, H = Σ a·aᵀ/s² measures how much a move disturbs the checks (Dikin's
ellipsoid). H⁻¹·b is then the move that achieves b and disturbs the least.
"""

import numpy as np

from towerray.kernel_vectors import aligned_zeros
from towerray.model import Design, Indices
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.walk_kernels import Climate, Moves

NEAR_LIMIT = 0.85
LEAST_SLACK = 0.2  # both relative to the reach of a walk
LONGEST_SHAPE = 0.35


class MoveBuilder:
    def __init__(self, model: LinearModel) -> None:
        self._model = model
        most_shapes = 2 * model.variables + model.groups + 2
        self._directions = aligned_zeros((most_shapes + model.groups, model.size), np.float32)

    def build(self, anchor: Design, free_groups: Indices, climate: Climate) -> Moves:
        """The model must have been anchored just before."""
        model, variables = self._model, self._model.variables
        relief_shape, relief_rates = np.full(model.groups, -1), np.ones(model.groups)
        step_sizes = np.zeros(0)
        if variables:
            lanes = model.lanes(anchor.sections)
            used, gradients, group = model.constraints(lanes, NEAR_LIMIT)
            masses = model.evaluator.demands.group_mass
            affordable = climate.temperature * masses.sum() / climate.penalties[group]
            weights = (np.maximum(1 - used, 0) + affordable + LEAST_SLACK * climate.reach) ** -2
            shares = model.shares(anchor.values)
            room = np.minimum(shares, 1 - shares) + LEAST_SLACK * climate.reach
            metric = (gradients.T * weights) @ gradients
            metric += np.eye(variables) / (LONGEST_SHAPE * climate.reach) ** 2
            alone = np.minimum(metric.diagonal() ** -0.5, climate.reach)
            metric += np.diag(room**-2)

            loaded, row = np.unique(group, return_inverse=True)
            blend = np.zeros((len(loaded), len(used)))
            blend[row, np.arange(len(used))] = weights
            reliefs = -(blend / blend.sum(axis=1, keepdims=True)) @ gradients
            useful = abs(reliefs).max(axis=1, initial=0) > 1e-6
            loaded, reliefs = loaded[useful], reliefs[useful]
            aims = np.vstack([reliefs, np.eye(variables), -model.mass_gradient(lanes)])
            shapes = aims @ np.linalg.inv(metric)
            rates = np.sqrt(np.maximum((shapes * aims).sum(axis=1), 1e-300))
            shapes /= rates[:, None]
            is_group = loaded < model.groups
            relief_shape[loaded[is_group]] = variables + np.flatnonzero(is_group)
            relief_rates[loaded[is_group]] = rates[: len(loaded)][is_group]
            step_sizes = np.concatenate([alone, np.ones(len(shapes))])
            self._directions[:variables] = model.rates[:variables]
            out = self._directions[variables : len(step_sizes)]
            np.matmul(shapes.astype(np.float32), model.rates[:variables], out=out)
        self._directions[len(step_sizes) : len(step_sizes) + model.groups] = model.rates[variables:]
        return Moves(
            self._directions,
            free_groups,
            step_sizes,
            relief_shape,
            relief_rates,
            model.area_steps(anchor),
        )
