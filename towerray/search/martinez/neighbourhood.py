"""The designs within one move of a design (section 5.1)."""

import numpy as np

from towerray.model import Catalog, Design, Floats, Indices, Problem
from towerray.search.martinez.rounds import Round
from towerray.search.martinez.trial_kernels import Box


def grid_distances(catalog: Catalog) -> Indices:
    """Return how many catalog steps lie between any two sections, as a square matrix.

    That is the greater of the steps in width and in thickness, or without those the steps in area.
    """
    axes = [catalog.width, catalog.thickness]
    if not np.isfinite(axes).all():
        axes = [catalog.area]
    ranks = np.array([np.unique(axis, return_inverse=True)[1] for axis in axes])
    return abs(ranks[:, :, None] - ranks[:, None, :]).max(axis=0)


class Neighbourhood:
    """Bounds the moves of one problem's designs, in the variables and in the catalog."""

    def __init__(self, problem: Problem) -> None:
        self._variables, self._areas = problem.structure.variables, problem.sizing.catalog.area
        self._distances = grid_distances(problem.sizing.catalog)
        self._nearest_first = np.argsort(self._distances, axis=1, kind="stable")

    def box(self, design: Design, scope: Round, move_limit: float) -> Box:
        """Return the ranges that one round draws its trials from.

        If the round moves the geometry, a variable may go `move_limit` of its range either way,
        within its bounds. A section may go `scope.box` catalog steps.
        """
        lower, upper = self._variables.lower, self._variables.upper
        half_width = move_limit * (upper - lower) * scope.geometry
        least = np.maximum(design.values - half_width, lower)
        return Box(
            design.values,
            least,
            np.minimum(design.values + half_width, upper),
            design.sections,
            self._nearest_first[design.sections],
            (self._distances[design.sections] <= scope.box).sum(axis=1),
            scope.groups,
        )

    def steepest_descent(self, design: Design, gradient: Floats, move_limit: float) -> Design:
        """Step down the mass's `gradient`, and give each group its lightest neighbouring section.

        Variables are scaled by their ranges. The steepest moves by `move_limit` of its range, or up
        to its bound. No constraint is checked.
        """
        lower, upper = self._variables.lower, self._variables.upper
        blocked = np.where(gradient > 0, design.values <= lower, design.values >= upper)
        slope = gradient * (upper - lower) * ~blocked
        step = move_limit * (upper - lower) * slope / (abs(slope).max(initial=0) or 1)
        areas = np.where(self._distances[design.sections] <= 1, self._areas, np.inf)
        return Design((design.values - step).clip(lower, upper), areas.argmin(axis=1))
