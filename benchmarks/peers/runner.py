"""Running a peer for a time limit, once on each core."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

import numpy as np

from benchmarks.peers.cma_es import cma_es
from benchmarks.peers.dual_annealing import dual_annealing
from benchmarks.peers.optimality_criteria import optimality_criteria
from benchmarks.peers.record import OutOfTime, Record
from benchmarks.peers.resizing import Resizer
from benchmarks.plan import CORES
from benchmarks.store import History, improvements
from towerray.model import Problem
from towerray.problem import design_document, load_problem
from towerray.search.evaluation.evaluator import Evaluator

# Where no one setting was best on every problem, the cores take different ones.
FIRST_REACHES = (0.3, 0.05)
ANNEALING_PENALTIES = (1.0, 0.3)

Found = tuple[History, dict[str, Any] | None]


def search(
    peer: str,
    problem: Problem,
    seconds: float,
    seed: int,
    core: int = 0,
    clock: Callable[[], float] = time.monotonic,
) -> Record:
    """Run a peer in this process. As for our own search, loading kernels is not timed."""
    record = Record(_warm_evaluator(problem), seconds, clock)
    random = np.random.default_rng([seed, core])
    with suppress(OutOfTime):
        if peer == "dual_annealing":
            dual_annealing(record, random, ANNEALING_PENALTIES[core % len(ANNEALING_PENALTIES)])
        elif peer == "optimality-criteria":
            optimality_criteria(record, random, FIRST_REACHES[core % len(FIRST_REACHES)])
        else:
            assert peer == "cma-es", peer
            cma_es(record, random)
    return record


def run_peer(cores: Executor, peer: str, source: str, seconds: float, seed: int) -> Found:
    """Return the cores' joint history, and the lightest of their designs."""
    _warm_evaluator(load_problem(source))  # fills the kernel cache, which has no lock
    calls = [cores.submit(_on_one_core, peer, source, seconds, seed, core) for core in range(CORES)]
    found = [call.result() for call in calls]
    _, design = min(found, key=lambda run: run[0][-1][1] if run[0] else math.inf)
    return improvements(point for history, _ in found for point in history), design


def _on_one_core(peer: str, source: str, seconds: float, seed: int, core: int) -> Found:
    problem = load_problem(source)
    record = search(peer, problem, seconds, seed, core)
    return record.history, design_document(problem, record.design) if record.design else None


def _warm_evaluator(problem: Problem) -> Evaluator:
    evaluator = Evaluator(problem)
    first = np.zeros(1, np.int64)
    evaluator.differentiate(Resizer(evaluator).start(), first, first)
    return evaluator
