"""Hangs one variant's body extension and legs under the part that a family has in common.

Both continue the line of the lowest module's legs. With `leg_extensions`, that module is a K whose
four corners are separate legs, and a body extension goes between them and its top.
With a negative body extension, the legs are that much shorter, and the basic body makes it up.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

from towerray.model.family import Variant
from towerray.towers.body import Stretch
from towerray.towers.bracing import Bracing, choose_bracing
from towerray.towers.lattice import CORNER_SIGNS, Lattice, Storey, blend
from towerray.towers.patterns import PATTERNS
from towerray.towers.schema import ModuleEntry, TowerEntry

COMMON = "common"
UNDER_THE_TOP = ("leg", "diagonal", "redundant", "hip")  # the groups of a K that are its legs
TALLEST_K = 1.1  # times its width
MOST_PARTS = 6


def body_part(body: float) -> str:
    """Return the name of a body extension, such as `body+3`."""
    return f"body{body:+g}"


def leg_part(body: float, leg: float) -> str:
    """Return the name of a leg under a body extension, such as `body+3_leg-1.5`."""
    return f"{body_part(body)}_leg{leg:+g}"


@dataclass(frozen=True)
class _Hung(Storey):
    """A module between any two sets of corners."""

    corners: tuple[list[str], list[str]]

    @property
    def bottom(self) -> list[str]:
        """The four nodes that it stands on."""
        return self.corners[0]

    @property
    def top(self) -> list[str]:
        """The four nodes that it hangs from."""
        return self.corners[1]


class ExtendedTower:
    """A variant's `lattice`, with its lowest foot at z = 0, its `feet` and its groups' `parts`."""

    def __init__(self, tower: TowerEntry, basic: Lattice, variant: Variant, metres: float) -> None:
        self._lowest, self._metres = tower.modules[0], metres
        self._label = tower.label(1)
        self._cut = tower.body_cut  # the part of the lowest module that the bodies take
        self._line = [basic.nodes[node] for level in (0, 1) for node in basic.corners(level)]
        self.lattice = lattice = replace(
            basic,
            nodes=dict(basic.nodes),
            members=dict(basic.members),
            places=dict(basic.places),
            crossings=list(basic.crossings),
            faces=list(basic.faces),
            staggered=set(basic.staggered),
            middles=dict(basic.middles),
        )
        self.parts: dict[str, str] = {}
        self.feet = lattice.corners(0)
        if tower.leg_extensions:
            for group in UNDER_THE_TOP:
                lattice.members.pop(f"{self._label}.{group}", None)
            lattice.faces = [face for face in lattice.faces if face.outline[0] not in self.feet]
            self._claim(COMMON)
            self._add_legs(variant, self._add_k_body(variant.body, lattice.corners(1)))
        else:
            self._claim(COMMON)
            self._add_like_body(variant.body)
        used = {node for members in lattice.members.values() for ends in members for node in ends}
        lift = {"": variant.body + max(variant.legs)}
        lattice.nodes = {
            node: [x, y, blend((1, z), (1, lift))]
            for node, (x, y, z) in lattice.nodes.items()
            if node in used
        }

    def _claim(self, part: str) -> None:
        """Give the groups that have no part yet to this one."""
        self.parts = dict.fromkeys(self.lattice.members, part) | self.parts

    def _corners(self, names: list[str], depth: float) -> list[str]:
        """Put nodes on the lines of the four legs, `depth` under the basic tower's feet."""
        share = -depth / self._lowest.height
        for corner, name in enumerate(names):
            ends = zip(self._line[corner], self._line[corner + 4], strict=True)
            self.lattice.nodes[name] = [blend((1 - share, a), (share, b)) for a, b in ends]
        return names

    def _level(self, part: str, depth: float) -> list[str]:
        return self._corners([f"{part}.{corner}" for corner in range(4)], depth)

    def _stretch(
        self, label: str, module: ModuleEntry, bottom: list[str], top: list[str]
    ) -> Stretch:
        elevations = self.lattice.nodes[bottom[0]][2], self.lattice.nodes[top[0]][2]
        storey = _Hung(self.lattice, label, 0, elevations, (bottom, top))
        return Stretch(storey, module, _bracing(module), None)

    def _k(self, height: float, panels: int = 1) -> ModuleEntry:
        """A K like the lowest module, whose redundants cut the legs into about the same lengths."""
        own = _bracing(self._lowest)
        pieces = (len(own.faces[0].leg_stations) + 1) * height / panels / self._lowest.height
        fewest = 2 if own.hip else 1
        parts = min(max(math.floor(pieces + 0.5), fewest), MOST_PARTS)
        return ModuleEntry.model_construct(
            type="k", height=height, panels=panels, parts=parts, hip=own.hip, plan="diamond"
        )

    def _add_k_body(self, extension: float, top: list[str]) -> list[str]:
        """Add K panels, and under them the frame that the legs need. Return its corners."""
        height = extension + self._cut
        if not height:
            return top
        part, lattice = body_part(extension), self.lattice
        bottom = self._level(part, height - self._lowest.height)
        panels = math.ceil(height / (TALLEST_K * lattice.distance(top[1], top[2])))
        module = self._k(height, panels)
        self._stretch(part, module, bottom, top).add_panels(self._metres, 0)
        self._stretch(part, module, top, bottom).add_frame()
        self._claim(part)
        return bottom

    def _add_like_body(self, height: float) -> None:
        """With no separate legs, repeat the lowest module's own pattern under it."""
        if not height:
            return
        lowest, part, top = self._lowest, body_part(height), self.feet
        self.feet = self._level(part, height)
        has_sills = f"{self._label}.sill" in self.lattice.members
        keys: dict[str, Any] = {"type": "x", "plan": "diagonal"}
        if lowest.type in PATTERNS and not (has_sills or lowest.side_type):
            keys |= lowest.model_dump(include={"type", "parts", "hip", "staggered"})
        if lowest.type == "k":
            keys["plan"] = "diamond"
        panels = max(round(height * (lowest.panels or 1) / lowest.height), 1)
        module = ModuleEntry.model_construct(height=height, panels=panels, **keys)
        stretch = self._stretch(part, module, self.feet, top)
        stretch.add_panels(self._metres, 0)
        if not has_sills:
            stretch.add_top(None)
        self._claim(part)

    def _add_legs(self, variant: Variant, top: list[str]) -> None:
        """Build a whole K for each length, and keep the corners that have that length."""
        lattice, faces = self.lattice, list(self.lattice.faces)
        for length in dict.fromkeys(variant.legs):
            part, own = leg_part(variant.body, length), [leg == length for leg in variant.legs]
            names = [foot if own[c] else f"{part}.{c}" for c, foot in enumerate(self.feet)]
            bottom = self._corners(names, variant.body + length)
            module = self._k(self._lowest.height - self._cut + length)
            self._stretch(part, module, bottom, top).add_panels(self._metres, 0)
            for group in lattice.members.keys() - self.parts.keys():
                lattice.members[group] = [m for m in lattice.members[group] if own[self._corner(m)]]
            self._claim(part)
        lattice.faces = faces
        lattice.add_faces(self.feet, top)

    def _corner(self, member: tuple[str, str]) -> int:
        one, other = map(self.lattice.start_point, member)
        x, y = (1 if one[axis] + other[axis] > 0 else -1 for axis in (0, 1))
        return CORNER_SIGNS.index((x, y))


def _bracing(module: ModuleEntry) -> Bracing:
    return choose_bracing(module, None, PATTERNS)
