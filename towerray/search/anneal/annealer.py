"""The default method: cycles of annealing, each of which ends with a polish.

Early cycles start afresh and anneal everything. Each later one starts from the chain's best design
and frees the sections of one region, so that what is gained in one place is not lost in another.
"""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import BaseModel, Field

from towerray.model import Design
from towerray.search.anneal import schedule
from towerray.search.anneal.exact_walker import ExactWalker
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.polish import settle
from towerray.search.anneal.profile_set import offered_sections, within_profile_set
from towerray.search.anneal.regions import Regions
from towerray.search.anneal.walker import Walker
from towerray.search.evaluation.evaluator import PASSING, Evaluation, Evaluator, passes
from towerray.search.parameters import AnnealParameters
from towerray.search.state import ChainState, Incumbent, Reading

NEAR_BEST = 0.002  # a cycle that ends heavier than this is not worth polishing
REPAIRS_IN_FIRST_CYCLE = 20  # so that a run that is cut short has a design worth keeping
LINEARISATIONS_IN_A_POLISH = 60  # roughly, in time
REPAIRS_UNDER_STABILITY = 4
JUDGEMENTS = 3  # of one cycle's design, each with the margins that the one before found
MOST_POLISH_SHARE = 0.3  # of a timed budget


class _Cycle(BaseModel):
    """All that a chain remembers between two steps. An alias is the key in checkpoints."""

    number: int = 0
    fresh: bool = True
    free_groups: list[int]
    heat: float = 1.0  # relative to the chain's temperature
    phase: float = 0.0  # from 0 to 1
    values: list[float] = []
    sections: list[int] = []
    log_multipliers: list[float] = Field(default=[], alias="pressure")
    profile_set: list[int] = Field(default=[], alias="palette")  # on offer, under a cap
    base_values: list[float] = Field(default=[], alias="anchor_values")
    base_sections: list[int] = Field(default=[], alias="anchor_sections")
    base_log_multipliers: list[float] = Field(default=[], alias="anchor_pressure")
    base_phase: float = Field(default=0.0, alias="anchor_phase")
    steps_on_base: int = Field(default=0, alias="steps_on_anchor")
    # Under `stability` a design is judged only now and then, since that takes a full analysis.
    margins: list[list[float]] = []  # from the last one
    unjudged: Incumbent | None = None  # the cycle's lightest design that seemed to pass


