"""Where annealing starts: the optimum with continuous areas, rounded to the catalog.

It is found by sequential quadratic programming over the variables' shares of their ranges and the
logarithms of the areas. A group's capacity at an area A is that of its *reference section*, the
cheapest that passes, times a power of A over that section's area.
"""

from dataclasses import replace

import numpy as np
from pydantic import BaseModel

from towerray.model import Design, Floats, Indices
from towerray.search.anneal.directions import force_curvature
from towerray.search.anneal.linear_model import Constraints, LinearModel
from towerray.search.anneal.quadratic import best_move
from towerray.search.evaluation.evaluator import Evaluation, Window
from towerray.search.evaluation.repair import repair, section_utilisations

ITERATIONS, MOST_IDLE = 60, 7
# Move limits: of a variable, and of a log area. An area can always grow to follow its forces.
FIRST_MOVES, SHORTEST_MOVES, LONGEST_MOVES = (0.04, 0.7), (0.0, 0.1), (0.12, 0.7)
FREE_GROWTH = (0.0, 2.0)
GROWTH, SHRINKAGE = 1.3, 0.7  # of a move limit, when its move keeps its sign and when it turns
PRICE = 4.0  # relative mass for each unit of overload
HELD = 0.002  # with most variables limited to less, the iterations end sooner
LEAST_GAIN = 3e-4
STIFFENING_PASSES = 4


class Iterate(BaseModel):
    """All that the relaxation remembers. The lists run over the variables, then the groups."""

    number: int = 0
    position: list[float]
    references: list[int]
    move_limits: list[float]
    move: list[float]  # the last
    merit: float | None = None  # the least so far
    idle: int = 0  # iterations since then

    @property
    def is_settled(self) -> bool:
        """Whether the iterations have stopped gaining, or have run out."""
        return self.idle >= MOST_IDLE or self.number >= ITERATIONS


