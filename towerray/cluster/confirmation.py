"""The search is not trusted: each chain's best is read back from disk and checked in full."""

import time
from collections.abc import Iterable, Sequence
from concurrent.futures import Future, wait
from functools import partial
from itertools import cycle
from threading import Event

import numpy as np

from towerray.cluster.handles import Handle
from towerray.cluster.pool import MOST_CONFIRMERS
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

ANSWER_SECONDS = 60
HURRIED_ANSWER_SECONDS = 3  # after a signal, which may have ended Ray's processes too


class Confirmer:
    """Solves on hypothesis actors, or once they fail to answer, in this process."""

    def __init__(
        self, problem: Problem, shared: SharedProblem | None, actors: Sequence[Handle], stop: Event
    ) -> None:
        self.problem = problem
        self.shared = shared
        self.actors = actors if shared else ()
        self.stop = stop
        # The same shares everywhere, so that not even rounding depends on who solves them.
        count = len(problem.load_case_names)
        shares = np.array_split(np.arange(count), min(count, MOST_CONFIRMERS))
        self.shares = [tuple(share.tolist()) for share in shares]

    def solve(self, design: Design) -> Response:
        calls = [
            actor.call("confirm", self.shared, share, design)
            for actor, share in zip(cycle(self.actors), self.shares)
        ]
        if not self._answered(calls):
            self.actors = ()
        # What an actor raised, such as a mechanism, is raised again below without its wrapping.
        elif calls and not any(call.exception() for call in calls):
            return Response.join([call.result() for call in calls])
        return Response.join([analyse(self.problem, design, share) for share in self.shares])

    def _answered(self, calls: list[Future[Response]]) -> bool:
        began = time.monotonic()
        while wait(calls, timeout=0.2).not_done:
            patience = HURRIED_ANSWER_SECONDS if self.stop.is_set() else ANSWER_SECONDS
            if time.monotonic() - began > patience:
                return False
        return True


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


def choose(
    confirmations: Iterable[tuple[ChainResult, Check | None]],
) -> tuple[tuple[ChainResult, ...], int | None, Check | None]:
    """Every result, and the chain and check of the lightest confirmed or else nearest design."""
    results, chain, final = [], None, None
    for result, check in confirmations:
        results.append(result)
        if check is not None and (final is None or _rank(check) < _rank(final)):
            chain, final = result.index, check
    return tuple(results), chain, final


def _rank(check: Check) -> tuple[bool, float]:
    return not check.feasible, check.weight if check.feasible else check.max_utilisation
