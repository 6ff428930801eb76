"""The least angle between a brace and the member that it holds."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from towerray.mechanics.continuity import members_at_nodes, rays
from towerray.mechanics.joints import sample_shapes
from towerray.model import Design, Floats, Indices, Problem
from towerray.model.limits import Finding, GeometryLimit, Judgement, Limit
from towerray.problem.limits.written import WrittenLimits

LEAST_SINE = 1e-3
NEVER_SHARP = np.radians(60)


@dataclass(frozen=True, eq=False)
class LeastAngle(GeometryLimit):
    """A corner of θ has the utilisation sin(least)/sin θ, as a brace's force goes with 1/sin θ."""

    check = "least angle"

    least: float  # radians
    corners: Indices  # rows of (node, brace, held member)

    def cosines(self, problem: Problem, points: Floats) -> Floats:
        """Return the cosine of each corner, or 0 if it is blunt. `points` may be stacked."""
        nodes, braces, held = self.corners.T
        along_brace = rays(problem.structure.ends, points, braces, nodes)
        along_held = rays(problem.structure.ends, points, held, nodes)
        return np.maximum((along_brace * along_held).sum(axis=-1), 0)

    def of_cosines(self, cosines: Floats) -> Floats:
        """Return the utilisations of corners with these cosines."""
        sines = np.sqrt(np.maximum(1 - cosines**2, LEAST_SINE**2))
        return np.sin(self.least) / sines

    def rows(self, problem: Problem) -> "SharpestCorners":
        """Return a row for each group of braces that may have a sharp corner."""
        return SharpestCorners(self, problem)

    def judge(self, problem: Problem, design: Design, response: object) -> Iterator[Judgement]:
        """Name the sharpest corner, by its two groups and its node."""
        structure = problem.structure
        cosines = self.cosines(problem, structure.coordinates(design.values))
        node, *members = self.corners[cosines.argmax()]
        brace, held = (structure.group_names[structure.member_group[m]] for m in members)
        utilisation = self.of_cosines(cosines)
        worst = Finding(
            self.check,
            float(utilisation.max()),
            node=int(node),
            demand=float(np.degrees(self.least)),
            capacity=float(np.degrees(np.arccos(min(cosines.max(), 1)))),
            measure="angle",
            subject=f"{brace} and {held} at node {structure.node_names[node]}",
        )
        yield utilisation, worst


def complete(
    limits: Sequence[Limit], problem: Problem, written: WrittenLimits
) -> Iterator[LeastAngle]:
    """Yield the limit if the rule set asks for it, and a brace holds another member."""
    least = problem.sizing.rules.good_practice.least_angle
    if not least:
        return
    corners = _corners(problem)
    if len(corners):
        yield LeastAngle(least, corners)


def _corners(problem: Problem) -> Indices:
    """Any brace holds the legs and chords at its ends. Where none is, a redundant holds bracing."""
    structure = problem.structure
    roles = [structure.group_roles[group] for group in structure.member_group]
    corners = []
    for node, members in enumerate(members_at_nodes(structure.ends, len(structure.origin))):
        legs, bracing, redundants = (
            [m for m in members if roles[m] == role] for role in ("leg", "bracing", "redundant")
        )
        if legs:
            corners += [(node, brace, leg) for brace in bracing + redundants for leg in legs]
        else:
            corners += [(node, brace, held) for brace in redundants for held in bracing]
    return np.array(corners, np.int64).reshape(-1, 3)


def row_name(group: str) -> str:
    """Return the name of the search's row for the sharpest corner of a group of braces."""
    return f"angle of {group}"


class SharpestCorners:
    """The search's rows: the sharpest corner of each group of braces.

    Corners that repeat another, or are far from sharp in every sampled design, are left out.
    """

    def __init__(self, limit: LeastAngle, problem: Problem) -> None:
        structure, corners = problem.structure, limit.corners
        self._limit, self._variables = limit, structure.variables
        cosines = limit.cosines(problem, np.array(sample_shapes(problem)))
        groups = structure.member_group[corners[:, 1]]
        kept = np.unique(np.vstack([groups, cosines.round(10)]), axis=1, return_index=True)[1]
        kept = kept[cosines[:, kept].max(axis=0) > np.cos(max(NEVER_SHARP, 2 * limit.least))]
        named, self._starts = np.unique(groups[kept], return_index=True)
        self.names = tuple(row_name(structure.group_names[group]) for group in named)
        nodes = corners[kept, :1]
        far = structure.ends[corners[kept, 1:]].sum(axis=2) - nodes
        to, back = (
            (3 * np.broadcast_to(n, far.shape)[..., None] + np.arange(3)).ravel()
            for n in (far, nodes)
        )
        self._origin = structure.origin.ravel()[to] - structure.origin.ravel()[back]
        self._jacobian = sparse.csr_array(structure.placement[to] - structure.placement[back])

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return one for each of `names`, from the free and derived variables."""
        cosines = np.maximum.reduceat(self._measure(expanded)[2], self._starts)
        return self._limit.of_cosines(cosines)

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return (names, free variables). For unit rays a and b, d(a·b) = (b - a·cos θ)·da."""
        units, lengths, cosines = self._measure(self._variables.expand(values))
        group = np.repeat(np.arange(len(self._starts)), np.diff([*self._starts, len(cosines)]))
        rows = np.lexsort((-cosines, group))[self._starts]
        units, cosine = units[rows], cosines[rows, None, None]
        slope = self._limit.of_cosines(cosine) * cosine / np.maximum(1 - cosine**2, LEAST_SINE**2)
        by_ray = slope * (units[:, ::-1] - cosine * units) / lengths[rows]
        places = (6 * rows[:, None] + np.arange(6)).ravel()
        shape = (len(rows), len(self._origin))
        picked = sparse.csr_array((by_ray.ravel(), places, np.arange(0, places.size + 1, 6)), shape)
        by_expanded = np.asarray((picked @ self._jacobian).toarray())
        return by_expanded @ self._variables.jacobian(values)

    def _measure(self, expanded: Floats) -> tuple[Floats, Floats, Floats]:
        """Return each corner's two unit rays, their lengths, and its cosine."""
        spans = (self._origin + self._jacobian @ expanded).reshape(-1, 2, 3)
        lengths = np.sqrt(np.einsum("crx,crx->cr", spans, spans))[..., None]
        units = spans / lengths
        return units, lengths, np.maximum(np.einsum("cx,cx->c", units[:, 0], units[:, 1]), 0)
