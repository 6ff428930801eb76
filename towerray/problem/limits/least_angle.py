"""The least angle between a brace and the member that it holds.

A corner of θ has the utilisation sin(least)/sin θ, since the brace's force goes with 1/sin θ.
"""

import numpy as np
from scipy import sparse

from towerray.mechanics.continuity import rays
from towerray.mechanics.joints import sample_shapes
from towerray.model import Floats, Indices, Problem

LEAST_SINE = 1e-3
NEVER_SHARP = np.radians(60)


def corner_cosines(problem: Problem, points: Floats, corners: Indices) -> Floats:
    """Return the cosine of each corner (node, brace, held member), or 0 if it is blunt."""
    brace, held = (
        rays(problem.structure.ends, points, corners[:, i], corners[:, 0]) for i in (1, 2)
    )
    return np.maximum((brace * held).sum(axis=-1), 0)


def corner_utilisations(problem: Problem, cosines: Floats) -> Floats:
    sines = np.sqrt(np.maximum(1 - cosines**2, LEAST_SINE**2))
    return np.sin(problem.limits.shape.least_angle) / sines


class SharpestCorners:
    """For the search: the sharpest corner of each group of braces, and its derivatives.

    Corners that repeat another, or are far from sharp in every sampled design, are left out.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem, corners = problem, problem.limits.shape.corners
        cosines = corner_cosines(problem, np.array(sample_shapes(problem)), corners)
        groups = problem.structure.member_group[corners[:, 1]]
        kept = np.unique(np.vstack([groups, cosines.round(10)]), axis=1, return_index=True)[1]
        kept = kept[
            cosines[:, kept].max(axis=0)
            > np.cos(max(NEVER_SHARP, 2 * problem.limits.shape.least_angle))
        ]
        named, self._starts = np.unique(groups[kept], return_index=True)
        self.names = tuple(f"angle of {problem.structure.group_names[group]}" for group in named)
        nodes = corners[kept, :1]
        far = problem.structure.ends[corners[kept, 1:]].sum(axis=2) - nodes
        to, back = (
            (3 * np.broadcast_to(n, far.shape)[..., None] + np.arange(3)).ravel()
            for n in (far, nodes)
        )
        self._origin = problem.structure.origin.ravel()[to] - problem.structure.origin.ravel()[back]
        self._jacobian = sparse.csr_array(
            problem.structure.placement[to] - problem.structure.placement[back]
        )

    def utilisations(self, expanded: Floats) -> Floats:
        """Return one for each of `names`, from the free and derived variables."""
        cosines = np.maximum.reduceat(self._measure(expanded)[2], self._starts)
        return corner_utilisations(self._problem, cosines)

    def jacobian(self, expanded: Floats) -> Floats:
        """Return (names, expanded variables). For unit rays a and b, d(a·b) = (b - a·cos θ)·da."""
        units, lengths, cosines = self._measure(expanded)
        group = np.repeat(np.arange(len(self._starts)), np.diff([*self._starts, len(cosines)]))
        rows = np.lexsort((-cosines, group))[self._starts]
        units, cosine = units[rows], cosines[rows, None, None]
        slope = (
            corner_utilisations(self._problem, cosine)
            * cosine
            / np.maximum(1 - cosine**2, LEAST_SINE**2)
        )
        by_ray = slope * (units[:, ::-1] - cosine * units) / lengths[rows]
        places = (6 * rows[:, None] + np.arange(6)).ravel()
        shape = (len(rows), len(self._origin))
        picked = sparse.csr_array((by_ray.ravel(), places, np.arange(0, places.size + 1, 6)), shape)
        return np.asarray((picked @ self._jacobian).toarray())

    def _measure(self, expanded: Floats) -> tuple[Floats, Floats, Floats]:
        spans = (self._origin + self._jacobian @ expanded).reshape(-1, 2, 3)
        lengths = np.sqrt(np.einsum("crx,crx->cr", spans, spans))[..., None]
        units = spans / lengths
        return units, lengths, np.maximum(np.einsum("cx,cx->c", units[:, 0], units[:, 1]), 0)
