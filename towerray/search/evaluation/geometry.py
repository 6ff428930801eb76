"""The limits that only the geometry enters, as the search sees them."""

import numpy as np

from towerray.model import Floats, Problem
from towerray.rules.angles import SharpestCorners
from towerray.rules.shape import SEARCH_CUTOFF, ShapeChecks


class GeometryChecks:
    """The linear limits and the clearances, and then the sharpest corner of each group."""

    def __init__(self, problem: Problem) -> None:
        self._variables, self._shape = problem.variables, ShapeChecks(problem, SEARCH_CUTOFF)
        corners = SharpestCorners(problem) if len(problem.shape_limits.corners) else None
        self._corners = corners if corners and corners.names else None
        self.names = (*self._shape.names, *(corners.names if corners else ()))

    def utilisations(self, expanded: Floats) -> Floats:
        """Return one for each of `names`, from the free and derived variables."""
        of_shape = self._shape.of_expanded(expanded)
        return (
            np.append(of_shape, self._corners.utilisations(expanded)) if self._corners else of_shape
        )

    def jacobian(self, values: Floats) -> Floats:
        """Return (names, free variables)."""
        of_shape = self._shape.jacobian(values)
        if not self._corners:
            return of_shape
        by_expanded = self._corners.jacobian(self._variables.expand(values))
        return np.vstack([of_shape, by_expanded @ self._variables.jacobian(values)])
