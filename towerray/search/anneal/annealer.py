"""The default method: cycles of annealing, each of which ends with a polish.

Early cycles start afresh and anneal everything. Each later one starts from the chain's best design
and frees the sections of one region, so that what is gained in one place is not lost in another.
"""

import math
import time
from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from towerray.model import Design
from towerray.search.anneal import schedule
from towerray.search.anneal.exact_walker import ExactWalker
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.polish import settle
from towerray.search.anneal.profile_set import offered_sections, within_profile_set
from towerray.search.anneal.regions import Regions
from towerray.search.anneal.walker import Walker
from towerray.search.evaluation.evaluator import PASSING, Evaluator, passes
from towerray.search.parameters import AnnealParameters
from towerray.search.state import ChainState, Incumbent, Reading

NEAR_BEST = 0.002  # a cycle that ends heavier than this is not worth polishing
REPAIRS_IN_FIRST_CYCLE = 20  # so that a run that is cut short has a design worth keeping
LINEARISATIONS_IN_A_POLISH = 60  # roughly, in time
MOST_POLISH_SHARE = 0.3  # of a timed budget


class _Cycle(BaseModel):
    """All that a chain remembers between two steps."""

    number: int = 0
    fresh: bool = True
    free_groups: list[int]
    heat: float = 1.0  # relative to the chain's temperature
    phase: float = 0.0  # from 0 to 1
    values: list[float] = []
    sections: list[int] = []
    log_multipliers: list[float] = Field(default=[], alias="pressure")
    profile_set: list[int] = Field(
        default=[], alias="palette"
    )  # the profiles on offer, under a cap
    base_values: list[float] = Field(default=[], alias="anchor_values")
    base_sections: list[int] = Field(default=[], alias="anchor_sections")
    base_log_multipliers: list[float] = Field(default=[], alias="anchor_pressure")
    base_phase: float = Field(default=0.0, alias="anchor_phase")
    steps_on_base: int = Field(default=0, alias="steps_on_anchor")


