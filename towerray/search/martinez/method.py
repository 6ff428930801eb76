"""The iteration of the paper's Figure 3: an exact analysis, its sensitivities, then one move."""

import math
import time
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from towerray.model import Design
from towerray.search.evaluation.evaluator import PASSING, Evaluator, passes
from towerray.search.evaluation.repair import repair
from towerray.search.martinez import thermodynamics
from towerray.search.martinez.neighbourhood import Neighbourhood
from towerray.search.martinez.parameters import MartinezParameters
from towerray.search.martinez.rounds import EVERY_GROUP, Round, rounds
from towerray.search.martinez.taylor import Expander
from towerray.search.martinez.trial_kernels import Acceptance
from towerray.search.martinez.trials import ExactJudge, RoundJudge, TaylorJudge, draw
from towerray.search.state import UNSTABLE, ChainState, Incumbent, Reading

FROZEN, STALLED = "frozen", "stalled"
CALIBRATION_TRIALS = 200
LEAST_REPAIR = 1e-3  # the share of its utilisation that a repairing move must shed


@dataclass
class IterationRecord:
    """What a chain remembers besides its design."""

    start_mass: float = 1.0
    freezing_temperature: float = 0.0
    iterations: int = 0  # since the first feasible design
    retreats: int = 0  # since the best design last changed
    trials: int = 0  # in the last iteration