class Annealer:
    """The default method, as a `Method`."""

    best: Incumbent | None
    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._without_margins = evaluator
        self._checks_stability = bool(evaluator.problem.least_buckling_factor)
        self._model = LinearModel(evaluator)
        self._regions = Regions(evaluator.problem)
        self._walkers = (ExactWalker(self._model), Walker(self._model))
        self._linearisation_seconds = math.inf
        self._start = evaluator.repaired_start()

    @property
    def _evaluator(self) -> Evaluator:
        return self._model.evaluator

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
            self._use_margins(cycle.margins)
            # A chain of an earlier release knows fewer constraints.
            for multipliers in (cycle.log_multipliers, cycle.base_log_multipliers):
                multipliers += [0.0] * (self._evaluator.constraint_count - len(multipliers))
            self._log_multipliers = np.array(cycle.log_multipliers)
            self._build_model(self._evaluated(cycle.base_values, cycle.base_sections))
            self._walker.stand_at(self._evaluated(cycle.values, cycle.sections))
        else:
            self._use_margins([])
            self._model.offered = self._evaluator.problem.section_limits.allowed
            self._offer(self._start)
            self._begin_cycle(0, progress=0.0)

    def memory(self) -> dict[str, Any]:
        design, cycle = self._walker.current.design, self._cycle
        cycle.values, cycle.sections = design.values.tolist(), design.sections.tolist()
        cycle.log_multipliers = self._log_multipliers.tolist()
        if self._checks_stability:
            cycle.margins = self._evaluator.margins.tolist()
        return cycle.model_dump(by_alias=True)

    def reading(self) -> Reading:
        walker = self._walker
        return Reading(
            walker.current.mass,
            walker.current.utilisation,
            walker.energy,
            self._temperature(),
            walker.acceptance,
        )

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        """Make one walk, adapt the penalties, cool, and finish the cycle if it is cold."""
        walker, cycle = self._walker, self._cycle
        if cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self._linearise_at(walker.current)
        walker.step(self._parameters.trials, self._random)
        cycle.steps_on_base += 1
        self._log_multipliers = schedule.adapted_log_multipliers(
            self._log_multipliers, walker.current.demands.utilisation > 1
        )
        if walker.current.utilisation <= PASSING and self._could_win(walker.current.mass):
            self._note(walker.current)

        planned = REPAIRS_UNDER_STABILITY if self._checks_stability else REPAIRS_IN_FIRST_CYCLE
        repairs = int(cycle.phase * planned)
        cycle.phase += self._phase_step(progress, next_progress, deadline)
        if cycle.phase >= 1 or next_progress >= 1:
            self._finish_cycle(deadline)
            if cycle.unjudged:
                self._offer(cycle.unjudged.design())
            if next_progress < 1:
                self._begin_cycle(cycle.number + 1, next_progress)
        elif cycle.number == 0 and int(cycle.phase * planned) > repairs:
            design = walker.current.design
            self._offer(self._evaluator.repair(design, self._model.offered))
            if self._checks_stability:  # the margins may have changed
                self._linearise_at(self._evaluated(design.values, design.sections))

    def _phase_step(self, progress: float, next_progress: float, deadline: float) -> float:
        """Return how far the cycle advances: at its own pace, or faster to end with the budget."""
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

    def _linearise_at(self, base: Evaluation) -> None:
        """Make a design, moved onto the best profiles if they are capped, the base of the model."""
        cycle = self._cycle
        if cap := self._evaluator.problem.section_limits.max_profiles:
            cap += schedule.spare_profiles(cycle.phase, cycle.fresh)
            factors = schedule.penalty_factors(cycle.phase, self._log_multipliers)
            base, cycle.profile_set = within_profile_set(self._evaluator, base, factors, cap)
        cycle.base_values = base.design.values.tolist()
        cycle.base_sections = base.design.sections.tolist()
        cycle.base_log_multipliers = self._log_multipliers.tolist()
        cycle.base_phase, cycle.steps_on_base = cycle.phase, 0
        self._build_model(base)
        self._walker.stand_at(base)

    def _build_model(self, base: Evaluation) -> None:
        cycle, began = self._cycle, time.monotonic()
        factors = schedule.penalty_factors(cycle.base_phase, np.array(cycle.base_log_multipliers))
        self._model.offered = offered_sections(
            self._evaluator.problem, cycle.profile_set, base.design
        )
        self._walker.linearise_at(base, np.array(cycle.free_groups), self._temperature(), factors)
        self._linearisation_seconds = min(self._linearisation_seconds, time.monotonic() - began)

    def _evaluated(self, values: ArrayLike, sections: ArrayLike) -> Evaluation:
        evaluation = self._evaluator.evaluate(Design(np.array(values), np.array(sections)))
        assert evaluation is not None, "a chain only stands on designs that it has analysed"
        return evaluation

    def _finish_cycle(self, deadline: float) -> None:
        """Polish the cycle's last design and offer it as the best, unless it cannot win."""
        if self._cycle.profile_set:  # a hurried cycle may not have reached the cap
            self._cycle.phase = 1.0
            self._linearise_at(self._walker.current)
        design = self._walker.current.design
        if self._cycle.number and self.best and passes(self.best):
            unchanged = design.sections.tolist() == self.best.sections
            if unchanged or not self._could_win(self._walker.current.mass * (1 - NEAR_BEST)):
                return
        if not self._parameters.sensitivities:
            self._offer(self._evaluator.repair(design, self._model.offered))
            return
        current = self._walker.current
        for _ in range(JUDGEMENTS):
            settled = settle(self._model, current, self._could_win, deadline)
            if not self._checks_stability:
                for design in settled:
                    self._offer(design)
                return
            evaluations = filter(None, map(self._evaluator.evaluate, list(settled)))
            best = min(
                evaluations, key=lambda e: (max(e.utilisation, PASSING), e.mass), default=current
            )
            if (self._judge(best) and best.utilisation <= PASSING) or time.monotonic() > deadline:
                break
            current = self._evaluated(best.design.values, best.design.sections)
            if self._cycle.profile_set and best.utilisation > PASSING:  # it lacks a profile
                self._log_multipliers = self._log_multipliers + schedule.HARDENING
                self._linearise_at(current)
                current = self._walker.current
        self._offer(self._evaluator.repair(best.design, self._model.offered))

    def _begin_cycle(self, number: int, progress: float) -> None:
        """Start afresh early in the budget, and later from the best design with one region free."""
        if progress < schedule.EXPLORING_SHARE or self.best is None:
            start = self._start
            cycle = _Cycle(number=number, free_groups=self._regions.everything.tolist())
        else:
            start, region = self.best.design(), self._regions.draw(self._random).tolist()
            cycle = _Cycle(number=number, free_groups=region, fresh=False)
        if number:
            cycle.heat = schedule.draw_heat(self._random, cycle.fresh)
        self._cycle, self._log_multipliers = cycle, np.zeros(self._evaluator.constraint_count)
        self._linearise_at(self._evaluated(start.values, start.sections))

    def _could_win(self, mass: float) -> bool:
        return self.best is None or not passes(self.best) or mass < self.best.mass

    def _note(self, passing: Evaluation) -> None:
        """Take a design of the walk as the best, or under `stability` keep it to be judged."""
        cycle, design = self._cycle, passing.design
        if not self._checks_stability:
            self._judge(passing)
        elif cycle.unjudged is None or passing.mass < cycle.unjudged.mass:
            values, sections = design.values.tolist(), design.sections.tolist()
            cycle.unjudged = Incumbent(
                values=values, sections=sections, mass=passing.mass, utilisation=passing.utilisation
            )

    def _offer(self, design: Design) -> None:
        """Judge a design. If only the full analysis fails it, repair it and try again."""
        for _ in range(JUDGEMENTS):
            if self._judge(self._evaluator.evaluate(design)):
                return
            design = self._evaluator.repair(design, self._model.offered)

    def _judge(self, challenger: Evaluation | None) -> bool:
        """Make a design the best if it is. Return False if new margins show that it fails."""
        self.best, exact = self._evaluator.judge(self.best, challenger)
        if not (self._checks_stability and exact and challenger):
            return True
        self._use_margins(self._evaluator.margins_for(challenger, exact))
        return exact.max_utilisation <= PASSING

    def _use_margins(self, margins: ArrayLike) -> None:
        plain = self._without_margins
        self._model.evaluator = plain.with_margins(np.array(margins)) if np.size(margins) else plain
