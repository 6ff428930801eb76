"""Laced girders of four edges: the stuff of arms, peaks, forks and bridges.

A girder is rigid on its four roots. Each bay adds four nodes and twelve bars: four edges, a ring of
struts and one lacing bar in each face.
"""

import math
from collections.abc import Sequence

from towerray.towers.lattice import Assembly, Lattice

# One lacing bar in each face of a bay: from this edge, outward to that one.
LACING = ((0, 1), (3, 2), (0, 3), (1, 2))
LACING_SLOPE = math.tan(math.radians(24))  # to the edges; it leaves the search room above 15°
MOST_BAYS = 12  # by default

Edges = list[list[str]]  # the nodes along each of the four edges


def graded_shares(taper: float, count: int) -> list[float]:
    """Return where each of `count` panels ends, as a share of a stretch that tapers 1 : taper.

    The widths form a geometric series, so the diagonals of all panels have one slope.
    """
    if abs(taper - 1) < 1e-6:
        return [i / count for i in range(1, count + 1)]
    return [(1 - taper ** (i / count)) / (1 - taper) for i in range(1, count + 1)]


def pointed_shares(
    lattice: Lattice, roots: Sequence[str], tip: str, bays: int | None, metres: float
) -> list[float]:
    """Return where each bay of a pyramid ends. By default the bays are about 1.8 m long.

    They are equal, unless that would lay the lacing too close to the edges. Then they shorten
    towards the tip, and leave a longer last bay, which needs no lacing.
    """
    length = max(lattice.distance(root, tip) for root in roots)
    count = bays or min(max(round(length * metres / 1.8), 1), MOST_BAYS)
    growth = 1 + _least_depth(lattice, roots, tip) / length / LACING_SLOPE
    return [*(min(i / count, 1 - growth**-i) for i in range(1, count)), 1.0]


def _least_depth(lattice: Lattice, roots: Sequence[str], tip: str) -> float:
    """The least distance from a root to the next edge of the pyramid."""
    depths = []
    for one, other in zip(roots, [*roots[1:], roots[0]], strict=True):
        a, b, c = (lattice.distance(*pair) for pair in ((one, tip), (other, tip), (one, other)))
        area = math.sqrt(max(4 * a * a * b * b - (a * a + b * b - c * c) ** 2, 0)) / 4
        depths.append(2 * area / max(a, b))
    return min(depths)


def add_edges(
    lattice: Lattice, prefix: str, roots: Sequence[str], ends: Sequence[str], shares: list[float]
) -> Edges:
    """Add the nodes between each root and its end. The last share is 1."""
    edges = []
    for i, (root, end) in enumerate(zip(roots, ends, strict=True)):
        inner = enumerate(shares[:-1], 1)
        nodes = [lattice.add_between(f"{prefix}.{i}.{j}", root, end, at) for j, at in inner]
        edges.append([root, *nodes, end])
    return edges


def lacing(edges: Edges, bay: int, turned: bool = False) -> list[tuple[str, str]]:
    """The lacing of a bay, counted from 1: between edges 0 and 1, 3 and 2, 0 and 3, and 1 and 2."""
    pairs = list(LACING)
    if turned:
        pairs = [pair[::-1] for pair in LACING]
    return [(edges[inner][bay - 1], edges[outer][bay]) for inner, outer in pairs]


def add_pyramid(part: Assembly, edges: Edges, groups: Sequence[str], zigzag: bool = True) -> None:
    """Add each edge to its group, and lace every bay but the last."""
    for group, edge in zip(groups, edges, strict=True):
        part.chain(group, edge)
    for bay in range(1, len(edges[0]) - 1):
        part.ring("strut", [edge[bay] for edge in edges])
        part.join("lacing", lacing(edges, bay, zigzag and bay % 2 == 0))
