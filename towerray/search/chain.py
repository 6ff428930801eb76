"""Advance a chain by one slice of its budget, whatever its method."""

import math
import time
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np

from towerray.mechanics.fast.engine import Solver
from towerray.model import Problem
from towerray.search.anneal.annealer import Annealer
from towerray.search.evaluation.evaluator import Evaluator, passes
from towerray.search.martinez.method import Martinez
from towerray.search.methods import start_chain
from towerray.search.state import (
    CONVERGED,
    ChainState,
    Incumbent,
    Reading,
    Sample,
    StepSlice,
    TimedSlice,
)

SAMPLES = 200  # in a chain's history, spread evenly over its progress
BUDGET_SPENT = "budget spent"


class Method(Protocol):
    """A search method, as `Searcher` drives it. It works on one chain at a time.

    `memory` must return everything of its own that later steps depend on, so that any worker can
    carry the chain on.
    """

    temperature: float  # at the start of the chain
    stop_reason: str | None  # set by a method that has a stop rule of its own

    @property
    def best(self) -> Incumbent | None:
        """The lightest design that passes, or else the nearest to passing."""

    @property
    def can_pause(self) -> bool:
        """Whether a slice that ends here would lose no work."""

    @property
    def has_converged(self) -> bool:
        """Whether more search is unlikely to find anything new."""

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        """Take up a chain. Its memory is empty before the first step."""

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        """Take one step, which brings the spent share of the budget to `next_progress`.

        `deadline` is when the whole budget ends, on the monotonic clock; it may be infinite.
        """

    def reading(self) -> Reading:
        """Return the figures of the current design, for the chain's history."""

    def memory(self) -> dict[str, Any]:
        """Return what `load` needs besides the best design, as JSON."""


METHOD_TYPES: dict[str, Callable[[Evaluator], Method]] = {
    "anneal": Annealer,
    "martinez2014": Martinez,
}


class Searcher:
    """Advances any chain of one problem. It holds the buffers and tables that the chains share."""

    def __init__(self, problem: Problem, solver: Solver | None = None) -> None:
        self.evaluator = Evaluator(problem, solver)
        self._methods: dict[str, Method] = {}

    def advance(
        self, state: ChainState, piece: StepSlice | TimedSlice
    ) -> tuple[ChainState, list[Sample]]:
        """Run one slice of a chain, and return its new state and its new rows of history.

        The random generator is restored from `state` and stored in the result, so slicing a budget
        of steps differently changes nothing. `state` must belong to this searcher's problem.
        """
        clock = _Clock(state, piece)
        if state.method not in self._methods:
            self._methods[state.method] = METHOD_TYPES[state.method](self.evaluator)
        method = self._methods[state.method]
        random = np.random.default_rng([state.seed, state.index])
        if state.memory:
            random.bit_generator.state = state.memory["random"]
        method.load(state, random)

        step, progress, stop_reason = state.step, state.progress, state.stop_reason
        samples = []
        while stop_reason is None:
            step += 1
            reached = clock.progress_after(step)
            method.step(progress, reached, clock.deadline)
            if method.stop_reason:
                stop_reason = method.stop_reason
            elif reached >= 1:
                stop_reason = BUDGET_SPENT
            elif clock.until_converged and method.has_converged:
                stop_reason = CONVERGED
            if stop_reason or step == 1 or int(reached * SAMPLES) > int(progress * SAMPLES):
                samples.append(_sample(step, reached, method))
            progress = reached
            if clock.is_over(step, progress, method.can_pause):
                break
        changes = {
            "step": step,
            "progress": 1.0 if stop_reason else progress,
            "stop_reason": stop_reason,
            "temperature": method.temperature,
            "best": method.best,
            "memory": {**method.memory(), "random": random.bit_generator.state},
        }
        return state.model_copy(update=changes), samples


class _Clock:
    """Turns a slice's steps or seconds into progress: the share of the budget that is spent."""

    def __init__(self, state: ChainState, piece: StepSlice | TimedSlice) -> None:
        self._piece, self._first_step, self._first_progress = piece, state.step, state.progress
        self._began = time.monotonic()
        self.deadline = math.inf
        self.until_converged = isinstance(piece, StepSlice) and piece.until_converged
        if isinstance(piece, TimedSlice):
            share = (1 - state.progress) / max(piece.until - state.progress, 1e-9)
            self.deadline = self._began + piece.seconds * share

    def progress_after(self, step: int) -> float:
        """Return the progress that the chain has once it has taken this step."""
        piece = self._piece
        if isinstance(piece, StepSlice):
            return min(step / piece.total, 1.0)
        elapsed = time.monotonic() - self._began
        if elapsed >= piece.seconds:
            return min(piece.until, 1.0)
        return self._first_progress + (piece.until - self._first_progress) * elapsed / piece.seconds

    def is_over(self, step: int, progress: float, can_pause: bool) -> bool:
        """Tell whether the slice ends after this step."""
        piece = self._piece
        if isinstance(piece, TimedSlice):
            return progress >= piece.until
        out_of_time = piece.seconds is not None and time.monotonic() - self._began >= piece.seconds
        return (out_of_time and can_pause) or step - self._first_step >= piece.steps


def _sample(step: int, progress: float, method: Method) -> Sample:
    best_mass = None
    if method.best and passes(method.best):
        best_mass = method.best.mass
    mass, utilisation, energy, temperature, acceptance = method.reading()
    return Sample(step, progress, mass, best_mass, utilisation, energy, temperature, acceptance)


def warm_kernels(problem: Problem, method: str) -> None:
    """Compile the kernels that a search will call, or load them from the disk cache."""
    halfway = {"step": 500_000, "progress": 0.5}  # past the relaxation, and far from a polish
    state = start_chain(method, {}, 0, 0, None).model_copy(update=halfway)
    Searcher(problem).advance(state, StepSlice(1, total=1_000_000))