class Martinez:
    """The published method. `chain.Method` describes its public members."""

    can_pause, has_converged = True, False

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._problem = evaluator, evaluator.problem
        self._neighbourhood = Neighbourhood(self._problem)
        self._expander = Expander(evaluator)
        variables = self._problem.structure.variables
        self._has_geometry = bool((variables.upper > variables.lower).any())
        self.best: Incumbent | None = None
        self.temperature = 0.0
        self.stop_reason: str | None = None

    def load(self, state: ChainState, random: np.random.Generator) -> None:
        """Take up a chain where it stood, or repair the start design and set the temperatures."""
        self._parameters = MartinezParameters.model_validate(state.parameters)
        self._random = random
        self.best, self.stop_reason = state.best, state.stop_reason
        self.temperature = state.temperature or 0.0
        self._mass = self._utilisation = self._energy = math.inf
        memory = state.memory
        if memory:
            self._course = IterationRecord(**memory["course"])
            self._design = Design(np.array(memory["values"], float), np.array(memory["sections"]))
            self._move_to(self._design)
        else:
            self._course = IterationRecord()
            self._start()

    def memory(self) -> dict[str, Any]:
        """Return the current design and the `IterationRecord`."""
        return {
            "values": self._design.values.tolist(),
            "sections": self._design.sections.tolist(),
            "course": asdict(self._course),
        }

    def reading(self) -> Reading:
        """Return the figures of the current design, for the chain's history."""
        acceptance = 1 / self._course.trials if self._course.trials else 0.0
        return Reading(self._mass, self._utilisation, self._energy, self._cooled(), acceptance)

    def step(self, progress: float, next_progress: float, deadline: float) -> None:
        """Descend if no constraint is active, and else anneal. Stop if neither finds a move."""
        if self.best is None:
            self.stop_reason = UNSTABLE
            return
        parameters, course, feasible = self._parameters, self._course, passes(self.best)
        frozen = feasible and self._cooled() < course.freezing_temperature
        course.trials = 0
        design = None
        if self._utilisation <= parameters.active_utilisation:
            design = self._descend()
        design = design or self._anneal(self._criterion(feasible, frozen), frozen, deadline)
        if feasible:
            course.iterations += 1
        if design is not None:
            self._move_to(design)
        elif time.monotonic() >= deadline:
            return
        elif feasible and self._utilisation > PASSING and course.retreats < parameters.stall_rounds:
            # The expansion's error led here, and no move leads out: that is no optimum to stop at.
            course.retreats += 1
            self._move_to(self.best.design())
        else:
            self.stop_reason = FROZEN if frozen else STALLED

    def _start(self) -> None:
        self._design = design = repair(
            self._evaluator,
            self._problem.start_design(),
            stiffening=self._problem.limits.least_buckling_factor is not None,
        )
        parameters, course = self._parameters, self._course
        course.start_mass = float(self._problem.member_masses(design).sum())
        self._move_to(design)
        if self.best is None:
            return
        mean = self._expander.mean_utilisation(self._current)
        course.freezing_temperature = thermodynamics.freezing_temperature(mean, parameters)
        box = self._neighbourhood.box(design, Round(True, EVERY_GROUP, 1), parameters.move_limit)
        seed = self._seed()
        if not self.temperature:
            trials = (draw(box, seed, trial)[0] for trial in range(CALIBRATION_TRIALS))
            masses = np.array([self._problem.member_masses(trial).sum() for trial in trials])
            changes = masses / course.start_mass - 1
            self.temperature = thermodynamics.initial_temperature(changes, parameters)
        # An empty round, so that the first step compiles every kernel even if it only descends.
        self._judge(math.inf).run(box, self._criterion(True, False), seed, 0)

    def _cooled(self) -> float:
        return self.temperature * self._parameters.cooling**self._course.iterations

    def _move_to(self, design: Design) -> None:
        """Analyse a design exactly, and make it the current one unless it is a mechanism."""
        evaluation = self._evaluator.evaluate(design)
        if evaluation is None:
            return
        self._design, self._current = design, evaluation
        self._mass, self._utilisation = evaluation.objective, evaluation.utilisation
        self._energy = thermodynamics.energy(
            evaluation.objective / self._course.start_mass,
            evaluation.demands.utilisation,
            self._parameters,
        )
        best = self._evaluator.better_of(self.best, evaluation)
        if best is not self.best:
            self.best, self._course.retreats = best, 0

    def _descend(self) -> Design | None:
        """Step down the mass's gradient, with lighter sections wherever they still pass.

        Return None if the step cannot be made both feasible and lighter.
        """
        start = self._design
        gradient = self._expander.mass_derivatives(start)[: len(start.values)]
        design = self._neighbourhood.steepest_descent(start, gradient, self._parameters.move_limit)
        while True:
            evaluation = self._evaluator.evaluate(design)
            if evaluation is None:
                return None
            self._course.trials += 1
            if evaluation.utilisation <= PASSING:
                return design if evaluation.objective < self._mass else None
            overloaded = evaluation.demands.utilisation[: len(start.sections)] > PASSING
            sections = np.where(overloaded, start.sections, design.sections)
            if np.array_equal(sections, design.sections):
                return None
            design = Design(design.values, sections)

    def _criterion(self, feasible: bool, frozen: bool) -> Acceptance:
        if not feasible:
            return Acceptance(math.inf, 0.0, max(1.0, self._utilisation * (1 - LEAST_REPAIR)))
        # A trial that passes has no penalty, so the present one pays for a move back to safety.
        mass = self._course.start_mass
        if frozen:
            return Acceptance(self._energy * mass, 0.0, PASSING)
        return Acceptance(self._energy * mass, self._cooled() * mass, PASSING)

    def _anneal(self, criterion: Acceptance, frozen: bool, deadline: float) -> Design | None:
        """Make rounds of trials until one is accepted. Return None once the rounds run out."""
        parameters, judge = self._parameters, self._judge(deadline)
        for scope in rounds(parameters, self._has_geometry, frozen, self._random):
            box = self._neighbourhood.box(self._design, scope, parameters.move_limit)
            accepted, trials = judge.run(box, criterion, self._seed(), parameters.trials)
            self._course.trials += trials
            if accepted is not None or time.monotonic() >= deadline:
                return accepted
        return None

    def _judge(self, deadline: float) -> RoundJudge:
        if self._parameters.sensitivities:
            return TaylorJudge(self._expander.expand(self._current))
        return ExactJudge(self._evaluator, deadline)

    def _seed(self) -> int:
        return int(self._random.integers(2**62))
