"""The pieces that are fabricated. A bar that runs on through nodes is cut only for transport."""

import numpy as np

from towerray.mechanics.continuity import bars_of, through_pairs
from towerray.model import Catalog, Floats, Indices, Problem
from towerray.model.prices import TRANSPORT_LENGTH


class Pieces:
    """Finds the bars once, at the start shape, and counts their pieces at any shape."""

    def __init__(self, problem: Problem) -> None:
        self._problem, groups = problem, len(problem.structure.group_names)
        # With a copy of each node for each group, only members of one group meet.
        copies, ends = np.unique(
            problem.structure.ends * groups + problem.structure.member_group[:, None],
            return_inverse=True,
        )
        points = problem.structure.coordinates(problem.structure.variables.start)[copies // groups]
        everywhere, members = np.ones(len(copies), bool), len(problem.structure.ends)
        pairs = through_pairs(ends.reshape(-1, 2), [points], everywhere, np.ones(members, bool))
        self._bars = bars_of(pairs, members)
        self._bar_group = problem.structure.member_group[
            np.unique(self._bars, return_index=True)[1]
        ]
        self._longest = (
            problem.sizing.prices.transport_length if problem.sizing.prices else TRANSPORT_LENGTH
        )

    def by_group(self, values: Floats) -> Floats:
        """Return Σ ⌈bar length / transport length⌉ for each group; in a family, on average."""
        lengths = np.bincount(self._bars, self._problem.structure.lengths(values))
        pieces = np.ceil(lengths / self._longest * (1 - 1e-9))
        return np.asarray(np.bincount(self._bar_group, pieces) * self._problem.usage)


def group_pieces(problem: Problem, values: Floats | None = None) -> Floats:
    """Count each group's pieces, by default at the start shape. A double angle counts once."""
    return Pieces(problem).by_group(problem.structure.variables.start if values is None else values)


def piece_count(problem: Problem, values: Floats | None = None) -> float:
    """Count all pieces. Only a family's average tower has a fraction."""
    return float(group_pieces(problem, values).sum())


def angles_in(catalog: Catalog) -> Indices:
    """Return how many angles each section is made of."""
    is_double = catalog.pairs.pairing > 0 if catalog.pairs else np.zeros(len(catalog.area), bool)
    return is_double.astype(np.int64) + 1
