"""Annealing without sensitivities, for comparison: every trial is analysed exactly."""

import numpy as np

from towerray.jit.vectors import LANES
from towerray.model import Design, Floats, Indices
from towerray.search.anneal.walker import Walker

TRIALS_IN_A_STEP = 4  # takes about as long as a walk on the linear model
GEOMETRY_SHARE = 0.75


class ExactWalker(Walker):
    slowness = 20.0

    def anchor_at(
        self, anchor: Design, free_groups: Indices, temperature: float, hardness: Floats
    ) -> None:
        self._model.lay_out_at(anchor, free_groups)
        self._set_climate(temperature, hardness)
        self._free_groups = free_groups

    def step(self, trials: int, random: np.random.Generator) -> None:
        self.acceptance = sum(self._try(random) for _ in range(TRIALS_IN_A_STEP)) / TRIALS_IN_A_STEP

    def _try(self, random: np.random.Generator) -> bool:
        model, position, start = self._model, self._positions[0], self.design
        threshold = self.energy * (1 + self._climate.temperature * random.exponential())
        values, lanes = start.values.copy(), position.lanes.copy()
        follows = position.cheapest == lanes
        if model.variables and random.random() < GEOMETRY_SHARE:
            variable = random.integers(model.variables)
            distance = self._climate.reach * random.normal() * 0.1 ** random.random()
            values[variable] += distance * model.ranges[variable]
        else:
            group = random.choice(self._free_groups)
            lanes[group] = np.clip(lanes[group] + random.choice((-1, 1)), 0, LANES - 1)
            follows[group] = False
        values = values.clip(model.lower, model.upper)
        analysed = self.stand_at(Design(values, model.sections(lanes)))
        if analysed and self.energy > threshold:
            resized = np.where(follows, position.cheapest, position.lanes)
            if (resized != position.lanes).any():
                analysed = self.stand_at(Design(values, model.sections(resized)))
        if analysed and self.energy <= threshold:
            return True
        self.stand_at(start)
        return False
