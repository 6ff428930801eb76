"""A step of the geometry, down the slope of the weight that resizing would leave."""

import numpy as np
from scipy.optimize import linprog

from towerray.model import Design, Floats
from towerray.search.evaluation.evaluator import Evaluation, Evaluator

EXPONENT = 0.5  # in elastic buckling, an area goes with the root of the force
SLACK = 0.8  # below this utilisation a group is taken to have its least section
SHAPE_TARGET = 1 - 1e-4
CURVATURE = 0.05  # the share of a shape limit's greatest linear change that is held in reserve
OVERLOAD_PRICE = 10.0  # times the weight, for each unit by which a shape limit stays exceeded


def geometry_step(evaluator: Evaluator, at: Evaluation, priced: Floats, reach: Floats) -> Floats:
    """Return the change of each variable, of at most `reach`, that lowers the Lagrangian most.

    The Lagrangian is Σ m·√(u/u₀) over the groups, plus Σ λ·u over the limits on the whole, whose
    gradient is `priced`. The groups' part is differenced across the reach, which smooths the kinks
    where one member or load case takes over from another. The shape limits are linearised.
    """
    variables, values = evaluator.problem.structure.variables, at.design.values
    groups = len(at.design.sections)
    base = np.maximum(at.demands.utilisation[:groups], SLACK)

    def figures(variable: int, change: float) -> Floats:
        """Return the resized mass, and then the utilisations of the shape limits."""
        moved = values.copy()
        moved[variable] += change
        demands = (evaluator.evaluate(Design(moved, at.design.sections)) or at).demands
        growth = (np.maximum(demands.utilisation[:groups], SLACK) / base) ** EXPONENT
        return np.append(demands.group_mass @ growth, demands.utilisation[groups + 1 :])

    down = np.maximum(-reach, variables.lower - values)
    up = np.minimum(reach, variables.upper - values)
    slopes = np.array([figures(i, up[i]) - figures(i, down[i]) for i in range(len(values))])
    slopes /= np.where(up > down, up - down, 1)[:, None]
    gradient, by_shape = (slopes[:, 0] + priced) / at.objective, slopes[:, 1:].T
    step = np.where(gradient > 0, down, up) * (gradient != 0)
    room = SHAPE_TARGET - at.demands.utilisation[groups + 1 :] - CURVATURE * abs(by_shape) @ reach
    if (by_shape @ step <= room).all():
        return step
    solution = linprog(
        np.append(gradient, np.full(len(room), OVERLOAD_PRICE)),
        np.hstack([by_shape, -np.eye(len(room))]),
        room,
        bounds=[*zip(down, up, strict=True), *[(0, None)] * len(room)],
    )
    return solution.x[: len(values)] if solution.success else np.zeros(len(values))
