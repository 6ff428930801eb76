"""The feet of a structure, and the ground between them."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from towerray.model import Floats, Problem

TOWER_FEET = 4


class Site:
    """A structure's feet: the nodes that are supported along the last axis."""

    def __init__(self, problem: Problem) -> None:
        self._problem, structure = problem, problem.structure
        self.feet = np.flatnonzero(structure.fixed[:, structure.dimensions - 1])
        self.foundations = len(self.feet)
        self._origin = structure.origin[self.feet, :2]
        self._placement = structure.placement[(3 * self.feet[:, None] + [0, 1]).ravel()].toarray()
        if problem.family:
            self.foundations = TOWER_FEET
            self._origin[:, 0] -= _tower_axes(problem)[self.feet]
            usage = np.zeros(len(structure.origin))
            np.maximum.at(usage, structure.ends, problem.usage[structure.member_group, None])
            self._usage = TOWER_FEET * usage[self.feet] / usage[self.feet].sum()

    def ground(self, values: Floats) -> Floats:
        """Return the rectangle around the feet in m², for one shape or a stack of them.

        In a family each foot adds the rectangle between it and the tower's axis, by its usage.
        """
        problem = self._problem
        if problem.structure.dimensions < 3 or not len(self.feet):
            return np.zeros(values.shape[:-1])
        moved = problem.structure.variables.expand(values) @ self._placement.T
        plan = self._origin + moved.reshape(*values.shape[:-1], -1, 2)
        if problem.family:
            return np.asarray(abs(plan.prod(axis=-1)) @ self._usage)
        return np.asarray(np.ptp(plan, axis=-2).prod(axis=-1))


def _tower_axes(family: Problem) -> Floats:
    """Return, for each node of a family's side-by-side model, the x of its tower's axis."""
    points = family.structure.coordinates(family.structure.variables.start)
    links = sparse.csr_array(
        (np.ones(len(family.structure.ends)), tuple(family.structure.ends.T)), (len(points),) * 2
    )
    count, tower = connected_components(links, directed=False)
    # All have the same head, and the first stands at x = 0.
    heights = points[:, 2].round(6)
    tops = [np.where(tower == number, heights, -np.inf).argmax() for number in range(count)]
    return np.asarray(points[tops, 0][tower] - points[tops[tower[0]], 0])
