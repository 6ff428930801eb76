"""One step of annealing: a walk on the linear model, then the exact analysis of where it ended."""

import math

import numpy as np

from towerray.jit.vectors import LANES, aligned_zeros
from towerray.model import Design, Floats, Indices
from towerray.search.anneal import walk_kernels
from towerray.search.anneal.directions import MoveBuilder
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.walk_kernels import DRAWS, Position, WalkSettings
from towerray.search.evaluation.evaluator import Evaluator

LEAST_PENALISED_SHARE = 0.3  # of the mean group's mass, so that light groups are held to the rules
MOVE_LIMIT = 1.6
# In temperatures. The next walk mends what the model got wrong, so only gross errors are undone.
MODEL_ERROR_ALLOWANCE = 8.0


class Walker:
    """Call `linearise_at`, then `stand_at` any design on the anchor's menus, then `step` at will."""

    slowness = 1.0  # how many steps it needs, relative to this class

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._move_builder = MoveBuilder(model)
        self._positions = (_blank_position(model), _blank_position(model))
        self.mass = self.utilisation = self.energy = math.inf
        self.acceptance = 0.0

    def linearise_at(
        self, base: Design, free_groups: Indices, temperature: float, penalty_factors: Floats
    ) -> None:
        self._model.linearise_at(base, free_groups)
        self._set_settings(temperature, penalty_factors)
        self._moves = self._move_builder.build(base, free_groups, self._settings)

    def _set_settings(self, temperature: float, penalty_factors: Floats) -> None:
        self._settings = WalkSettings(
            temperature,
            penalties(self._model.evaluator, penalty_factors).astype(np.float32),
            # The model's error is of second order, so this keeps it near the temperature.
            MOVE_LIMIT * math.sqrt(temperature),
        )

    def stand_at(self, design: Design) -> bool:
        """False, and nothing changed, if the design cannot be analysed."""
        model, position = self._model, self._positions[0]
        outcome = model.evaluator.evaluate(design)
        if outcome is None:
            return False
        model.fill(position.point, design, outcome)
        position.choices[:] = model.choices(design.sections)
        self.design, self.mass, self.utilisation = design, outcome.mass, outcome.utilisation
        self.overloaded = model.evaluator.demands.utilisation > 1
        self.energy = walk_kernels.price(model.layout, self._settings, position)
        return True

    def step(self, trials: int, random: np.random.Generator) -> None:
        model, start = self._model, self.design
        shares = slice(model.layout.values_at, model.layout.values_at + model.variables)
        origin = self._positions[0].point[shares].astype(float)
        draws = random.random((trials, DRAWS))
        last, accepted = walk_kernels.walk(
            model.layout, self._moves, self._settings, self._positions, origin, draws
        )
        end = self._positions[last]
        values = start.values + (end.point[shares] - origin) * model.ranges
        allowance = MODEL_ERROR_ALLOWANCE * self._settings.temperature * random.exponential()
        threshold = self.energy * (1 + allowance)
        proposal = Design(values.clip(model.lower, model.upper), model.sections(end.choices))
        self.acceptance = accepted / trials
        if not (self.stand_at(proposal) and self.energy <= threshold):
            self.acceptance = 0.0
            self.stand_at(start)


def penalties(evaluator: Evaluator, penalty_factors: Floats) -> Floats:
    """1 % of overload costs `penalty_factors` percent of a group's mass, or for a limit of the whole."""
    masses = evaluator.demands.group_mass
    mass, limits = masses.sum(), len(penalty_factors) - len(masses)
    floor = LEAST_PENALISED_SHARE * mass / len(masses)
    return penalty_factors * np.concatenate([masses + floor, [mass], np.full(limits - 1, mass / 4)])


def _blank_position(model: LinearModel) -> Position:
    return Position(
        point=aligned_zeros((model.size,), np.float32),
        choices=np.zeros(model.groups, np.int64),
        cheapest=np.zeros(model.groups, np.int64),
        costs=aligned_zeros((model.groups, LANES), np.float32),
        envelopes=aligned_zeros((2 * model.layout.stride,), np.float32),
    )
