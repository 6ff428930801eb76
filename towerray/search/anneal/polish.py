"""With the sections fixed, bring the geometry to its limits by sequential linear programming."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from towerray.model import Design, Floats
from towerray.search.anneal.linear_model import LinearModel

MARGIN = 2e-6  # covers the model's single precision
OVERLOAD_PRICE = 20.0  # relative mass for each unit of the worst overload
FIRST_REACH = 0.01
ITERATIONS = 25


def _step(model: LinearModel, design: Design, reach: float) -> Floats:
    mass = model.anchor_at(design).mass
    lanes, shares = model.lanes(design.sections), model.shares(design.values)
    used, gradients, _ = model.constraints(lanes, 0.5)
    reachable = used + reach * abs(gradients).sum(axis=1) > 1 - MARGIN
    used, gradients = used[reachable], gradients[reachable]
    # In units of the reach, so that the solver's tolerances shrink with it.
    solution = milp(
        np.append(model.mass_gradient(lanes) / mass, OVERLOAD_PRICE),
        bounds=Bounds(
            np.append(np.maximum(-shares / reach, -1), 0),
            np.append(np.minimum((1 - shares) / reach, 1), np.inf),
        ),
        constraints=LinearConstraint(
            np.column_stack([gradients, -np.ones(len(used))]), ub=(1 - MARGIN - used) / reach
        ),
        options={"presolve": False},
    )
    return solution.x[:-1] * reach if solution.success else np.zeros(model.variables)


def _merit(model: LinearModel, design: Design) -> float:
    outcome = model.evaluator.evaluate(design)
    if outcome is None:
        return np.inf
    return outcome.mass * (1 + OVERLOAD_PRICE * max(outcome.utilisation - 1, 0))


def polish(model: LinearModel, design: Design) -> Design:
    """A long step leaves a small overload, so each is followed by a short one that removes it."""

    def stepped(start: Design, reach: float) -> Design:
        values = start.values + _step(model, start, reach) * model.ranges
        return Design(values.clip(model.lower, model.upper), start.sections)

    merit, reach = _merit(model, design), FIRST_REACH
    for _ in range(ITERATIONS):
        trial = stepped(design, reach)
        trial_merit = _merit(model, trial)
        if merit <= trial_merit < np.inf:
            trial = stepped(trial, reach / 8)
            trial_merit = _merit(model, trial)
        if trial_merit > merit * (1 - 2e-6):
            reach /= 5
        if trial_merit < merit:
            design, merit = trial, trial_merit
        if reach < 1e-5:
            break
    return design
