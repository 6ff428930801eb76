"""Rounding areas to the sections that each group is offered."""

import numpy as np

from towerray.model import Flags, Floats, Indices

APART = 1 + 1e-9  # the least ratio of two areas that count as different


class Ladder:
    """Each method gives a section for each group, and stops at the ends of what it is offered."""

    def __init__(self, area: Floats, offered: Flags) -> None:
        self.area, self.offered = area, offered
        by_area = np.argsort(area, kind="stable")
        self._sorted, self._groups = area[by_area], np.arange(len(offered))
        ranks, is_rung = np.arange(len(area)), offered[:, by_area]
        below = np.maximum.accumulate(np.where(is_rung, ranks, -1), axis=1)
        above = np.minimum.accumulate(np.where(is_rung, ranks, len(area))[:, ::-1], axis=1)[:, ::-1]
        self._below = by_area[np.maximum(below, above[:, :1])]
        self._above = by_area[np.minimum(above, below[:, -1:])]
        self.least, self.greatest = area[self._above[:, 0]], area[self._below[:, -1]]

    def at_least(self, areas: Floats) -> Indices:
        return self._above[self._groups, self._sorted[:-1].searchsorted(areas)]

    def at_most(self, areas: Floats) -> Indices:
        return self._below[self._groups, self._sorted[1:].searchsorted(areas, "right")]

    def nearest(self, areas: Floats) -> Indices:
        """Round by ratio, not by difference."""
        down, up = self.at_most(areas), self.at_least(areas)
        return np.where(areas**2 < self.area[down] * self.area[up], down, up)

    def heavier(self, sections: Indices) -> Indices:
        return self.at_least(self.area[sections] * APART)

    def lighter(self, sections: Indices) -> Indices:
        return self.at_most(self.area[sections] / APART)
