"""The limits that only the geometry enters, as the search sees them."""

import numpy as np

from towerray.model import Floats, Indices, Problem
from towerray.problem.limits.least_angle import SharpestCorners
from towerray.problem.limits.shape import SEARCH_CUTOFF, ShapeChecks
from towerray.problem.limits.spacings import SpacingChecks


class GeometryChecks:
    """The linear limits and the clearances, the sharpest corner of each group, and the spacings.

    A spacing that no variable changes is left to the confirmation. `sections` give the steel its
    width, for the clearances that are measured to its surface.
    """

    def __init__(self, problem: Problem) -> None:
        self._variables, self._shape = (
            problem.structure.variables,
            ShapeChecks(problem, SEARCH_CUTOFF),
        )
        limits = problem.limits.shape
        corners = SharpestCorners(problem) if len(limits.corners) else None
        moving = [spacing for spacing in limits.spacings if spacing.moves]
        others = (corners, SpacingChecks(moving) if moving else None)
        self._others = [checks for checks in others if checks and checks.names]
        self.names = (*self._shape.names, *(name for c in self._others for name in c.names))

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return one for each of `names`, from the free and derived variables."""
        others = (checks.utilisations(expanded) for checks in self._others)
        return np.concatenate([self._shape.of_expanded(expanded, sections), *others])

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return (names, free variables)."""
        of_shape = self._shape.jacobian(values, sections)
        if not self._others:
            return of_shape
        expanded = self._variables.expand(values)
        by_expanded = np.vstack([checks.jacobian(expanded) for checks in self._others])
        return np.vstack([of_shape, by_expanded @ self._variables.jacobian(values)])
