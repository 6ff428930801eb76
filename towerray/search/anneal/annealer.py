"""The default method: cycles of annealing, each of which ends with a polish.

Early cycles start afresh from a continuous relaxation, and anneal everything. Each later one starts
from the chain's best design and frees one region, so that what is gained in one place is not lost
in another.
"""

import math
import time
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from towerray.model import Design
from towerray.search.anneal import schedule
from towerray.search.anneal.exact_walker import ExactWalker
from towerray.search.anneal.judge import JUDGEMENTS, NEARLY_PASSING, Judge, as_incumbent
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.memory import Course, Cycle
from towerray.search.anneal.polish import Allowance, settle
from towerray.search.anneal.profile_set import has_profile_set, offered_sections, within_profile_set
from towerray.search.anneal.regions import MOST_GROUPS, Regions
from towerray.search.anneal.relaxation import Iterate, Relaxation
from towerray.search.anneal.walker import Walker, walk_settings
from towerray.search.evaluation.evaluator import PASSING, Evaluation, Evaluator, Window, passes
from towerray.search.evaluation.repair import repair, start_design
from towerray.search.parameters import AnnealParameters
from towerray.search.state import UNSTABLE, ChainState, Incumbent, Reading

NEAR_BEST = 0.002  # a cycle that ends heavier than this is not worth polishing
REPAIRS_IN_FIRST_CYCLE = {False: 20, True: 4}  # so that a run cut short has a design worth keeping
PROGRAMS_TO_MEND = 6  # after each failed judgement, however few the budget has left
PROGRAMS_IN_OVERTIME = 20  # for a chain that the time limit leaves just short of passing
LINEARISATIONS_IN_A_POLISH = 60  # roughly, in time


