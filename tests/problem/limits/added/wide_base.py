"""A limit on geometry: the base is at least a quarter as wide as the structure is high."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from towerray.model import COMPLEX_STEP, Design, Floats, Indices, Problem, complex_steps
from towerray.model.limits import Finding, GeometryLimit, Judgement
from towerray.model.structure import Structure

LEAST_SHARE = 1 / 4


@dataclass(frozen=True, eq=False)
class WideBase(GeometryLimit):
    check = "base width"
    names = ("base width",)

    structure: Structure

    def rows(self, problem: Problem) -> "WideBase":
        return self

    def measured(self, expanded: Floats) -> tuple[float, float]:
        """Return the width between the feet and the height."""
        points = self.structure.origin + (self.structure.placement @ expanded).reshape(-1, 3)
        return np.ptp(points[self.structure.fixed[:, 2], 0]), np.ptp(points[:, 2])

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        width, height = self.measured(expanded)
        return np.array([LEAST_SHARE * height / width])

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        stepped = self.structure.variables.expand(complex_steps(values))
        return np.array([self.utilisations(row) for row in stepped]).imag.T / COMPLEX_STEP

    def judge(self, problem: Problem, design: Design, response: object) -> Iterator[Judgement]:
        expanded = self.structure.variables.expand(design.values)
        utilisation, (width, height) = self.utilisations(expanded), self.measured(expanded)
        worst = Finding(
            self.check,
            float(utilisation[0]),
            demand=LEAST_SHARE * height,
            capacity=width,
            measure="length",
            subject="between the feet",
        )
        yield utilisation, worst


def complete(limits: object, problem: Problem, written: object) -> Iterator[WideBase]:
    yield WideBase(problem.structure)
