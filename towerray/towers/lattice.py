"""Nodes whose coordinates are linear in the level widths, and the members between them.

Corners 0 to 3 lie at (+x, +y), (-x, +y), (-x, -y) and (+x, -y). Face f joins corners f and f + 1.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

Terms = dict[str, float]  # width variable, or "" for the constant -> coefficient

CORNER_SIGNS = ((1, 1), (-1, 1), (-1, -1), (1, -1))


@dataclass(frozen=True)
class Module:
    type: str
    height: float
    arm: float = 0.0  # from the tower's axis to the tip


def width_names(level: int) -> tuple[str, str]:
    return f"wx{level}", f"wy{level}"


def rounded(number: float) -> float:
    """Twelve digits, so that 0.3 times 10.8 is written 3.24."""
    return float(f"{number:.12g}")


@dataclass
class Lattice:
    nodes: dict[str, list[Terms]] = field(default_factory=dict)
    members: dict[str, list[tuple[str, str]]] = field(default_factory=dict)
    roles: dict[str, str] = field(default_factory=dict)

    def corners(self, level: int) -> list[str]:
        return [f"L{level}.{corner}" for corner in range(4)]

    def add_level(self, level: int, height: float) -> None:
        across, along = width_names(level)
        for node, (x, y) in zip(self.corners(level), CORNER_SIGNS, strict=True):
            self.nodes[node] = [{across: x / 2}, {along: y / 2}, {"": height}]

    def add_fixed_point(self, node: str, x: float, height: float) -> str:
        self.nodes[node] = [{"": x}, {}, {"": height}]
        return node

    def add_blend(self, node: str, weights: dict[str, float]) -> str:
        """A node at the weighted mean of others."""
        point: list[Terms] = [{}, {}, {}]
        for other, weight in weights.items():
            for total, terms in zip(point, self.nodes[other], strict=True):
                for name, factor in terms.items():
                    total[name] = total.get(name, 0.0) + weight * factor
        self.nodes[node] = point
        return node

    def divide(self, start: str, end: str, parts: int, prefix: str) -> list[str]:
        """The nodes from `start` to `end` in equal parts, both ends included."""
        inner = [
            self.add_blend(f"{prefix}.{i}", {start: (parts - i) / parts, end: i / parts})
            for i in range(1, parts)
        ]
        return [start, *inner, end]

    def point(self, node: str) -> list[Terms]:
        return [
            {name: rounded(factor) for name, factor in terms.items() if factor}
            for terms in self.nodes[node]
        ]


@dataclass(frozen=True)
class Storey:
    """One module in its place. Module n stands between levels n - 1 and n."""

    lattice: Lattice
    module: Module
    number: int
    elevation: float  # of its bottom

    @property
    def bottom(self) -> list[str]:
        return self.lattice.corners(self.number - 1)

    @property
    def top(self) -> list[str]:
        return self.lattice.corners(self.number)

    def name(self, part: str) -> str:
        return f"m{self.number}.{part}"

    def join(self, group: str, pairs: Iterable[tuple[str, str]]) -> None:
        self.lattice.members.setdefault(self.name(group), []).extend(pairs)

    def chain(self, group: str, nodes: Sequence[str]) -> None:
        self.join(group, pairwise(nodes))

    def ring(self, group: str, nodes: Sequence[str]) -> None:
        self.chain(group, [*nodes, nodes[0]])
