"""The pieces that are fabricated. A bar that runs on through nodes is cut only for transport."""

import numpy as np

from towerray.mechanics.continuity import bars_of, through_pairs
from towerray.model import Catalog, Floats, Indices, Problem
from towerray.model.prices import TRANSPORT_LENGTH


class Pieces:
    """Finds the bars once, at the start shape, and counts their pieces at any shape."""

    def __init__(self, problem: Problem) -> None:
        self._problem, structure = problem, problem.structure
        groups, members = len(structure.group_names), len(structure.ends)
        # With a copy of each node for each group, only members of one group meet.
        copies, ends = np.unique(
            structure.ends * groups + structure.member_group[:, None], return_inverse=True
        )
        points = structure.coordinates(structure.variables.start)[copies // groups]
        everywhere = np.ones(len(copies), bool)
        pairs = through_pairs(ends.reshape(-1, 2), [points], everywhere, np.ones(members, bool))
        self._bars = bars_of(pairs, members)
        self._bar_group = structure.member_group[np.unique(self._bars, return_index=True)[1]]
        self._longest = TRANSPORT_LENGTH
        if problem.sizing.prices:
            self._longest = problem.sizing.prices.transport_length

    def by_group(self, values: Floats) -> Floats:
        """Return Σ ⌈bar length / transport length⌉ for each group of the average tower used."""
        lengths = np.bincount(self._bars, self._problem.structure.lengths(values))
        pieces = np.ceil(lengths / self._longest * (1 - 1e-9))
        return np.asarray(np.bincount(self._bar_group, pieces) * self._problem.usage)


def group_pieces(problem: Problem, values: Floats | None = None) -> Floats:
    """Count each group's pieces, by default at the start shape. A double angle counts once."""
    if values is None:
        values = problem.structure.variables.start
    return Pieces(problem).by_group(values)


def piece_count(problem: Problem, values: Floats | None = None) -> float:
    """Count the pieces of the average tower used, which may give a fraction."""
    return float(group_pieces(problem, values).sum())


def angles_in(catalog: Catalog) -> Indices:
    """Return how many angles each section is made of."""
    if not catalog.pairs:
        return np.ones(len(catalog.area), np.int64)
    return np.where(catalog.pairs.pairing > 0, 2, 1)
