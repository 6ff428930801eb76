"""The search is not trusted: each chain's best is read back from disk and checked in full."""

import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import wait
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue

import numpy as np

from towerray.cluster.confirmers import MOST_CONFIRMERS, Confirmers
from towerray.cluster.shared import SharedProblem
from towerray.errors import InputError
from towerray.mechanics.response import Response
from towerray.mechanics.stability import analyse
from towerray.model import Design, Problem
from towerray.problem import load_design
from towerray.results.check import Check
from towerray.rules.assessment import TOLERANCE, assess
from towerray.runs.folder import RunFolder
from towerray.runs.run import CONFIRMED, FAILED_CONFIRMATION, INFEASIBLE, ChainResult
from towerray.search.state import ChainState

MOST_THREADS = 32  # of one run; they mostly wait for actors
_solving_here = threading.Lock()  # more at once would only take more memory


class Confirmer:
    """Solves on hypothesis actors, and in this process whatever they fail to answer."""

    def __init__(self, problem: Problem, shared: SharedProblem, actors: Confirmers) -> None:
        self.problem = problem
        self.shared = shared
        self.actors = actors
        # The same shares everywhere, so that not even rounding depends on who solves them.
        count = len(problem.load_case_names)
        shares = np.array_split(np.arange(count), min(count, MOST_CONFIRMERS))
        self.shares = [tuple(share.tolist()) for share in shares]

    def solve(self, design: Design) -> Response:
        calls = [
            (self.actors.ask(self.shared, share, design), time.monotonic()) for share in self.shares
        ]
        parts = []
        for share, (call, asked_at) in zip(self.shares, calls, strict=True):
            if call:
                wait([call], max(0, asked_at + self.actors.patience - time.monotonic()))
            # What an actor raised, such as a mechanism, is raised again here without its wrapping.
            if call and call.done() and not call.exception():
                parts.append(call.result())
            else:
                with _solving_here:
                    parts.append(analyse(self.problem, design, share))
        return Response.join(parts)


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
        for state in states:
            self._waiting.put(state)
        self._lock = threading.Lock()
        enough = 1 + len(confirmer.actors) // len(confirmer.shares)
        self._threads = min(len(states), enough, MOST_THREADS)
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
                    self._keep(*self._confirm(self._waiting.get_nowait()))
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
    result = partial(ChainResult, state.index, state.temperature, state.step, state.stop_reason)
    if state.best is None:
        return result(INFEASIBLE, reason="the chain found no design"), None
    path = folder.write_design(state.index, problem, state.best.design())
    try:
        design = load_design(problem, path)
        response = confirmer.solve(design)
    except InputError as error:
        return result(FAILED_CONFIRMATION, reason=str(error)), None
    check = Check(problem, assess(problem, design, response))
    if check.feasible:
        return result(CONFIRMED, check.weight, check.max_utilisation), check
    verdict = FAILED_CONFIRMATION if state.best.utilisation <= 1 + TOLERANCE else INFEASIBLE
    return result(verdict, check.weight, check.max_utilisation, str(check.governing[0])), check


def _rank(check: Check) -> tuple[bool, float]:
    return not check.feasible, check.weight if check.feasible else check.max_utilisation
