"""The search is not trusted: each chain's best is read back from disk and checked in full."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from towerray.errors import InputError
from towerray.mechanics.response import Response
from towerray.model import Design, Problem
from towerray.problem.layouts.choices import load_chosen
from towerray.runs.folder import RunFolder
from towerray.runs.run import CONFIRMED, FAILED_CONFIRMATION, INFEASIBLE, PASSED_OVER, ChainResult
from towerray.runs.workers.confirmers import MOST_CONFIRMERS, Confirmers
from towerray.runs.workers.shared import SharedProblem
from towerray.search.state import ChainState
from towerray.verdict.assessment import TOLERANCE, assess
from towerray.verdict.check import Check, family_check
from towerray.verdict.family.mending import mended
from towerray.verdict.family.verdict import Task, analyse_task, assess_family

MOST_THREADS = 32  # of one run; they mostly wait for actors
MENDINGS = 2
_solving_here = threading.Lock()  # more at once would only take more memory


class Confirmer:
    """Solves on hypothesis actors, and in this process whatever they fail to answer."""

    def __init__(
        self,
        problem: Problem,
        shared: SharedProblem,
        actors: Confirmers,
        given: Problem | None = None,
    ) -> None:
        """`given` is the problem before a layout was chosen for it."""
        self.problem, self.given = problem, given or problem
        self.shared = shared
        self.actors = actors
        # The same shares everywhere, so that not even rounding depends on who solves them.
        count = len(problem.loading.load_case_names)
        shares = np.array_split(np.arange(count), min(count, MOST_CONFIRMERS))
        self.shares = [tuple(share.tolist()) for share in shares]

    def judge(self, path: Path) -> Check:
        problem, design = load_chosen(self.given, path)
        if problem.document != self.problem.document:
            raise InputError(f"{path} does not give back the layout that was searched")
        if problem.family:
            return family_check(assess_family(problem, design, partial(self._analyse, design)))
        return Check(problem, assess(problem, design, self.solve(design)))

    def solve(self, design: Design) -> Response:
        return Response.join(self._analyse(design, [Task(None, share) for share in self.shares]))

    def _analyse(self, design: Design, tasks: Sequence[Task]) -> list[Response]:
        calls = [(self.actors.ask(self.shared, task, design), time.monotonic()) for task in tasks]
        parts = []
        for task, (call, asked_at) in zip(tasks, calls, strict=True):
            if call:
                wait([call], max(0, asked_at + self.actors.patience - time.monotonic()))
            # What an actor raised, such as a mechanism, is raised again here without its wrapping.
            if call and call.done() and not call.exception():
                parts.append(call.result())
            else:
                with _solving_here:
                    parts.append(analyse_task(self.problem, design, task))
        return parts


class Confirmation:
    """Confirms the chains of a run in threads of its own, so that other runs search meanwhile.

    Once it `is_done`, which it tells `wake`, it has every chain's result, and the `chain` and
    check of the lightest confirmed or else nearest design; or an `error`.
    """

    def __init__(
        self,
        confirmer: Confirmer,
        folder: RunFolder,
        states: Sequence[ChainState],
        wake: Callable[[], None],
    ) -> None:
        self.results: dict[int, ChainResult] = {}
        self.chain: int | None = None
        self.final: Check | None = None
        self.error: Exception | None = None
        self.is_done = False
        self._confirm, self._wake = partial(confirm_chain, confirmer, folder), wake
        self._waiting: SimpleQueue[ChainState] = SimpleQueue()
        # A family is so dear to confirm that the lightest goes first, and the first to pass wins.
        self._in_turn = bool(confirmer.problem.family)
        for state in sorted(states, key=_promise) if self._in_turn else states:
            self._waiting.put(state)
        self._lock = threading.Lock()
        enough = 1 + len(confirmer.actors) // len(confirmer.shares)
        self._threads = 1 if self._in_turn else min(len(states), enough, MOST_THREADS)
        for _ in range(self._threads):
            threading.Thread(target=self._work, name="towerray-confirm", daemon=True).start()

    def cancel(self) -> None:
        with suppress(Empty):
            while True:
                self._waiting.get_nowait()

    def _work(self) -> None:
        try:
            with suppress(Empty):
                while True:
                    state = self._waiting.get_nowait()
                    if self._in_turn and self.final and self.final.feasible:
                        self._keep(_result(state, PASSED_OVER, reason="another is lighter"), None)
                    else:
                        self._keep(*self._confirm(state))
            with self._lock:
                self._threads -= 1
                if self._threads:
                    return
            if self.final:
                with _solving_here:  # the record needs these, and the check keeps them
                    _ = self.final.stability, self.final.shortfalls, self.final.bolts
        except Exception as error:
            self.error = error
        self.is_done = True
        self._wake()

    def _keep(self, result: ChainResult, check: Check | None) -> None:
        with self._lock:
            self.results[result.index] = result
            if check and (
                not self.final or (_rank(check), result.index) < (_rank(self.final), self.chain)
            ):
                self.chain, self.final = result.index, check


def confirm_chain(
    confirmer: Confirmer, folder: RunFolder, state: ChainState
) -> tuple[ChainResult, Check | None]:
    problem = confirmer.problem
    result = partial(_result, state)
    if state.best is None:
        return result(INFEASIBLE, reason="the chain found no design"), None
    design: Design | None = state.best.design()
    seemed_to_pass = state.best.utilisation <= 1 + TOLERANCE
    for attempt in range(1 + MENDINGS):
        assert design
        path = folder.write_design(state.index, problem, design)
        try:
            check = confirmer.judge(path)
        except InputError as error:
            return result(FAILED_CONFIRMATION, reason=str(error)), None
        # The search only screens a family, so a group may turn out a little over its target.
        may_mend = seemed_to_pass and attempt < MENDINGS
        if not (may_mend and check.of_family and (design := mended(check.of_family))):
            break
    if check.feasible:
        return result(CONFIRMED, check.weight, check.max_utilisation, cost=check.cost), check
    verdict = FAILED_CONFIRMATION if seemed_to_pass else INFEASIBLE
    return result(verdict, check.weight, check.max_utilisation, check.obstacle), check


def _rank(check: Check) -> tuple[bool, float]:
    return not check.feasible, check.objective if check.feasible else check.max_utilisation


def _result(state: ChainState, verdict: str, *figures: Any, **reason: Any) -> ChainResult:
    chain = state.index, state.temperature, state.step, state.stop_reason
    return ChainResult(*chain, verdict, *figures, **reason)


def _promise(state: ChainState) -> tuple[float, float]:
    return (
        (max(state.best.utilisation, 1 + TOLERANCE), state.best.mass) if state.best else (np.inf, 0)
    )
