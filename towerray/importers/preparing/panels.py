"""Divides the tower into panels, and its members into groups."""

from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from towerray.importers.preparing.body import Body
from towerray.importers.preparing.roles import ROLE_OF, Anatomy
from towerray.importers.preparing.symmetry import Symmetry
from towerray.importers.preparing.wires import Bar, Wires, levels_of
from towerray.model import Flags, Floats, Indices

LONGEST_LACED_METRES = 6  # staggered lacing has no levels, so it is cut into such lengths
_BY_PANEL = ["leg", *(kind for kind, role in ROLE_OF.items() if role == "redundant")]


class Panels:
    """A tower's panels. Panel n stands between `levels` n - 1 and n, from the ground."""

    def __init__(self, wires: Wires, body: Body | None, anatomy: Anatomy) -> None:
        self._wires, slack = wires, wires.tolerance
        heights = wires.points[:, 2]
        if body:
            self.levels = self._levels(body, anatomy)
        else:
            self.levels = levels_of(heights, slack)
        middles = heights[wires.ends].mean(axis=1)
        # A horizontal belongs to the panel under it, and an arm's chord to the one over it.
        is_arm = ~anatomy.in_body & bool(body)
        self.of_member = np.searchsorted(self.levels, middles + np.where(is_arm, slack, -slack))
        self.of_member = self.of_member.clip(1, max(len(self.levels) - 1, 1))
        on_leg = (anatomy.kinds == "leg") & anatomy.in_body
        is_laced = np.zeros(len(heights), bool)
        is_laced[wires.ends[anatomy.kinds == "diagonal"]] = True
        in_one_face = is_laced & ~wires.on_an_edge & ~wires.supported
        share = in_one_face[wires.ends[on_leg]].mean(axis=1) - 0.5
        self.is_staggered: Flags = (
            np.bincount(self.of_member[on_leg], share, len(self.levels) + 1)[self.of_member] > 0
        )

    def _levels(self, body: Body, anatomy: Anatomy) -> Floats:
        wires, slack = self._wires, self._wires.tolerance
        heights = wires.points[:, 2]
        is_main = np.isin(anatomy.kinds, ("diagonal", "horizontal", "chord", "tie"))
        joints = np.intersect1d(np.concatenate(body.legs), wires.ends[is_main])
        joints = joints[heights[joints] > max(heights[leg[0]] for leg in body.legs) + slack]
        braced = heights[joints[wires.on_an_edge[joints]]]
        levels, laced = levels_of(np.append(braced, body.heights), slack), np.sort(heights[joints])
        cuts = []
        for low, high in pairwise(levels):
            parts = int(np.ceil((high - low) * wires.metres / LONGEST_LACED_METRES))
            inner = laced[slice(*np.searchsorted(laced, [low + slack, high - slack]))]
            if not inner.size:
                continue
            for height in np.linspace(low, high, parts + 1)[1:-1]:
                cuts.append(inner[abs(inner - height).argmin()])
        return levels_of(np.append(levels, cuts), slack)

    def level_at(self, height: float) -> int:
        """The number of the level at this height, or of the next above it."""
        return int(np.searchsorted(self.levels, height - self._wires.tolerance))


def find_groups(
    wires: Wires,
    anatomy: Anatomy,
    panels: Panels,
    bars: list[Bar],
    symmetries: dict[str, Symmetry],
    traits: Sequence[Hashable],
) -> dict[str, Indices]:
    """Each group's members, by a name such as `m3.diagonal`.

    Members of one kind and the same `traits` share a group if they are images of each other,
    pieces of one bar, or the legs, redundants or staggered lacing of one panel.
    """
    kinds, count = anatomy.kinds, len(wires.ends)
    classes: dict[Hashable, int] = {}
    alike = np.array(
        [classes.setdefault(key, len(classes)) for key in zip(kinds, traits, strict=True)]
    )
    links = [np.column_stack([np.arange(count), s.members]) for s in symmetries.values()]
    pieces = [p for bar in bars if kinds[bar.members[0]] != "leg" for p in pairwise(bar.members)]
    first: dict[Hashable, int] = {}
    by_panel = np.isin(kinds, _BY_PANEL) | (kinds == "diagonal") & panels.is_staggered
    for member in np.flatnonzero(by_panel).tolist():
        pieces.append((first.setdefault((panels.of_member[member], alike[member]), member), member))
    one, other = np.vstack([*links, np.array(pieces, np.int64).reshape(-1, 2)]).T
    joined = (other >= 0) & (alike[one] == alike[other])
    graph = sparse.coo_array((np.ones(joined.sum()), (one[joined], other[joined])), (count, count))
    labels = connected_components(graph, directed=False)[1]
    groups = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])

    middles, order = wires.points[wires.ends].mean(axis=1), list(ROLE_OF)

    def place(members: Indices) -> tuple[int, int, list[float]]:
        """By position, so that names do not depend on the order of the file."""
        own = middles[members]
        where = np.array([own[:, 2].mean(), *-abs(own[:, :2]).max(axis=0), *-own[:, :2].mean(0)])
        rank = order.index(kinds[members[0]])
        return int(panels.of_member[members].min()), rank, (where * wires.metres).round(4).tolist()

    named, taken = {}, Counter[str]()
    for (panel, kind, _), i in sorted((place(members), i) for i, members in enumerate(groups)):
        name = f"m{panel}.{order[kind]}"
        taken[name] += 1
        if taken[name] > 1:
            name = f"{name}-{taken[name]}"
        named[name] = groups[i]
    return named
