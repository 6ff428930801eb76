"""The default method: cycles of annealing, each of which ends with a polish.

Early cycles start afresh from a continuous relaxation, and anneal everything. Each later one starts
from the chain's best design and frees one region, so that what is gained in one place is not lost
in another. This module begins and finishes the cycles, and `cycle.py` walks through them.
"""

import math
from typing import Any

import numpy as np

from towerray.search.anneal import schedule
from towerray.search.anneal.best_design import JUDGEMENTS, NEARLY_PASSING, BestDesign
from towerray.search.anneal.cycle import CycleWalk
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.memory import Course, Cycle
from towerray.search.anneal.polish import Allowance, settle
from towerray.search.anneal.regions import MOST_GROUPS, Regions
from towerray.search.anneal.relaxation import Iterate, Relaxation
from towerray.search.evaluation.evaluator import PASSING, Evaluation, Evaluator, passes
from towerray.search.evaluation.repair import repair, start_design
from towerray.search.parameters import AnnealParameters
from towerray.search.state import UNSTABLE, ChainState, Incumbent, Reading

NEAR_BEST = 0.002  # a cycle that ends heavier than this is not worth polishing
# Repairs in the first cycle, so that a run cut short has a design worth keeping
EARLY_REPAIRS, EARLY_REPAIRS_IF_DEAR = 20, 4
PROGRAMS_TO_MEND = 6  # after each failed judgement, however few the budget has left
PROGRAMS_IN_OVERTIME = 20  # for a chain that the time limit leaves just short of passing


