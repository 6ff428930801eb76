"""Annealing without sensitivities, for comparison: every trial is analysed exactly."""

import numpy as np

from towerray.mechanics.fast.jit.vectors import LANES
from towerray.model import Design
from towerray.search.anneal.walk_kernels import WalkSettings
from towerray.search.anneal.walker import Walker
from towerray.search.evaluation.evaluator import Evaluation, Window

GEOMETRY_SHARE = 0.75


class ExactWalker(Walker):
    """A walker that needs no derivatives. It uses the model only for its candidate sections."""

    slowness = 20.0

    def linearise_at(
        self, base: Evaluation, window: Window, spacing: float, settings: WalkSettings
    ) -> None:
        """Choose the candidate sections for the next walks."""
        self._model.lay_out_at(base, window, spacing)
        self._settings = settings

    def step(self, trials: int, random: np.random.Generator, record: float) -> bool:
        """Make some trials, each with its own analysis. None of them is ever undone."""
        self.acceptance = sum(self._try(random) for _ in range(trials)) / trials
        return True

    def _try(self, random: np.random.Generator) -> bool:
        """Move one variable or one section, resize if that helps, and apply the Metropolis rule."""
        model, position, start = self._model, self._positions[0], self.current
        threshold = self.energy * (1 + self._settings.temperature * random.exponential())
        values, choices = start.design.values.copy(), position.choices.copy()
        follows = position.cheapest == choices
        if model.variables and random.random() < GEOMETRY_SHARE:
            variable = random.integers(model.variables)
            distance = self._settings.move_limit * random.normal() * 0.1 ** random.random()
            values[variable] += distance * model.ranges[variable]
        else:
            group = random.choice(model.window.groups)
            choices[group] = np.clip(choices[group] + random.choice((-1, 1)), 0, LANES - 1)
            follows[group] = False
        values = values.clip(model.lower, model.upper)
        analysed = self.stand_at(model.evaluator.evaluate(Design(values, model.sections(choices))))
        if analysed and self.energy > threshold:
            resized = np.where(follows, position.cheapest, position.choices)
            if (resized != position.choices).any():
                analysed = self.stand_at(
                    model.evaluator.evaluate(Design(values, model.sections(resized)))
                )
        if analysed and self.energy <= threshold:
            return True
        self.stand_at(start)
        return False
