"""Groups that lie near each other, and so can be redesigned together."""

import numpy as np

from towerray.model import Indices, Problem

LEAST_GROUPS = 8
MOST_SHARE = 0.5


class Regions:
    """Draws the groups that one cycle may resize, by their positions in the start design.

    `everything` lists the groups that have a choice of sections, or all if none has. Linked groups
    count as the first of them.
    """

    def __init__(self, problem: Problem) -> None:
        middles = problem.coordinates(problem.variables.start)[problem.ends].mean(axis=1)
        self._centres = np.zeros((len(problem.group_names), 3))
        np.add.at(self._centres, problem.member_group, middles)
        self._centres /= np.bincount(problem.member_group)[:, None]
        limits = problem.section_limits
        leads = limits.linked_to == np.arange(len(limits.linked_to))
        has_a_choice = leads & (limits.allowed.sum(axis=1) > 1)
        self.everything = np.flatnonzero(has_a_choice if has_a_choice.any() else leads)
        self._centres = self._centres[self.everything]

    def draw(self, random: np.random.Generator) -> Indices:
        """Return the indices of the groups near a random one, in rising order.

        Their number is log-uniform from 8 to half of all, since small regions are quicker to
        anneal. Each distance is multiplied by a random factor from 1 to 2, so that the borders
        vary.
        """
        groups = len(self._centres)
        widest = max(1, MOST_SHARE * groups / LEAST_GROUPS)
        count = round(LEAST_GROUPS * widest ** random.random())
        distances = np.linalg.norm(self._centres - self._centres[random.integers(groups)], axis=1)
        blurred = distances * random.uniform(1, 2, groups)
        return self.everything[np.sort(np.argsort(blurred, kind="stable")[:count])]