class Annealer:
    """The default method, as a `Method`."""

    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._model = LinearModel(evaluator)
        self._judge = Judge(self._model)
        self._regions = Regions(evaluator.problem)
        self._relaxation = Relaxation(self._model, self._regions.everything)
        self._walkers = (ExactWalker(self._model), Walker(self._model))
        self._linearisation_seconds = math.inf
        self._start = start_design(evaluator)
        self._first_iterates: list[Iterate] = []  # the same in every chain, so they are shared

    @property
    def best(self) -> Incumbent | None:
        return self._judge.best

    @property
    def can_pause(self) -> bool:
        return not 0 < self._cycle.steps_on_base < schedule.STEPS_ON_A_BASE

    @property
    def has_converged(self) -> bool:
        course = self._course
        since = course.steps - course.record_steps
        is_between_cycles = course.record is not None and self._cycle.phase == 0
        return is_between_cycles and schedule.has_converged(
            course.record_steps, since, course.idle_cycles
        )

    @property
    def _evaluator(self) -> Evaluator:
        return self._model.evaluator

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        self._parameters = AnnealParameters.model_validate(state.parameters)
        self._walker = self._walkers[self._parameters.sensitivities]
        self._random, self._course = random, Course.model_validate(state.memory)
        self._judge.best, self._judge.unjudged = state.best, self._course.unjudged
        self._judge.use_margins(self._course.margins, self._course.factors_by_limit)
        self._model.offered = self._evaluator.problem.limits.sections.allowed
        self.temperature = state.temperature or schedule.ladder_temperature(
            state.index, self._model.groups + self._model.variables
        )
        self._cycle = cycle = Cycle.model_validate(state.memory or {"free_groups": []})
        # A chain of an earlier release knows fewer constraints.
        for multipliers in (cycle.log_multipliers, cycle.base_log_multipliers):
            multipliers += [0.0] * (self._evaluator.constraint_count - len(multipliers))
        self._log_multipliers = np.array(cycle.log_multipliers)
        self.stop_reason = None if self._start else UNSTABLE
        if self._start is None:
            return
        if not state.memory:
            self._judge.offer(self._start)
            self._begin_cycle(0, progress=0.0)
        elif cycle.relaxation or cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self._walker.wait_at(self._evaluated(cycle.values, cycle.sections))
        else:
            self._build_model(self._evaluated(cycle.base_values, cycle.base_sections))
            self._walker.stand_at(self._evaluated(cycle.values, cycle.sections))

    def memory(self) -> dict[str, Any]:
        if self.stop_reason:
            return {}
        design, cycle, course = self._walker.current.design, self._cycle, self._course
        cycle.values, cycle.sections = design.values.tolist(), design.sections.tolist()
        cycle.log_multipliers, course.unjudged = (
            self._log_multipliers.tolist(),
            self._judge.unjudged,
        )
        if self._judge.is_dear:
            course.margins = self._evaluator.margins.tolist()
            course.factors_by_limit = self._evaluator.limit_factors
        return cycle.model_dump(by_alias=True, mode="json") | course.model_dump()

    def reading(self) -> Reading:
        if self.stop_reason:
            return Reading(0.0, 0.0, 0.0, 0.0, 0.0)
        at, walker = self._walker.current, self._walker
        return Reading(
            at.mass, at.utilisation, walker.energy, self._temperature(), walker.acceptance
        )

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        """Relax or walk, cool, and finish the cycle if it is cold."""
        if self.stop_reason:
            return
        cycle, spent = self._cycle, next_progress - progress
        self._course.steps += 1
        if cycle.relaxation:
            self._relax(cycle.relaxation, next_progress)
            if cycle.relaxation:
                return
        self._walk()
        planned = REPAIRS_IN_FIRST_CYCLE[self._judge.is_dear]
        repairs = int(cycle.phase * planned)
        cycle.phase += self._phase_step(progress, spent, deadline)
        if cycle.phase >= 1 or next_progress >= 1:
            cycle.phase = 1.0
            steps = math.inf if deadline < math.inf else 1 / spent
            programs = schedule.polish_programs(steps, len(self._region().variables))
            self._finish_cycle(Allowance(programs, deadline))
            if next_progress < 1:
                self._begin_cycle(cycle.number + 1, next_progress)
            elif deadline < math.inf:
                self._mend_in_overtime()
        elif cycle.number == 0 and int(cycle.phase * planned) > repairs:
            design = self._walker.current.design
            self._judge.sound_out(repair(self._evaluator, design, self._model.offered))
            if self._judge.is_dear:  # the margins may have changed
                self._linearise_at(self._evaluated(design.values, design.sections))

    def _relax(self, iterate: Iterate, progress: float) -> None:
        """Take the relaxation's next iteration once the budget has paid for it, or round it."""
        cycle, first = self._cycle, self._first_iterates
        if not (iterate.is_settled or progress >= schedule.RELAXING_SHARE[cycle.number > 0]):
            cycle.steps_owed -= 1
            if cycle.steps_owed < 0:
                cycle.steps_owed = schedule.program_steps(len(iterate.position))
                is_known = cycle.number == 0 and iterate.number < len(first)
                cycle.relaxation = (
                    first[iterate.number] if is_known else self._relaxation.next(iterate)
                )
                if cycle.number == 0 and iterate.number == len(first):
                    first.append(cycle.relaxation)
            return
        cycle.relaxation = None
        rounded = self._relaxation.rounded(iterate)
        if rounded and cycle.number == 0 and self._evaluator.is_partial:
            # The margins for what it leaves out are too large to wait for.
            self._judge.sound_out(rounded.design)
            rounded = self._evaluator.evaluate(repair(self._evaluator, rounded.design))
        self._judge.note(rounded)
        if rounded and cycle.number == 0:
            self._course.relaxed = as_incumbent(rounded)
        self._linearise_at(rounded or self._walker.current)

    def _walk(self) -> None:
        """Make one walk, and adapt the trust in the model and the penalties."""
        walker, cycle = self._walker, self._cycle
        if cycle.steps_on_base >= schedule.STEPS_ON_A_BASE:
            self._linearise_at(walker.current)
        record = best.mass if (best := self.best) and passes(best) else 0.0
        is_kept = walker.step(
            math.ceil(self._parameters.trials * cycle.trust), self._random, record
        )
        if walker.glimpse:
            # A repair differentiates to every group, so it costs as much as a linearisation.
            may_repair = cycle.steps_on_base == 0 and self._model.groups <= MOST_GROUPS
            self._judge.note_glimpse(walker.glimpse, may_repair)
        cycle.trust = schedule.adapted_trust(cycle.trust, is_kept)
        cycle.steps_on_base += 1
        self._log_multipliers = schedule.adapted_log_multipliers(
            self._log_multipliers, walker.current.demands.utilisation > 1
        )
        self._judge.note(walker.current)

    def _phase_step(self, progress: float, spent: float, deadline: float) -> float:
        """Return how far the cycle advances: at its own pace, or faster to end with the budget."""
        cycle = self._cycle
        pace = 1 / (schedule.cycle_steps(len(cycle.free_groups)) * self._walker.slowness)
        if cycle.fresh:
            pace = min(pace, spent / schedule.LEAST_FRESH_SHARE)
        seconds_left = max(deadline - time.monotonic(), 1e-9)
        polish_share = LINEARISATIONS_IN_A_POLISH * self._linearisation_seconds / seconds_left
        usable = 1 - progress - min((1 - progress) * polish_share, schedule.MOST_POLISH_SHARE)
        advance = max(pace, (1 - cycle.phase) * spent / max(usable, spent, 1e-12))
        cycle.haste += (advance / pace - cycle.haste) * (0.1 if cycle.phase else 1)
        return advance

    def _temperature(self) -> float:
        cycle = self._cycle
        return float(
            self.temperature * cycle.heat * schedule.cooled(cycle.base_phase, cycle.base_haste)
        )

    def _region(self) -> Window:
        variables = self._cycle.free_variables
        return Window(
            self._regions.everything.variables
            if variables is None
            else np.array(variables, np.int64),
            np.array(self._cycle.free_groups, np.int64),
        )

    def _linearise_at(self, base: Evaluation) -> None:
        """Make a design, moved onto the best profiles if they are few, the base of the model."""
        cycle = self._cycle
        if has_profile_set(self._evaluator):
            spare = schedule.spare_profiles(cycle.phase, cycle.fresh)
            factors = schedule.penalty_factors(cycle.phase, self._log_multipliers)
            base, cycle.profile_set = within_profile_set(self._evaluator, base, factors, spare)
        cycle.base_values = base.design.values.tolist()
        cycle.base_sections = base.design.sections.tolist()
        cycle.base_log_multipliers = self._log_multipliers.tolist()
        cycle.base_phase, cycle.base_trust, cycle.base_haste = cycle.phase, cycle.trust, cycle.haste
        cycle.steps_on_base = 0
        window = self._regions.within(self._region(), self._random)
        cycle.window = window.variables.tolist(), window.groups.tolist()
        cycle.spacing = schedule.draw_spacing(
            self._random,
            self._temperature(),
            self._evaluator.problem.sizing.catalog.area,
            self._model.groups,
        )
        self._build_model(base)
        self._walker.stand_at(base)

    def _build_model(self, base: Evaluation) -> None:
        cycle, began = self._cycle, time.monotonic()
        factors = schedule.penalty_factors(cycle.base_phase, np.array(cycle.base_log_multipliers))
        self._model.offered = offered_sections(
            self._evaluator.problem, cycle.profile_set, base.design
        )
        window = Window(*(np.array(part, np.int64) for part in cycle.window or self._region()))
        settings = walk_settings(
            base,
            self._temperature(),
            factors,
            cycle.base_trust,
            schedule.softness(cycle.base_phase, self._temperature()),
        )
        self._walker.linearise_at(base, window, cycle.spacing, settings)
        self._linearisation_seconds = min(self._linearisation_seconds, time.monotonic() - began)

    def _evaluated(self, values: ArrayLike, sections: ArrayLike) -> Evaluation:
        evaluation = self._evaluator.evaluate(Design(np.array(values), np.array(sections)))
        assert evaluation is not None, "a chain only stands on designs that it has analysed"
        return evaluation

    def _finish_cycle(self, allowance: Allowance) -> None:
        """Polish the cycle's last design and offer it as the best, unless it cannot win."""
        cycle, course, judge = self._cycle, self._course, self._judge
        if cycle.profile_set:  # a hurried cycle may not have reached the cap
            self._linearise_at(self._walker.current)
        end, before = self._walker.current, judge.best
        is_repeat = before and passes(before) and end.design.sections.tolist() == before.sections
        if not self._parameters.sensitivities:
            judge.offer(repair(self._evaluator, end.design, self._model.offered))
        elif cycle.number == 0 or (not is_repeat and judge.could_win(end.mass * (1 - NEAR_BEST))):
            self._polish(end, allowance)
        is_polished = judge.best is not before
        before = judge.best
        judge.offer_unjudged()
        if (best := judge.best) and passes(best) and best.mass < (course.record or math.inf):
            is_from_a_walk = best is not before or not is_polished
            if is_from_a_walk and self._parameters.sensitivities and self._model.variables:
                self._polish(self._evaluated(best.values, best.sections), allowance)
        course.idle_cycles += 1
        to_beat = (course.record or math.inf) * (1 - schedule.SAME_WEIGHT)
        if (best := judge.best) and passes(best) and best.mass < to_beat:
            course.record, course.record_steps, course.idle_cycles = best.mass, course.steps, 0

    def _mend_in_overtime(self) -> None:
        """Polish a best design that only just fails, although the time is up.

        A polish that is cut short can only enlarge sections, which mends no limit on the shape.
        """
        best = self.best
        if best and self._parameters.sensitivities and PASSING < best.utilisation < NEARLY_PASSING:
            nearest = self._evaluated(best.values, best.sections)
            self._polish(nearest, Allowance(PROGRAMS_IN_OVERTIME))

    def _polish(self, current: Evaluation, allowance: Allowance) -> None:
        judge, variables = self._judge, self._region().variables
        for failures in range(JUDGEMENTS):
            settled = list(settle(self._model, current, variables, judge.could_win, allowance))
            evaluations = filter(None, map(self._evaluator.evaluate, settled))
            best = min(
                evaluations, key=lambda e: (max(e.utilisation, PASSING), e.mass), default=current
            )
            stands, is_passing = judge.judge(best, failures), best.utilisation <= PASSING
            if stands and (is_passing or not self._cycle.profile_set):
                return
            if judge.is_dear:  # no section may be able to mend what a slight move does
                allowance.programs = max(allowance.programs, PROGRAMS_TO_MEND)
            if allowance.is_spent():
                break
            current = self._evaluated(best.design.values, best.design.sections)
            if self._cycle.profile_set and not is_passing:  # it lacks a profile
                self._log_multipliers = self._log_multipliers + schedule.HARDENING
                self._linearise_at(current)
                current = self._walker.current
        judge.offer(repair(self._evaluator, best.design, self._model.offered))
        if self._cycle.profile_set and not self._evaluator.problem.limits.sections.max_profiles:
            judge.offer(repair(self._evaluator, best.design))  # one more profile only has a price

    def _begin_cycle(self, number: int, progress: float) -> None:
        """Start afresh early in the budget, and later from the best design with one region free."""
        assert self._start
        fresh = progress < schedule.EXPLORING_SHARE or self.best is None
        region = self._regions.everything if fresh else self._regions.draw(self._random)
        idle = self._course.idle_cycles * (
            len(region.groups) == len(self._regions.everything.groups)
        )
        self._cycle = cycle = Cycle(
            number=number,
            fresh=fresh,
            free_groups=region.groups.tolist(),
            free_variables=region.variables.tolist(),
            heat=schedule.draw_heat(self._random, fresh, idle) if number else 1.0,
        )
        self._log_multipliers = np.zeros(self._evaluator.constraint_count)
        self._model.offered = self._evaluator.problem.limits.sections.allowed
        start = (self._course.relaxed if fresh else self.best) or self._start
        at = self._evaluated(start.values, start.sections)
        if fresh and self._parameters.sensitivities and schedule.relaxes(number):
            cycle.relaxation = self._relaxation.first(self._start, self._random if number else None)
            self._walker.wait_at(at)
        else:
            self._linearise_at(at)
