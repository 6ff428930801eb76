"""The X panels whose diagonals are both ties, and which of those resist overall buckling.

Legs that shorten slacken both diagonals of an X, but only by a hair: whichever way the panel then
shears, one takes up. So one diagonal of each such X counts against buckling.
"""

import numpy as np

from towerray.mechanics.continuity import bars_of, through_pairs
from towerray.mechanics.joints import sample_shapes
from towerray.mechanics.slack import tension_only
from towerray.model import Flags, Floats, Indices, Problem

STRAIGHT = 0.02  # radians, up to which a diagonal runs on through the centre of its X
WIDEST_GAP = 0.02  # between two diagonals, as a share of their length
CLEAR_OF_ENDS = 0.1  # as a share of the length


class TiedCrosses:
    """An X is two straight ties of one group that cross in every design, at a node or not."""

    def __init__(self, problem: Problem) -> None:
        structure = problem.structure
        is_tie, shapes, ends = tension_only(problem), sample_shapes(problem), structure.ends
        is_centre = ~np.isin(np.arange(len(structure.origin)), ends[~is_tie])
        if structure.held:
            is_centre[structure.held.nodes] = True
        self._bar = bars_of(through_pairs(ends, shapes, is_centre, is_tie, STRAIGHT), len(ends))
        bars, leaders = np.unique(self._bar[is_tie], return_index=True)
        tips = np.array([_tips(ends[self._bar == bar]) for bar in bars])
        groups = structure.member_group[is_tie][leaders]
        one, other = np.nonzero(np.triu(groups[:, None] == groups, 1))
        crossing = np.all([_cross(at[tips[one]], at[tips[other]]) for at in shapes], axis=0)
        pairs = np.column_stack([bars[one], bars[other]])[crossing]
        self._pairs = pairs[(np.bincount(pairs.ravel(), minlength=1)[pairs] == 1).all(axis=1)]

    def taking_up(self, is_slack: Flags) -> Flags:
        """Return the slack members of the first diagonal of each X in which both are slack."""
        bars = np.zeros(len(is_slack), bool)
        bars[self._bar[is_slack]] = True
        first, is_loose = np.zeros_like(bars), bars[self._pairs].all(axis=1)
        first[self._pairs[is_loose, 0]] = True
        return is_slack & first[self._bar]


def _tips(pieces: Indices) -> Indices:
    """Return the two nodes at which a bar ends."""
    nodes, counts = np.unique(pieces, return_counts=True)
    return nodes[counts.argsort(kind="stable")[:2]]


def _cross(one: Floats, other: Floats) -> Flags:
    """Whether each pair of lines, given by points of shape (pairs, 2, 3), meets between them."""
    spans = np.stack([one[:, 1] - one[:, 0], other[:, 0] - other[:, 1]], axis=2)
    offsets = (other[:, 0] - one[:, 0])[..., None]
    places = np.linalg.pinv(spans) @ offsets
    gaps = np.linalg.norm((spans @ places - offsets)[..., 0], axis=1)
    is_near = gaps <= WIDEST_GAP * np.linalg.norm(spans[..., 0], axis=1)
    return np.asarray(is_near & (abs(places - 0.5) < 0.5 - CLEAR_OF_ENDS).all(axis=(1, 2)))
