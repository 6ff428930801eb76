"""A limit on the response: no foot passes more than 12 kN, factored, along x or y."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding, Judgement, Quantity, ResponseLimit

GREATEST = 12e3  # newtons


@dataclass(frozen=True, eq=False)
class FootShear(ResponseLimit):
    check = "sliding"
    title = "a limit on sliding"
    quantity = Quantity.REACTION

    places: Indices

    def scales(self, problem: Problem) -> tuple[Floats, Floats]:
        per_newton = problem.loading.safety_factors[:, None] / GREATEST
        return per_newton, -per_newton

    def judge(self, problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
        utilisation = self.utilisations(problem, response)
        load_case, place = np.unravel_index(utilisation.argmax(), utilisation.shape)
        node, axis = divmod(int(self.places[place]), 3)
        worst = Finding(
            self.check,
            float(utilisation.max()),
            node=node,
            axis=axis,
            load_case=int(load_case),
            demand=float(utilisation.max() * GREATEST),
            capacity=GREATEST,
        )
        yield utilisation.max(axis=0), worst


def complete(limits: object, problem: Problem, written: object) -> Iterator[FootShear]:
    yield FootShear(np.flatnonzero(problem.structure.fixed & [True, True, False]))
