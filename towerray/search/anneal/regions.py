"""Groups and variables that lie near each other, and so can be redesigned together."""

import numpy as np
from scipy import sparse

from towerray.model import Floats, Indices, Problem
from towerray.search.evaluation.evaluator import Window

LEAST_GROUPS = 8
MOST_SHARE = 0.5
# One linearisation takes no more, which keeps its cost in proportion to the members.
MOST_GROUPS, MOST_VARIABLES = 96, 56


class Regions:
    """Draws what a cycle may change, and what one linearisation does, by the start's positions.

    `everything` has the groups with a choice of sections, or all if none has one. Linked groups
    count as the first of them.
    """

    def __init__(self, problem: Problem) -> None:
        structure = problem.structure
        points = structure.coordinates(structure.variables.start)
        self._of_groups = np.zeros((len(structure.group_names), 3))
        np.add.at(self._of_groups, structure.member_group, points[structure.ends].mean(axis=1))
        self._of_groups /= np.bincount(structure.member_group)[:, None]
        dependence = sparse.csr_array(structure.variables.dependence(), dtype=float)
        moved = abs(structure.placement) @ dependence
        totals = moved.T @ np.column_stack([points, np.ones(len(points))]).repeat(3, axis=0)
        self._of_variables = totals[:, :3] / np.maximum(totals[:, 3:], 1e-12)
        limits = problem.limits.sections
        leads = limits.linked_to == np.arange(len(limits.linked_to))
        has_a_choice = leads & (limits.allowed.sum(axis=1) > 1)
        groups = np.flatnonzero(has_a_choice if has_a_choice.any() else leads)
        self.everything = Window(np.arange(len(totals)), groups)

    def draw(self, random: np.random.Generator) -> Window:
        """Return a region for a cycle.

        Its number of groups is log-uniform from 8 to half of all, since small regions are quicker
        to anneal.
        """
        widest = max(1, min(MOST_SHARE * len(self.everything.groups), MOST_GROUPS) / LEAST_GROUPS)
        return self.within(self.everything, random, round(LEAST_GROUPS * widest ** random.random()))

    def within(
        self, region: Window, random: np.random.Generator, most: int = MOST_GROUPS
    ) -> Window:
        """Return up to `most` groups and 56 variables of a region, near a random group of it."""
        if len(region.groups) <= most and len(region.variables) <= MOST_VARIABLES:
            return region
        centre = self._of_groups[random.choice(region.groups)]

        def nearest(among: Indices, places: Floats, count: int) -> Indices:
            # A random factor from 1 to 2 on each distance varies the borders.
            distances = np.linalg.norm(places[among] - centre, axis=1) * random.uniform(
                1, 2, len(among)
            )
            return np.sort(among[np.argsort(distances, kind="stable")[:count]])

        return Window(
            nearest(region.variables, self._of_variables, MOST_VARIABLES),
            nearest(region.groups, self._of_groups, most),
        )
