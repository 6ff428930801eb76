"""With the sections fixed, bring the geometry to its limits by sequential linear programming."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from towerray.model import Design, Floats, Indices
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.quadratic import best_move
from towerray.search.evaluation.evaluator import Evaluation, Window
from towerray.search.evaluation.repair import repair

MARGIN = 2e-6  # covers the model's single precision
OVERLOAD_PRICE = 20.0  # relative mass for each unit of a group's overload
SHAPE_PRICE = 400.0  # the same for a shape limit, which no section can mend afterwards
FIRST_MOVE_LIMIT = 0.01
ITERATIONS = 25
ENLARGEMENTS = 3


@dataclass
class Allowance:
    """What a polish may still spend: linear programs, and time on the monotonic clock."""

    programs: float = np.inf
    deadline: float = np.inf

    def is_spent(self) -> bool:
        """Tell whether the programs or the time have run out."""
        return self.programs <= 0 or time.monotonic() > self.deadline


def _stepped(
    model: LinearModel, base: Evaluation, variables: Indices, move_limit: float
) -> Evaluation | None:
    """Make the move that minimises the linearised `_merit`, within a share of each range."""
    model.lay_out_at(base, Window(variables, variables[:0]))
    values = base.design.values.copy()
    shares = model.shares(values)[variables]
    utilisation, gradients, group, _ = model.constraints(0.5)
    values[variables] += model.ranges[variables] * best_move(
        model.masses()[1] / base.objective,
        np.zeros((len(variables), len(variables))),
        gradients,
        1 - MARGIN - utilisation,
        _prices(base)[group],
        (np.maximum(-shares, -move_limit), np.minimum(1 - shares, move_limit)),
        tolerance=1e-7,
    )
    return model.evaluator.evaluate(
        Design(values.clip(model.lower, model.upper), base.design.sections)
    )


def _merit(evaluation: Evaluation | None) -> float:
    """Return objective·(1 + Σ price·overload), in kg; infinity for a mechanism."""
    if evaluation is None:
        return np.inf
    overloads = np.maximum(evaluation.demands.utilisation - 1, 0)
    return evaluation.objective * (1 + float(_prices(evaluation) @ overloads))


def _prices(at: Evaluation) -> Floats:
    is_shape = np.arange(len(at.demands.utilisation)) > len(at.design.sections)
    return np.where(is_shape, SHAPE_PRICE, OVERLOAD_PRICE)


def polish(
    model: LinearModel, start: Evaluation, variables: Indices, allowance: Allowance
) -> Evaluation:
    """Take linear steps within a move limit, which shrinks whenever a step gains nothing.

    A long step leaves a small overload, so one that fails is followed by a short one to remove it.
    """
    if not len(variables):
        return start
    best, move_limit = start, FIRST_MOVE_LIMIT
    for _ in range(ITERATIONS):
        if move_limit < 1e-5 or allowance.is_spent():
            break
        merit, trial = _merit(best), _stepped(model, best, variables, move_limit)
        allowance.programs -= 1
        if trial and merit <= _merit(trial) < np.inf:
            trial = _stepped(model, trial, variables, move_limit / 8)
            allowance.programs -= 1
        if _merit(trial) > merit * (1 - 2e-6):
            move_limit /= 5
        if trial and _merit(trial) < merit:
            best = trial
    return best


def settle(
    model: LinearModel,
    current: Evaluation,
    variables: Indices,
    could_win: Callable[[float], bool],
    allowance: Allowance,
) -> Iterator[Design]:
    """Polish, enlarge the groups that geometry cannot save, and again. Yield each, repaired."""
    evaluator = model.evaluator
    for _ in range(ENLARGEMENTS):
        design = polish(model, current, variables, allowance).design
        yield repair(evaluator, design, model.offered)
        enlarged = repair(evaluator, design, model.offered, passes=1)
        problem = evaluator.problem  # a mass is a lower bound on a cost too
        mass = float(
            (problem.member_masses(design) * problem.usage[problem.structure.member_group]).sum()
        )
        if np.array_equal(enlarged.sections, design.sections) or not could_win(mass):
            return
        if allowance.is_spent():
            return
        evaluation = evaluator.evaluate(enlarged)
        if evaluation is None:
            return
        current = evaluation
