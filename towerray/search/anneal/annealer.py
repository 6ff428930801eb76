"""The default method: cycles of annealing, each of which ends with a polish.

Early cycles start afresh and anneal everything. Each later one starts from the chain's best design
and frees the sections of one region, so that what is gained in one place is not lost in another.
"""

import math
import time
from typing import Any

import numpy as np
from pydantic import BaseModel

from towerray.model import Design
from towerray.search.anneal import schedule
from towerray.search.anneal.exact_walker import ExactWalker
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.palette import offered_sections, within_palette
from towerray.search.anneal.polish import settle
from towerray.search.anneal.regions import Regions
from towerray.search.anneal.walker import Walker
from towerray.search.evaluation.evaluator import PASSING, Evaluator, passes
from towerray.search.parameters import AnnealParameters
from towerray.search.state import Candidate, ChainState, Reading

NEAR_BEST = 0.002  # a cycle that ends heavier than this is not worth polishing
REPAIRS_IN_FIRST_CYCLE = 20  # so that a run that is cut short has a design worth keeping
ANCHORS_IN_A_POLISH = 60  # roughly, in time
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
    pressure: list[float] = []
    palette: list[int] = []  # the profiles on offer, under a cap
    anchor_values: list[float] = []
    anchor_sections: list[int] = []
    anchor_pressure: list[float] = []
    anchor_phase: float = 0.0
    steps_on_anchor: int = 0


class Annealer:
    best: Candidate | None
    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._model = LinearModel(evaluator)
        self._regions = Regions(evaluator.problem)
        self._walkers = (ExactWalker(self._model), Walker(self._model))
        self._anchor_seconds = math.inf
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
            self._pressure = np.array(cycle.pressure)
            self._build_model()
            self._walker.stand_at(Design(np.array(cycle.values), np.array(cycle.sections)))
        else:
            self._offer(self._start)
            self._begin_cycle(0, progress=0.0)

    def memory(self) -> dict[str, Any]:
        design, cycle = self._walker.design, self._cycle
        cycle.values, cycle.sections = design.values.tolist(), design.sections.tolist()
        cycle.pressure = self._pressure.tolist()
        return cycle.model_dump()

    def reading(self) -> Reading:
        walker = self._walker
        return Reading(
            walker.mass, walker.utilisation, walker.energy, self._temperature(), walker.acceptance
        )

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        walker, cycle = self._walker, self._cycle
        if cycle.steps_on_anchor >= schedule.STEPS_ON_AN_ANCHOR:
            self._anchor_at(walker.design)
        walker.step(self._parameters.trials, self._random)
        cycle.steps_on_anchor += 1
        self._pressure = schedule.adapted_pressure(self._pressure, walker.overloaded)
        if walker.utilisation <= PASSING and self._could_win(walker.mass):
            self._offer(walker.design)

        repairs = int(cycle.phase * REPAIRS_IN_FIRST_CYCLE)
        cycle.phase += self._phase_step(progress, next_progress, deadline)
        if cycle.phase >= 1 or next_progress >= 1:
            self._harvest(deadline)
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
        polish_share = ANCHORS_IN_A_POLISH * self._anchor_seconds / seconds_left
        usable = 1 - progress - min((1 - progress) * polish_share, MOST_POLISH_SHARE)
        return max(pace, (1 - cycle.phase) * spent / max(usable, spent, 1e-12))

    def _temperature(self) -> float:
        cycle = self._cycle
        return float(self.temperature * cycle.heat * schedule.COOLING**cycle.anchor_phase)

    def _anchor_at(self, design: Design) -> None:
        cycle = self._cycle
        if cap := self._evaluator.problem.section_limits.max_profiles:
            cap += schedule.spare_profiles(cycle.phase, cycle.fresh)
            hardness = schedule.hardness(cycle.phase, self._pressure)
            design, cycle.palette = within_palette(self._evaluator, design, hardness, cap)
        cycle.anchor_values, cycle.anchor_sections = (
            design.values.tolist(),
            design.sections.tolist(),
        )
        cycle.anchor_pressure = self._pressure.tolist()
        cycle.anchor_phase, cycle.steps_on_anchor = cycle.phase, 0
        self._build_model()
        self._walker.stand_at(design)

    def _build_model(self) -> None:
        cycle, began = self._cycle, time.monotonic()
        hardness = schedule.hardness(cycle.anchor_phase, np.array(cycle.anchor_pressure))
        anchor = Design(np.array(cycle.anchor_values), np.array(cycle.anchor_sections))
        self._model.offered = offered_sections(self._evaluator.problem, cycle.palette, anchor)
        self._walker.anchor_at(anchor, np.array(cycle.free_groups), self._temperature(), hardness)
        self._anchor_seconds = min(self._anchor_seconds, time.monotonic() - began)

    def _harvest(self, deadline: float) -> None:
        if self._cycle.palette:  # a hurried cycle may not have reached the cap
            self._cycle.phase = 1.0
            self._anchor_at(self._walker.design)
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
        self._cycle, self._pressure = cycle, np.zeros_like(self._evaluator.demands.utilisation)
        self._anchor_at(start)

    def _could_win(self, mass: float) -> bool:
        return self.best is None or not passes(self.best) or mass < self.best.mass

    def _offer(self, design: Design) -> None:
        self.best = self._evaluator.better_of(self.best, design)
