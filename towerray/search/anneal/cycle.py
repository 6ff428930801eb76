"""Walks through one cycle of annealing, by its schedule of temperatures and penalties."""

import math
import time

import numpy as np
from numpy.typing import ArrayLike

from towerray.model import Design
from towerray.search.anneal import schedule
from towerray.search.anneal.exact_walker import ExactWalker
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.memory import Cycle
from towerray.search.anneal.profile_set import has_profile_set, offered_sections, within_profile_set
from towerray.search.anneal.regions import Regions
from towerray.search.anneal.walker import Walker, walk_settings
from towerray.search.evaluation.evaluator import Evaluation, Window
from towerray.search.parameters import AnnealParameters

LINEARISATIONS_IN_A_POLISH = 60  # roughly, in time


class CycleWalk:
    """Moves a chain's current design, and keeps the `cycle` from which that can be carried on.

    It walks on the linear model of a *base* design, and takes a new base every few walks.
    """

    cycle: Cycle
    walker: Walker

    def __init__(self, model: LinearModel, regions: Regions) -> None:
        self._model, self._regions = model, regions
        self._exact_walker, self._model_walker = ExactWalker(model), Walker(model)
        self._linearisation_seconds = math.inf

    @property
    def current(self) -> Evaluation:
        """The design that the chain stands on."""
        return self.walker.current

    def load(
        self, parameters: AnnealParameters, temperature: float, random: np.random.Generator
    ) -> None:
        """Take up a chain with this first temperature. `begin` or `resume` must follow."""
        self._trials, self._first_temperature, self._random = parameters.trials, temperature, random
        self.walker = self._model_walker if parameters.sensitivities else self._exact_walker

    def begin(self, cycle: Cycle) -> None:
        """Make a cycle the present one, with every allowed section on offer."""
        evaluator = self._model.evaluator
        self.cycle = cycle
        self._log_multipliers = np.zeros(evaluator.constraint_count)
        self._model.offered = evaluator.problem.limits.sections.allowed

    def resume(self, cycle: Cycle) -> None:
        """Stand where a stored cycle stood, on the same linear model if it is still to be used."""
        self.begin(cycle)
        if cycle.log_multipliers:
            self._log_multipliers = np.array(cycle.log_multipliers)
        if cycle.relaxation or cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self.walker.wait_at(self.evaluated(cycle.values, cycle.sections))
        else:
            self._build_model(self.evaluated(cycle.base_values, cycle.base_sections))
            self.walker.stand_at(self.evaluated(cycle.values, cycle.sections))

    def stored(self) -> Cycle:
        """Return the cycle with the current design and multipliers in it."""
        design, cycle = self.current.design, self.cycle
        cycle.values, cycle.sections = design.values.tolist(), design.sections.tolist()
        cycle.log_multipliers = self._log_multipliers.tolist()
        return cycle

    def evaluated(self, values: ArrayLike, sections: ArrayLike) -> Evaluation:
        """Evaluate a design that the chain has stood on before, under the present margins."""
        evaluation = self._model.evaluator.evaluate(Design(np.array(values), np.array(sections)))
        assert evaluation is not None, "a chain only stands on designs that it has analysed"
        return evaluation

    def temperature(self) -> float:
        """Return the temperature of the walks on the present base, relative to the energy."""
        cycle = self.cycle
        cooled = schedule.cooled(cycle.base_phase, cycle.base_haste)
        return float(self._first_temperature * cycle.heat * cooled)

    def region(self) -> Window:
        """Return the variables and groups that this cycle may change."""
        variables = self._regions.everything.variables
        if self.cycle.free_variables is not None:
            variables = np.array(self.cycle.free_variables, np.int64)
        return Window(variables, np.array(self.cycle.free_groups, np.int64))

    def walk(self, record: float) -> None:
        """Make one walk, and adapt the trust in the model and the penalties.

        `record` is the objective, in kg, that a trial must beat to become the walker's `glimpse`.
        """
        cycle = self.cycle
        if cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self.linearise_at(self.current)
        is_kept = self.walker.step(math.ceil(self._trials * cycle.trust), self._random, record)
        cycle.trust = schedule.adapted_trust(cycle.trust, is_kept)
        cycle.steps_on_base += 1
        overloaded = self.current.demands.utilisation > 1
        self._log_multipliers = schedule.adapted_log_multipliers(self._log_multipliers, overloaded)

    def advance_phase(self, progress: float, spent: float, deadline: float) -> None:
        """Advance the cycle by one step: at its own pace, or faster to end with the budget.

        `progress` and `spent` are shares of the budget: that used before this step, and by it.
        """
        cycle = self.cycle
        pace = 1 / (schedule.cycle_steps(len(cycle.free_groups)) * self.walker.slowness)
        if cycle.fresh:
            pace = min(pace, spent / schedule.LEAST_FRESH_SHARE)
        seconds_left = max(deadline - time.monotonic(), 1e-9)
        polish_share = LINEARISATIONS_IN_A_POLISH * self._linearisation_seconds / seconds_left
        usable = 1 - progress - min((1 - progress) * polish_share, schedule.MOST_POLISH_SHARE)
        advance = max(pace, (1 - cycle.phase) * spent / max(usable, spent, 1e-12))
        weight = 0.1 if cycle.phase else 1  # of this step in the running mean
        cycle.haste += (advance / pace - cycle.haste) * weight
        cycle.phase += advance

    def harden(self) -> None:
        """Raise every penalty, so that the next choice of profiles puts passing first."""
        self._log_multipliers = self._log_multipliers + schedule.HARDENING

    def linearise_at(self, base: Evaluation) -> None:
        """Make a design, moved onto the best profiles if they are few, the base of the model."""
        cycle, evaluator = self.cycle, self._model.evaluator
        if has_profile_set(evaluator):
            spare = schedule.spare_profiles(cycle.phase, cycle.fresh)
            factors = schedule.penalty_factors(cycle.phase, self._log_multipliers)
            base, cycle.profile_set = within_profile_set(evaluator, base, factors, spare)
        cycle.base_values = base.design.values.tolist()
        cycle.base_sections = base.design.sections.tolist()
        cycle.base_log_multipliers = self._log_multipliers.tolist()
        cycle.base_phase, cycle.base_trust, cycle.base_haste = cycle.phase, cycle.trust, cycle.haste
        cycle.steps_on_base = 0
        window = self._regions.within(self.region(), self._random)
        cycle.window = window.variables.tolist(), window.groups.tolist()
        areas, groups = evaluator.problem.sizing.catalog.area, self._model.groups
        cycle.spacing = schedule.draw_spacing(self._random, self.temperature(), areas, groups)
        self._build_model(base)
        self.walker.stand_at(base)

    def _build_model(self, base: Evaluation) -> None:
        """Build the linear model from the cycle's stored figures alone, so that resuming can."""
        cycle, evaluator, began = self.cycle, self._model.evaluator, time.monotonic()
        log_multipliers = np.zeros(evaluator.constraint_count)
        if cycle.base_log_multipliers:
            log_multipliers = np.array(cycle.base_log_multipliers)
        factors = schedule.penalty_factors(cycle.base_phase, log_multipliers)
        self._model.offered = offered_sections(evaluator.problem, cycle.profile_set, base.design)
        window = Window(*(np.array(part, np.int64) for part in cycle.window or self.region()))
        temperature = self.temperature()
        softness = schedule.softness(cycle.base_phase, temperature)
        settings = walk_settings(base, temperature, factors, cycle.base_trust, softness)
        self.walker.linearise_at(base, window, cycle.spacing, settings)
        self._linearisation_seconds = min(self._linearisation_seconds, time.monotonic() - began)