class Annealer:
    best: Incumbent | None
    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._model = LinearModel(evaluator)
        self._regions = Regions(evaluator.problem)
        self._walkers = (ExactWalker(self._model), Walker(self._model))
        self._linearisation_seconds = math.inf
        self._start = evaluator.repaired_start()

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        self._parameters = AnnealParameters.model_validate(state.parameters)
        self._walker = self._walkers[self._parameters.sensitivities]
        self._random, self.best = random, state.best
        groups = self._model.groups
        self.temperature = state.temperature or schedule.ladder_temperature(
            state.index, groups + self._model.variables
        )
        if state.memory:
            self._cycle = cycle = _Cycle.model_validate(state.memory)
            self._log_multipliers = np.array(cycle.log_multipliers)
            self._build_model()
            self._walker.stand_at(Design(np.array(cycle.values), np.array(cycle.sections)))
        else:
            self._offer(self._start)
            self._begin_cycle(0, progress=0.0)

    def memory(self) -> dict[str, Any]:
        design, cycle = self._walker.design, self._cycle
        cycle.values, cycle.sections = design.values.tolist(), design.sections.tolist()
        cycle.log_multipliers = self._log_multipliers.tolist()
        return cycle.model_dump(by_alias=True)

    def reading(self) -> Reading:
        walker = self._walker
        return Reading(
            walker.mass, walker.utilisation, walker.energy, self._temperature(), walker.acceptance
        )

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        walker, cycle = self._walker, self._cycle
        if cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self._linearise_at(walker.design)
        walker.step(self._parameters.trials, self._random)
        cycle.steps_on_base += 1
        self._log_multipliers = schedule.adapted_log_multipliers(
            self._log_multipliers, walker.overloaded
        )
        if walker.utilisation <= PASSING and self._could_win(walker.mass):
            self._offer(walker.design)

        repairs = int(cycle.phase * REPAIRS_IN_FIRST_CYCLE)
        cycle.phase += self._phase_step(progress, next_progress, deadline)
        if cycle.phase >= 1 or next_progress >= 1:
            self._finish_cycle(deadline)
            if next_progress < 1:
                self._begin_cycle(cycle.number + 1, next_progress)
        elif cycle.number == 0 and int(cycle.phase * REPAIRS_IN_FIRST_CYCLE) > repairs:
            self._offer(self._evaluator.repair(walker.design, self._model.offered))

    def _phase_step(self, progress: float, next_progress: float, deadline: float) -> float:
        """A cycle keeps its own pace, unless it must hurry to end with the budget."""
        cycle, spent = self._cycle, next_progress - progress
        pace = 1 / (schedule.cycle_steps(len(cycle.free_groups)) * self._walker.slowness)
        if cycle.fresh:
            pace = min(pace, spent / schedule.LEAST_FRESH_SHARE)
        seconds_left = max(deadline - time.monotonic(), 1e-9)
        polish_share = LINEARISATIONS_IN_A_POLISH * self._linearisation_seconds / seconds_left
        usable = 1 - progress - min((1 - progress) * polish_share, MOST_POLISH_SHARE)
        return max(pace, (1 - cycle.phase) * spent / max(usable, spent, 1e-12))

    def _temperature(self) -> float:
        cycle = self._cycle
        return float(self.temperature * cycle.heat * schedule.COOLING**cycle.base_phase)

    def _linearise_at(self, design: Design) -> None:
        cycle = self._cycle
        if cap := self._evaluator.problem.section_limits.max_profiles:
            cap += schedule.spare_profiles(cycle.phase, cycle.fresh)
            penalty_factors = schedule.penalty_factors(cycle.phase, self._log_multipliers)
            design, cycle.profile_set = within_profile_set(
                self._evaluator, design, penalty_factors, cap
            )
        cycle.base_values, cycle.base_sections = (
            design.values.tolist(),
            design.sections.tolist(),
        )
        cycle.base_log_multipliers = self._log_multipliers.tolist()
        cycle.base_phase, cycle.steps_on_base = cycle.phase, 0
        self._build_model()
        self._walker.stand_at(design)

    def _build_model(self) -> None:
        cycle, began = self._cycle, time.monotonic()
        penalty_factors = schedule.penalty_factors(
            cycle.base_phase, np.array(cycle.base_log_multipliers)
        )
        base = Design(np.array(cycle.base_values), np.array(cycle.base_sections))
        self._model.offered = offered_sections(self._evaluator.problem, cycle.profile_set, base)
        self._walker.linearise_at(
            base, np.array(cycle.free_groups), self._temperature(), penalty_factors
        )
        self._linearisation_seconds = min(self._linearisation_seconds, time.monotonic() - began)

    def _finish_cycle(self, deadline: float) -> None:
        if self._cycle.profile_set:  # a hurried cycle may not have reached the cap
            self._cycle.phase = 1.0
            self._linearise_at(self._walker.design)
        design = self._walker.design
        if self._cycle.number and self.best and passes(self.best):
            unchanged = design.sections.tolist() == self.best.sections
            if unchanged or not self._could_win(self._walker.mass * (1 - NEAR_BEST)):
                return
        if not self._parameters.sensitivities:
            self._offer(self._evaluator.repair(design, self._model.offered))
            return
        for settled in settle(self._model, design, self._could_win, deadline):
            self._offer(settled)

    def _begin_cycle(self, number: int, progress: float) -> None:
        if progress < schedule.EXPLORING_SHARE or self.best is None:
            start, cycle = (
                self._start,
                _Cycle(number=number, free_groups=self._regions.everything.tolist()),
            )
        else:
            region = self._regions.draw(self._random).tolist()
            start, cycle = (
                self.best.design(),
                _Cycle(number=number, free_groups=region, fresh=False),
            )
        if number:
            cycle.heat = schedule.draw_heat(self._random, cycle.fresh)
        self._cycle, self._log_multipliers = (
            cycle,
            np.zeros_like(self._evaluator.demands.utilisation),
        )
        self._linearise_at(start)

    def _could_win(self, mass: float) -> bool:
        return self.best is None or not passes(self.best) or mass < self.best.mass

    def _offer(self, design: Design) -> None:
        self.best = self._evaluator.better_of(self.best, design)
