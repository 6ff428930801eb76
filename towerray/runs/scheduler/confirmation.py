"""The search is not trusted: each chain's best is read back from disk and checked in full.

Load-case actors share the analyses, which are the reference solver's and screen nothing. Reading
and judging are tasks for this process, so that other runs search meanwhile.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from towerray.errors import InputError
from towerray.mechanics.response import Response
from towerray.model import Design, Problem
from towerray.problem.choices import load_chosen
from towerray.problem.documents import stored_document
from towerray.runs.folder import RunFolder
from towerray.runs.run import (
    CONFIRMED,
    FAILED_CONFIRMATION,
    INFEASIBLE,
    PASSED_OVER,
    ChainResult,
    design_rank,
    promise,
)
from towerray.runs.scheduler.tasks import Lane, Order, Place, Task
from towerray.runs.workers.crew import Reply, Worker
from towerray.runs.workers.shared import SharedProblem, analyse_shared
from towerray.search.family import is_screened, mended
from towerray.search.state import ChainState
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.check import Check
from towerray.verdict.verdict import AnalysisTask, analyse_task, analysis_tasks, judge

SHARES = 4  # of a tower's load cases; the same everywhere, so that no rounding depends on the pool
MENDINGS = 2
SECONDS_FOR_A_MEMBER = 2e-4  # planned for each load case: about four times what it takes
MOST_AT_ONCE = 32  # designs of one run


class RoutineTask(Task):
    """A task of a `Routine`. By itself, it is a call in this process."""

    place = Place.THIS_PROCESS
    # `follow` sets these when the routine has yielded it.
    lane: Lane
    reply: Reply

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._order = Order(function, arguments)

    def order(self, worker: Worker) -> Order:
        """Return the call."""
        return self._order

    def on_result(self, result: Any, worker: Worker) -> None:
        """Pass the result to the routine."""
        self.reply(result)

    def on_failure(self, error: Exception) -> None:
        """Pass the error to the routine."""
        self.reply(error)


class SharedAnalysis(RoutineTask):
    """Some load cases of one tower, for a load-case actor."""

    place = Place.LOAD_CASE_ACTOR

    def __init__(
        self, shared: SharedProblem, problem: Problem, design: Design, task: AnalysisTask
    ) -> None:
        super().__init__(analyse_task, problem, design, task)
        size = len(problem.structure.ends) * len(problem.loading.load_case_names)
        seconds = SECONDS_FOR_A_MEMBER * size / SHARES
        self._for_an_actor = Order(analyse_shared, (shared, design, task), seconds)

    def order(self, worker: Worker) -> Order:
        """Return the call. This process has the problem compiled already."""
        if worker.is_local:
            return super().order(worker)
        return self._for_an_actor

    def on_repeat(self) -> None:
        """Have this process repeat it, since a run that is stopping starts no new actors."""
        self.place = Place.THIS_PROCESS

    def on_failure(self, error: Exception) -> None:
        """Believe an error only if this process meets it too. A bad node must fail no design."""
        if self.place is Place.THIS_PROCESS:
            super().on_failure(error)
        else:
            self.on_repeat()
            self.lane.put(self)


# It yields tasks that may run side by side, and is sent their results in the same order.
Routine = Generator[Sequence[RoutineTask], list[Any], Any]


def follow(lane: Lane, routine: Routine, then: Callable[[Any], None]) -> None:
    """Put a routine's tasks into `lane` as it yields them, and call `then` with what it returns.

    If tasks fail, the error of the first of them is raised inside the routine.
    """

    def resume(send: Callable[[Any], Sequence[RoutineTask]], value: Any) -> None:
        try:
            tasks = send(value)
        except StopIteration as end:
            then(end.value)
            return
        answers: dict[int, Any] = {}
        for number, task in enumerate(tasks):
            task.lane, task.reply = lane, partial(collect, answers, len(tasks), number)
            lane.put(task)

    def collect(answers: dict[int, Any], count: int, number: int, answer: Any) -> None:
        answers[number] = answer
        if len(answers) < count:
            return
        results = [answers[each] for each in range(count)]
        errors = [result for result in results if isinstance(result, Exception)]
        if errors:
            resume(routine.throw, errors[0])
        else:
            resume(routine.send, results)

    resume(routine.send, None)


class Confirmation:
    """Confirms the best design of each chain of a run.

    Once it `is_done` it has every chain's result, and the `chain` and `final` check of the best
    confirmed design, or else of the one nearest to passing.
    """

    def __init__(self, lane: Lane, folder: RunFolder, problem: Problem, given: Problem) -> None:
        """`problem` is the one that was searched, and `given` that before a layout was chosen."""
        self.results: dict[int, ChainResult] = {}
        self.chain: int | None = None
        self.final: Check | None = None
        self.is_done = False
        self._lane, self._folder = lane, folder
        self._problem, self._given = problem, given
        self._shared = SharedProblem.of(problem)
        self._waiting: deque[ChainState] = deque()
        self._routines = 0

    def begin(self, states: Sequence[ChainState], analysts: int) -> None:
        """Take up as many designs at once as keep so many load-case actors busy."""
        if is_screened(self._problem):
            # Such designs are dear to confirm, so they go lightest first, until one passes.
            self._waiting.extend(sorted(states, key=promise))
            at_once = 1
        else:
            self._waiting.extend(states)
            at_once = min(2 + analysts // SHARES, MOST_AT_ONCE)
        self._routines = at_once
        for _ in range(at_once):
            follow(self._lane, self._confirm_waiting(), self._end_routine)

    def _confirm_waiting(self) -> Routine:
        while self._waiting:
            state = self._waiting.popleft()
            if is_screened(self._problem) and self.final and self.final.feasible:
                self.results[state.index] = _result(state, PASSED_OVER, "another is lighter")
            else:
                self.results[state.index] = yield from self._confirm(state)

    def _end_routine(self, _: None) -> None:
        self._routines -= 1
        if not self._routines:
            follow(self._lane, self._complete(), lambda _: None)

    def _complete(self) -> Routine:
        if self.final:
            yield [RoutineTask(_work_out_the_record, self.final)]
        self.is_done = True

    def _confirm(self, state: ChainState) -> Routine:
        """Confirm one chain's best design, and return the chain's result."""
        if state.best is None:
            return _result(state, INFEASIBLE, "the chain found no design")
        seemed_to_pass = state.best.utilisation <= 1 + TOLERANCE
        try:
            check = yield from self._checked(state.index, state.best.design())
            if seemed_to_pass:
                check = yield from self._mended(state.index, check)
        except InputError as error:  # such as a mechanism
            return _result(state, FAILED_CONFIRMATION, str(error))
        if self.final is None or (design_rank(check), state.index) < (
            design_rank(self.final),
            self.chain,
        ):
            self.chain, self.final = state.index, check
        if check.feasible:
            result = replace(_result(state, CONFIRMED), cost=check.cost)
        elif seemed_to_pass:
            result = _result(state, FAILED_CONFIRMATION, check.obstacle)
        else:
            result = _result(state, INFEASIBLE, check.obstacle)
        return replace(result, weight=check.weight, max_utilisation=check.max_utilisation)

    def _mended(self, chain: int, check: Check) -> Routine:
        """Enlarge the groups that a search's screening let pass, and return the last check."""
        for _ in range(MENDINGS):
            (design,) = yield [RoutineTask(mended, check.verdict)]
            if design is None:
                break
            check = yield from self._checked(chain, design)
        return check

    def _checked(self, chain: int, found: Design) -> Routine:
        """Write a design to its file, and return the check of what that file says."""
        ((problem, design, tasks),) = yield [RoutineTask(self._write_and_read_back, chain, found)]
        responses = yield [SharedAnalysis(self._shared, problem, design, task) for task in tasks]
        (check,) = yield [RoutineTask(_judged, problem, design, tasks, responses)]
        return check

    def _write_and_read_back(
        self, chain: int, found: Design
    ) -> tuple[Problem, Design, list[AnalysisTask]]:
        path = self._folder.write_design(chain, self._problem, found)
        problem, design = load_chosen(self._given, path)
        if stored_document(problem) != stored_document(self._problem):
            raise InputError(f"{path} does not give back the layout that was searched")
        return problem, design, analysis_tasks(problem, SHARES)


def _judged(
    problem: Problem, design: Design, tasks: list[AnalysisTask], responses: list[Response]
) -> Check:
    check = Check(judge(problem, design, tasks, responses))
    # These are slow the first time, and the check keeps them.
    _ = check.costs
    if not check.feasible:
        _ = check.governing
    return check


def _work_out_the_record(final: Check) -> None:
    """Work out the slow parts of a run's record, which the check keeps."""
    _ = final.stability, final.shortfalls, final.bolts, final.governing


def _result(state: ChainState, verdict: str, reason: str | None = None) -> ChainResult:
    return ChainResult(
        state.index, state.temperature, state.step, state.stop_reason, verdict, reason=reason
    )
