"""One step of annealing: a walk on the linear model, then the exact analysis of where it ended."""

import math

import numpy as np

from towerray.mechanics.fast.jit.vectors import LANES, aligned_zeros
from towerray.model import Design, Floats
from towerray.search.anneal import walk_kernels
from towerray.search.anneal.directions import MoveBuilder
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.anneal.walk_kernels import DRAWS, Glimpse, Position, WalkSettings
from towerray.search.evaluation.evaluator import Evaluation, Window

LEAST_PENALISED_SHARE = 0.3  # of the mean group's mass, so that light groups are held to the rules
MOVE_LIMIT = 1.6
# In temperatures. The next walk mends what the model got wrong, so only gross errors are undone.
MODEL_ERROR_ALLOWANCE = 8.0


class Walker:
    """Holds the current design of a chain, and moves it.

    Call `linearise_at`, then `stand_at` any design made of the base's candidates, then `step`.
    """

    slowness = 1.0  # how many steps it needs, relative to this class
    current: Evaluation
    glimpse: Design | None = None

    def __init__(self, model: LinearModel) -> None:
        self._model = model
        self._move_builder = MoveBuilder(model)
        self._positions = (_blank_position(model), _blank_position(model))
        self.energy = math.inf  # kg: the current mass and penalties
        self.acceptance = 0.0  # the share of the last step's trials that passed

    def linearise_at(
        self, base: Evaluation, window: Window, spacing: float, settings: WalkSettings
    ) -> None:
        """Build the model and the moves on which the next walks are made."""
        self._model.linearise_at(base, window, spacing)
        self._settings, self._moves = settings, self._move_builder.build(settings)

    def wait_at(self, evaluation: Evaluation) -> None:
        """Make a design the current one while there is no model to walk on."""
        self.current, self.energy, self.acceptance = evaluation, evaluation.objective, 1.0

    def stand_at(self, evaluation: Evaluation | None) -> bool:
        """Make a design the current one. Return False, and change nothing, for a mechanism."""
        if evaluation is None:
            return False
        model, position = self._model, self._positions[0]
        model.fill(position.point, evaluation)
        position.choices[:] = model.choices(evaluation.design.sections)
        self.current = evaluation
        self.energy = walk_kernels.price(model.layout, self._settings, position)
        return True

    def step(self, trials: int, random: np.random.Generator, record: float) -> bool:
        """Walk on the model and analyse the end. If the model misled, undo it and say False.

        If the shape is fixed, `glimpse` becomes the trial lighter than `record`, in kg, that came
        nearest to passing: a narrow optimum is seldom where a walk happens to end.
        """
        model, start = self._model, self.current
        shares = slice(model.layout.values_at, model.layout.values_at + model.variables)
        origin = self._positions[0].point[shares].astype(float)
        draws = random.random((trials, DRAWS))
        prices = model.evaluator.checks.price_per_metre
        lengths = start.demands.group_mass / prices[np.arange(model.groups), start.design.sections]
        if model.variables:
            record = 0.0
        glimpse = Glimpse(record, lengths, np.full(model.groups, -1))
        last, accepted = walk_kernels.walk(
            model.layout, self._moves, self._settings, self._positions, origin, draws, glimpse
        )
        self.glimpse = None
        if glimpse.choices[0] >= 0:
            self.glimpse = Design(start.design.values, model.sections(glimpse.choices))
        end = self._positions[last]
        values = start.design.values + (end.point[shares] - origin) * model.ranges
        allowance = MODEL_ERROR_ALLOWANCE * self._settings.temperature * random.exponential()
        threshold = self.energy * (1 + allowance)
        proposal = Design(values.clip(model.lower, model.upper), model.sections(end.choices))
        self.acceptance = accepted / trials
        if self.stand_at(model.evaluator.evaluate(proposal)) and self.energy <= threshold:
            return True
        self.acceptance = 0.0
        self.stand_at(start)
        return False


def walk_settings(
    base: Evaluation, temperature: float, penalty_factors: Floats, trust: float, softness: float
) -> WalkSettings:
    """Return the settings of the walks on one base.

    The model's error is of second order, so a move limit of √T keeps it near the temperature T.
    That temperature is relative to the steel, since most of the other costs hardly change.
    """
    return WalkSettings(
        temperature * (1 - base.extra / base.objective),
        penalties(base, penalty_factors).astype(np.float32),
        MOVE_LIMIT * trust * math.sqrt(temperature),
        softness,
    )


def penalties(at: Evaluation, factors: Floats) -> Floats:
    """Return the penalty of each constraint, in kg per unit of utilisation above 1.

    It is `factors` times: for a group, its mass plus 0.3 of the mean group's; for the limits on
    the response together, the objective; and for each row on geometry, a quarter of that.
    """
    masses = at.demands.group_mass
    mass, limits = masses.sum(), len(factors) - len(masses)
    mass += at.extra
    floor = LEAST_PENALISED_SHARE * mass / len(masses)
    return factors * np.concatenate([masses + floor, [mass], np.full(limits - 1, mass / 4)])


def _blank_position(model: LinearModel) -> Position:
    return Position(
        point=aligned_zeros((model.size,), np.float32),
        choices=np.zeros(model.groups, np.int64),
        cheapest=np.zeros(model.groups, np.int64),
        costs=aligned_zeros((model.groups, LANES), np.float32),
        envelopes=aligned_zeros((2 * model.layout.stride,), np.float32),
    )
