"""With the sections fixed, bring the geometry to its limits by sequential linear programming."""

import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from towerray.model import Design, Floats
from towerray.search.anneal.linear_model import LinearModel

MARGIN = 2e-6  # covers the model's single precision
OVERLOAD_PRICE = 20.0  # relative mass for each unit of the worst overload
FIRST_MOVE_LIMIT = 0.01
ITERATIONS = 25
ENLARGEMENTS = 3
NO_GROUPS = np.zeros(0, np.int64)


def _step(model: LinearModel, design: Design, move_limit: float) -> Floats:
    mass = model.linearise_at(design, NO_GROUPS).mass
    choices, shares = model.choices(design.sections), model.shares(design.values)
    utilisation, gradients, group = model.constraints(choices, 0.5)
    reachable = utilisation + move_limit * abs(gradients).sum(axis=1) > 1 - MARGIN
    utilisation, gradients = utilisation[reachable], gradients[reachable]
    loaded, slack = np.unique(group[reachable], return_inverse=True)
    slacks = len(loaded)
    # In units of the reach, so that the solver's tolerances shrink with it.
    solution = milp(
        np.append(model.mass_gradient(choices) / mass, np.full(slacks, OVERLOAD_PRICE)),
        bounds=Bounds(
            np.append(np.maximum(-shares / move_limit, -1), np.zeros(slacks)),
            np.append(np.minimum((1 - shares) / move_limit, 1), np.full(slacks, np.inf)),
        ),
        constraints=LinearConstraint(
            np.column_stack([gradients, -np.eye(slacks)[slack]]),
            ub=(1 - MARGIN - utilisation) / move_limit,
        ),
        options={"presolve": False},
    )
    return (
        solution.x[: model.variables] * move_limit
        if solution.success
        else np.zeros(model.variables)
    )


def _merit(model: LinearModel, design: Design) -> float:
    outcome = model.evaluator.evaluate(design)
    if outcome is None:
        return np.inf
    overloads = np.maximum(model.evaluator.demands.utilisation - 1, 0)
    return outcome.mass * (1 + OVERLOAD_PRICE * float(overloads.sum()))


def polish(model: LinearModel, design: Design, deadline: float) -> Design:
    """A long step leaves a small overload, so each is followed by a short one that removes it."""

    def stepped(start: Design, move_limit: float) -> Design:
        values = start.values + _step(model, start, move_limit) * model.ranges
        return Design(values.clip(model.lower, model.upper), start.sections)

    merit, move_limit = _merit(model, design), FIRST_MOVE_LIMIT
    for _ in range(ITERATIONS):
        trial = stepped(design, move_limit)
        trial_merit = _merit(model, trial)
        if merit <= trial_merit < np.inf:
            trial = stepped(trial, move_limit / 8)
            trial_merit = _merit(model, trial)
        if trial_merit > merit * (1 - 2e-6):
            move_limit /= 5
        if trial_merit < merit:
            design, merit = trial, trial_merit
        if move_limit < 1e-5 or time.monotonic() > deadline:
            break
    return design


def settle(
    model: LinearModel, design: Design, could_win: Callable[[float], bool], deadline: float
) -> Iterator[Design]:
    """Polish, enlarge the groups that geometry cannot save, and again; yield each, repaired."""
    for _ in range(ENLARGEMENTS):
        if model.variables:
            design = polish(model, design, deadline)
        yield model.evaluator.repair(design, model.offered)
        enlarged = model.evaluator.repair(design, model.offered, passes=1)
        mass = float(model.evaluator.problem.member_masses(design).sum())
        if np.array_equal(enlarged.sections, design.sections) or not could_win(mass):
            return
        if time.monotonic() > deadline or model.evaluator.evaluate(enlarged) is None:
            return
        design = enlarged
