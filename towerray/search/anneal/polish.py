"""With the sections fixed, bring the geometry to its limits by sequential linear programming."""

import time
from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from towerray.model import Design, Floats
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.evaluation.evaluator import Evaluation

MARGIN = 2e-6  # covers the model's single precision
OVERLOAD_PRICE = 20.0  # relative mass for each unit of a group's overload
SHAPE_PRICE = 400.0  # the same for a shape limit, which no section can mend afterwards
FIRST_MOVE_LIMIT = 0.01
ITERATIONS = 25
ENLARGEMENTS = 3
NO_GROUPS = np.zeros(0, np.int64)


def _step(model: LinearModel, base: Evaluation, move_limit: float) -> Floats:
    """Return the move, in shares of the ranges, that minimises the linearised `_merit`.

    No variable moves further than `move_limit`. Each constraint has a slack for its overload.
    """
    model.linearise_at(base, NO_GROUPS)
    design, mass = base.design, base.mass
    choices, shares = model.choices(design.sections), model.shares(design.values)
    utilisation, gradients, group = model.constraints(choices, 0.5)
    reachable = utilisation + move_limit * abs(gradients).sum(axis=1) > 1 - MARGIN
    utilisation, gradients = utilisation[reachable], gradients[reachable]
    loaded, slack = np.unique(group[reachable], return_inverse=True)
    slacks = len(loaded)
    # In units of the move limit, so that the solver's tolerances shrink with it.
    solution = milp(
        np.append(model.mass_gradient(choices) / mass, _prices(base)[loaded]),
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


def _merit(evaluation: Evaluation | None) -> float:
    """Return mass·(1 + Σ price·overload), in kg; infinity for a mechanism."""
    if evaluation is None:
        return np.inf
    overloads = np.maximum(evaluation.demands.utilisation - 1, 0)
    return evaluation.mass * (1 + float(_prices(evaluation) @ overloads))


def _prices(at: Evaluation) -> Floats:
    is_shape = np.arange(len(at.demands.utilisation)) > len(at.design.sections)
    return np.where(is_shape, SHAPE_PRICE, OVERLOAD_PRICE)


def polish(model: LinearModel, start: Evaluation, deadline: float) -> Evaluation:
    """Take linear steps within a move limit, which shrinks whenever a step gains nothing.

    A long step leaves a small overload, so one that fails is followed by a short one to remove it.
    """

    def stepped(base: Evaluation, move_limit: float) -> Evaluation | None:
        values = base.design.values + _step(model, base, move_limit) * model.ranges
        return model.evaluator.evaluate(
            Design(values.clip(model.lower, model.upper), base.design.sections)
        )

    best, move_limit = start, FIRST_MOVE_LIMIT
    for _ in range(ITERATIONS):
        merit, trial = _merit(best), stepped(best, move_limit)
        if trial and merit <= _merit(trial) < np.inf:
            trial = stepped(trial, move_limit / 8)
        if _merit(trial) > merit * (1 - 2e-6):
            move_limit /= 5
        if trial and _merit(trial) < merit:
            best = trial
        if move_limit < 1e-5 or time.monotonic() > deadline:
            break
    return best


def settle(
    model: LinearModel, current: Evaluation, could_win: Callable[[float], bool], deadline: float
) -> Iterator[Design]:
    """Polish, enlarge the groups that geometry cannot save, and again. Yield each, repaired."""
    evaluator = model.evaluator
    for _ in range(ENLARGEMENTS):
        design = polish(model, current, deadline).design if model.variables else current.design
        yield evaluator.repair(design, model.offered)
        enlarged = evaluator.repair(design, model.offered, passes=1)
        mass = float(evaluator.problem.member_masses(design).sum())
        if np.array_equal(enlarged.sections, design.sections) or not could_win(mass):
            return
        if time.monotonic() > deadline or (evaluation := evaluator.evaluate(enlarged)) is None:
            return
        current = evaluation