class Relaxation:
    """Takes one `Iterate` to the next, and keeps nothing of its own between them."""

    def __init__(self, model: LinearModel, free: Window) -> None:
        self._model, self._free = model, free
        problem = model.evaluator.problem
        self._limits, self._log_areas = problem.limits.sections, np.log(problem.sizing.catalog.area)
        lightest = np.where(self._limits.allowed, self._log_areas, np.inf).min(axis=1)
        heaviest = np.where(self._limits.allowed, self._log_areas, -np.inf).max(axis=1)
        self._lower = np.append(np.zeros(model.variables), lightest)
        self._upper = np.append(model.ranges > 0, heaviest)
        self._columns = np.append(free.variables, model.variables + free.groups)

    def first(self, start: Design, random: np.random.Generator | None = None) -> Iterate:
        """Begin at the start's shape and the middle of the catalog, or anywhere with `random`."""
        model = self._model
        shares = np.append(model.shares(start.values), np.full(model.groups, 0.6))
        if random:
            shares[model.variables :] = random.random(model.groups)
            shares[: model.variables] += random.normal(0, 0.15, model.variables)
        position = self._lower + shares.clip(0, 1) * (self._upper - self._lower)
        return Iterate(
            position=position.tolist(),
            references=self._nearest(position, np.zeros(self._limits.allowed.shape)).tolist(),
            move_limits=self._by_kind(FIRST_MOVES).tolist(),
            move=[0.0] * len(position),
        )

    def first_at(self, design: Design) -> Iterate:
        """Begin at a design's own shape and sections."""
        position = np.append(self._model.shares(design.values), self._log_areas[design.sections])
        changes = {"position": position.tolist(), "references": design.sections.tolist()}
        return self.first(design).model_copy(update=changes)

    def evaluated(self, iterate: Iterate) -> Evaluation | None:
        """Evaluate an iterate with its continuous areas and its reference sections."""
        return self._evaluate(np.array(iterate.position), np.array(iterate.references))

    def next(self, iterate: Iterate) -> Iterate:
        """Take one step. From a mechanism it goes half of the last step back."""
        position, limits, last = map(
            np.array, (iterate.position, iterate.move_limits, iterate.move)
        )
        references, merit = np.array(iterate.references), np.inf
        at = self._evaluate(position, references)
        if at:
            references = self._nearest(self._lower, self._utilisations(at))
            at = self._evaluate(position, references)
        if at is None:
            position, move, limits = position - last / 2, last / 2, limits / 2
        else:
            move, merit = self._best_move(at, position, limits)
            position = (position + move).clip(self._lower, self._upper)
            keeps_going = (move * last > 0) & (abs(move) > 0.9 * limits)
            limits *= np.where(move * last < 0, SHRINKAGE, np.where(keeps_going, GROWTH, 1))
            limits = limits.clip(self._by_kind(SHORTEST_MOVES), self._by_kind(LONGEST_MOVES))
        has_gained = merit < (iterate.merit or np.inf) * (1 - LEAST_GAIN)
        least_merit: float | None = merit
        idle = 0
        if not has_gained:
            limits[: self._model.variables] *= SHRINKAGE
            shape_limits = limits[self._free.variables]
            is_held = len(shape_limits) and np.quantile(shape_limits, 0.75) < HELD
            least_merit, idle = iterate.merit, iterate.idle + (3 if is_held else 1)
        return Iterate(
            number=iterate.number + 1,
            position=position.tolist(),
            references=references.tolist(),
            move_limits=limits.tolist(),
            move=move.tolist(),
            merit=least_merit,
            idle=idle,
        )

    def rounded(self, iterate: Iterate) -> Evaluation | None:
        """Give each group the passing section nearest to its area, and repair the design."""
        position, evaluator = np.array(iterate.position), self._model.evaluator
        at = self.evaluated(iterate)
        if at is None:
            return None
        design = replace(at.design, sections=self._nearest(position, self._utilisations(at)))
        return evaluator.evaluate(repair(evaluator, design, passes=STIFFENING_PASSES))

    def _best_move(self, at: Evaluation, position: Floats, limits: Floats) -> tuple[Floats, float]:
        """Return the move, and the merit before it: the mass with every overload mended, in kg."""
        model, (variables, groups), columns = self._model, self._free, self._columns
        model.lay_out_at(at, self._free)
        utilisation, gradients, group, exponents = model.constraints(0.4, every_sign=True)
        own = np.minimum(group, model.groups - 1)
        shortfall = np.exp(
            exponents * (self._log_areas[at.design.sections] - np.log(at.areas))[own]
        )
        utilisation = utilisation * shortfall
        # An overload is taken by its logarithm, in which a capacity is linear.
        gradients *= (shortfall / np.maximum(utilisation, 1))[:, None]
        room = np.where(utilisation > 1, -np.log(np.maximum(utilisation, 1)), 1 - utilisation)
        gradients[:, len(variables) :] -= exponents[:, None] * (group[:, None] == groups)

        # The sections of every order go roughly as their areas.
        lower, upper = self._limits.linked_to[self._limits.stacked].T
        order = np.zeros((len(lower), len(columns)))
        order[:, len(variables) :] = 1.0 * (upper[:, None] == groups) - (lower[:, None] == groups)
        masses, by_variable = model.masses()
        gradient = np.append(by_variable, masses[groups]) / masses.sum()
        # A mass is e^a in the log area a, and what it holds back goes as e^-a.
        count = len(variables)
        curvature = np.diag(np.append(np.zeros(count), 2 * gradient[count:]))
        gradient[count:] += model.overhead_slopes[count:] / masses.sum()
        scaled = Constraints(utilisation, gradients[:, :count], group, exponents)
        curvature[:count, :count] = force_curvature(scaled, masses)
        back = np.maximum(self._lower - position, -limits)
        forth = np.minimum(self._upper - position, np.maximum(limits, self._by_kind(FREE_GROWTH)))
        move = np.zeros(len(position))
        move[columns] = best_move(
            gradient,
            curvature,
            np.vstack([gradients, order]),
            np.append(room, np.log(at.areas[lower] / at.areas[upper])),
            np.full(len(room) + len(order), PRICE),
            (back[columns], forth[columns]),
            tolerance=LEAST_GAIN / 30,
        )
        overloads = np.zeros(model.evaluator.constraint_count)
        np.maximum.at(overloads, group, utilisation - 1)
        mending = (
            masses @ overloads[: model.groups] + masses.sum() * overloads[model.groups :].sum()
        )
        return move, float(masses.sum() + mending + at.extra)

    def _evaluate(self, position: Floats, sections: Indices) -> Evaluation | None:
        model = self._model
        shares, log_areas = np.split(position, [model.variables])
        values = (model.lower + shares * model.ranges).clip(model.lower, model.upper)
        areas = np.exp(log_areas)[self._limits.linked_to]
        return model.evaluator.evaluate(Design(values, sections), areas)

    def _utilisations(self, at: Evaluation) -> Floats:
        """Rate every section for every group. The orders of sections have rows of their own."""
        return section_utilisations(self._model.evaluator, at, in_order=False)

    def _nearest(self, position: Floats, utilisations: Floats) -> Indices:
        """Return each group's passing section nearest to its area, or the nearest to passing."""
        utilisations = np.where(self._limits.allowed, np.maximum(utilisations, 1), np.inf)
        distances = abs(self._log_areas - position[self._model.variables :, None])
        distances += np.log(self._model.evaluator.relative_prices)
        is_best = utilisations == utilisations.min(axis=1, keepdims=True)
        sections: Indices = np.where(is_best, distances, np.inf).argmin(axis=1)
        return sections[self._limits.linked_to]

    def _by_kind(self, figures: tuple[float, float]) -> Floats:
        return np.repeat(figures, (self._model.variables, self._model.groups))