class Annealer:
    """The default method. `chain.Method` describes its public members."""

    temperature: float
    stop_reason: str | None = None

    def __init__(self, evaluator: Evaluator) -> None:
        self._model = LinearModel(evaluator)
        self._best = BestDesign(self._model)
        self._regions = Regions(evaluator.problem)
        self._relaxation = Relaxation(self._model, self._regions.everything)
        self._walk = CycleWalk(self._model, self._regions)
        self._start = start_design(evaluator)
        self._first_iterates: list[Iterate] = []  # the same in every chain, so they are shared
        self._early_repairs = EARLY_REPAIRS_IF_DEAR if evaluator.is_dear else EARLY_REPAIRS

    @property
    def best(self) -> Incumbent | None:
        """The lightest design that passes, or else the nearest to passing."""
        return self._best.best

    @property
    def can_pause(self) -> bool:
        """Whether resuming from here would build no linear model a second time."""
        return not 0 < self._walk.cycle.steps_on_base < schedule.STEPS_ON_A_BASE

    @property
    def has_converged(self) -> bool:
        """Whether a cycle has just ended, and the last several have gained nothing."""
        course = self._course
        if course.record is None or self._walk.cycle.phase != 0:
            return False
        since = course.steps - course.record_steps
        return schedule.has_converged(course.record_steps, since, course.idle_cycles)

    @property
    def _evaluator(self) -> Evaluator:
        """The evaluator with the present margins."""
        return self._model.evaluator

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        """Take up a chain where it stood, or begin its first cycle."""
        parameters = AnnealParameters.model_validate(state.parameters)
        self._has_sensitivities = bool(parameters.sensitivities)
        self._random, self._course = random, Course.model_validate(state.memory)
        self._best.best, self._best.unjudged = state.best, self._course.unjudged
        self._best.use_margins(self._course.margins, self._course.factors_by_limit)
        count = self._model.groups + self._model.variables
        self.temperature = state.temperature or schedule.ladder_temperature(state.index, count)
        self._walk.load(parameters, self.temperature, random)
        self.stop_reason = None
        if self._start is None:
            self.stop_reason = UNSTABLE
            self._walk.begin(Cycle(free_groups=[]))
        elif state.memory:
            self._walk.resume(Cycle.model_validate(state.memory))
        else:
            self._model.offered = self._evaluator.problem.limits.sections.allowed
            self._best.offer(self._start)
            self._begin_cycle(0, progress=0.0)

    def memory(self) -> dict[str, Any]:
        """Return the `Cycle` and the `Course` as one flat JSON object."""
        if self.stop_reason:
            return {}
        course = self._course
        course.unjudged = self._best.unjudged
        if self._evaluator.is_dear:
            course.margins = self._evaluator.margins.tolist()
            course.factors_by_limit = self._evaluator.limit_factors
        return self._walk.stored().model_dump(mode="json") | course.model_dump()

    def reading(self) -> Reading:
        """Return the figures of the current design, for the chain's history."""
        if self.stop_reason:
            return Reading(0.0, 0.0, 0.0, 0.0, 0.0)
        at, walker, temperature = self._walk.current, self._walk.walker, self._walk.temperature()
        return Reading(at.objective, at.utilisation, walker.energy, temperature, walker.acceptance)

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        """Relax or walk, cool, and finish the cycle if it is cold."""
        if self.stop_reason:
            return
        cycle, spent = self._walk.cycle, next_progress - progress
        self._course.steps += 1
        if cycle.relaxation:
            deadline_share = schedule.relaxing_share(cycle.number)
            if not cycle.relaxation.is_settled and next_progress < deadline_share:
                self._relax(cycle.relaxation)
                return
            self._round(cycle.relaxation)
        self._walk_and_note()
        repairs = int(cycle.phase * self._early_repairs)
        self._walk.advance_phase(progress, spent, deadline)
        if cycle.phase >= 1 or next_progress >= 1:
            cycle.phase = 1.0
            is_timed = deadline < math.inf
            steps = math.inf if is_timed else 1 / spent
            programs = schedule.polish_programs(steps, len(self._walk.region().variables))
            self._finish_cycle(Allowance(programs, deadline))
            if next_progress < 1:
                self._begin_cycle(cycle.number + 1, next_progress)
            elif is_timed:
                self._mend_in_overtime()
        elif cycle.number == 0 and int(cycle.phase * self._early_repairs) > repairs:
            design = self._walk.current.design
            self._best.sound_out(repair(self._evaluator, design, self._model.offered))
            if self._evaluator.is_dear:  # the margins may have changed
                self._walk.linearise_at(self._walk.evaluated(design.values, design.sections))

    def _begin_cycle(self, number: int, progress: float) -> None:
        """Start afresh early in the budget, and later from the best design with one region free."""
        assert self._start
        everything = self._regions.everything
        fresh = progress < schedule.EXPLORING_SHARE or self.best is None
        if fresh:
            region, start = everything, self._course.relaxed or self._start
        else:
            region, start = self._regions.draw(self._random), self.best or self._start
        cycle = Cycle(
            number=number,
            fresh=fresh,
            free_groups=region.groups.tolist(),
            free_variables=region.variables.tolist(),
        )
        if number:
            is_whole = len(region.groups) == len(everything.groups)
            idle_cycles = self._course.idle_cycles if is_whole else 0
            cycle.heat = schedule.draw_heat(self._random, fresh, idle_cycles)
        self._walk.begin(cycle)
        at = self._walk.evaluated(start.values, start.sections)
        if fresh and self._has_sensitivities and schedule.relaxes(number):
            cycle.relaxation = self._relaxation.first(self._start, self._random if number else None)
            self._walk.walker.wait_at(at)
        else:
            self._walk.linearise_at(at)

    def _relax(self, iterate: Iterate) -> None:
        """Take the relaxation's next iteration, once the budget has paid for it."""
        cycle, first = self._walk.cycle, self._first_iterates
        cycle.steps_owed -= 1
        if cycle.steps_owed >= 0:
            return
        cycle.steps_owed = schedule.program_steps(len(iterate.position))
        if cycle.number == 0 and iterate.number < len(first):
            cycle.relaxation = first[iterate.number]
            return
        cycle.relaxation = self._relaxation.next(iterate)
        if cycle.number == 0 and iterate.number == len(first):
            first.append(cycle.relaxation)

    def _round(self, iterate: Iterate) -> None:
        """End the relaxation, and make its rounded design the base of the first walks."""
        cycle = self._walk.cycle
        cycle.relaxation = None
        rounded = self._relaxation.rounded(iterate)
        if rounded and cycle.number == 0 and self._evaluator.is_partial:
            # The margins for what it leaves out are too large to wait for.
            self._best.sound_out(rounded.design)
            rounded = self._evaluator.evaluate(repair(self._evaluator, rounded.design))
        self._best.note(rounded)
        if rounded and cycle.number == 0:
            self._course.relaxed = rounded.as_incumbent()
        self._walk.linearise_at(rounded or self._walk.current)

    def _walk_and_note(self) -> None:
        """Make one walk, and offer its most promising trial and its end as the best design."""
        passing = self._passing_best()
        self._walk.walk(record=passing.mass if passing else 0.0)
        glimpse = self._walk.walker.glimpse
        if glimpse:
            # A repair differentiates to every group, so it costs as much as a linearisation.
            may_repair = self._walk.cycle.steps_on_base == 1 and self._model.groups <= MOST_GROUPS
            self._best.note_glimpse(glimpse, may_repair)
        self._best.note(self._walk.current)

    def _passing_best(self) -> Incumbent | None:
        if self.best and passes(self.best):
            return self.best
        return None

    def _finish_cycle(self, allowance: Allowance) -> None:
        """Polish the cycle's last design and offer it as the best, unless it cannot win."""
        cycle, course = self._walk.cycle, self._course
        if cycle.profile_set:  # a hurried cycle may not have reached the cap
            self._walk.linearise_at(self._walk.current)
        end, before = self._walk.current, self.best
        is_repeat = before and passes(before) and end.design.sections.tolist() == before.sections
        could_win = self._best.could_win(end.objective * (1 - NEAR_BEST))
        if not self._has_sensitivities:
            self._best.offer(repair(self._evaluator, end.design, self._model.offered))
        elif cycle.number == 0 or (could_win and not is_repeat):
            self._polish(end, allowance)
        polished = self.best
        self._best.offer_unjudged()

        best, record = self._passing_best(), course.record or math.inf
        if best and best.mass < record:
            is_from_a_walk = best is not polished or polished is before
            if is_from_a_walk and self._has_sensitivities and self._model.variables:
                self._polish(self._walk.evaluated(best.values, best.sections), allowance)
        course.idle_cycles += 1
        best = self._passing_best()
        if best and best.mass < record * (1 - schedule.SAME_WEIGHT):
            course.record, course.record_steps, course.idle_cycles = best.mass, course.steps, 0

    def _mend_in_overtime(self) -> None:
        """Polish a best design that only just fails, although the time is up.

        A polish that is cut short can only enlarge sections, which mends no limit on the shape.
        """
        best = self.best
        if best and self._has_sensitivities and PASSING < best.utilisation < NEARLY_PASSING:
            nearest = self._walk.evaluated(best.values, best.sections)
            self._polish(nearest, Allowance(PROGRAMS_IN_OVERTIME))

    def _polish(self, current: Evaluation, allowance: Allowance) -> None:
        """Polish a design and judge it, and again with new margins for as long as it fails."""
        cycle, variables = self._walk.cycle, self._walk.region().variables
        for failures in range(JUDGEMENTS):
            settled = list(settle(self._model, current, variables, self._best.could_win, allowance))
            evaluations = filter(None, map(self._evaluator.evaluate, settled))
            best = min(evaluations, key=_rank, default=current)
            stands, is_passing = self._best.judge(best, failures), best.utilisation <= PASSING
            if stands and (is_passing or not cycle.profile_set):
                return
            if self._evaluator.is_dear:  # no section may be able to mend what a slight move does
                allowance.programs = max(allowance.programs, PROGRAMS_TO_MEND)
            if allowance.is_spent():
                break
            current = self._walk.evaluated(best.design.values, best.design.sections)
            if cycle.profile_set and not is_passing:  # it lacks a profile
                self._walk.harden()
                self._walk.linearise_at(current)
                current = self._walk.current
        self._best.offer(repair(self._evaluator, best.design, self._model.offered))
        if cycle.profile_set and not self._evaluator.problem.limits.sections.max_profiles:
            # One more profile only has a price.
            self._best.offer(repair(self._evaluator, best.design))


def _rank(at: Evaluation) -> tuple[float, float]:
    """Order designs that pass by their objective, ahead of the others by their utilisation."""
    return max(at.utilisation, PASSING), at.objective
