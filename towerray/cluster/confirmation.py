"""The search is not trusted: each chain's best is read back from disk and checked in full."""

from collections.abc import Iterable
from functools import partial

from towerray.cluster.actors import SharedProblem
from towerray.cluster.pool import Pool
from towerray.errors import InputError
from towerray.model import Problem
from towerray.problem import load_design
from towerray.results.check import Check
from towerray.results.folder import RunFolder
from towerray.results.run import CONFIRMED, FAILED_CONFIRMATION, INFEASIBLE, ChainResult
from towerray.rules.assessment import TOLERANCE, assess
from towerray.search.state import ChainState


def confirm_chain(
    pool: Pool, problem: Problem, shared: SharedProblem, folder: RunFolder, state: ChainState
) -> tuple[ChainResult, Check | None]:
    result = partial(ChainResult, state.index, state.temperature, state.step, state.stop_reason)
    if state.best is None:
        return result(INFEASIBLE, reason="the chain found no design"), None
    path = folder.write_design(state.index, problem, state.best.design())
    try:
        design = load_design(problem, path)
        response = pool.solve(shared, len(problem.hypothesis_names), design)
    except InputError as error:
        # Ray wraps an actor's error, and adds a traceback to its text.
        return result(FAILED_CONFIRMATION, reason=str(getattr(error, "cause", error))), None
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
