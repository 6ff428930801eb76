"""The variants of a family that are checked, and the few that stand for them in the search."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from towerray.files.faults import Faults
from towerray.model.family import Family, Part, Variant
from towerray.towers.extensions import COMMON, ExtendedTower, body_part, leg_part
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import Lattice, WindFace, blend
from towerray.towers.schema import TowerEntry

SHORTEST_LEG = 0.15  # times the base width: a shorter K is too flat to brace anything
APART = 3.0  # times a tower's greatest reach, between the towers of the family's own model


def as_basic_tower(tower: TowerEntry, faults: Faults) -> TowerEntry:
    """Make the lowest module a K, the only pattern whose corners can differ in length."""
    lowest, key = tower.modules[0], ("tower", "leg_extensions")
    if tower.body_cut:  # a body is cut from above the legs, so they must be parts of their own
        tower = tower.model_copy(update={"leg_extensions": tower.leg_extensions or {0.0: 1.0}})
        key = ("tower", "body_extensions")
    if panel_type(lowest.type).form != "body":
        faults.add(
            ("tower", "modules", 0), "extensions need a body to continue; put one under this"
        )
    if lowest.min_elevation:
        remedy = "put a module under this one, or remove the bounds"
        cause = "extensions hang from this level, so it cannot move"
        faults.add(("tower", "modules", 0, "min_elevation"), f"{cause}; {remedy}")
    if not tower.leg_extensions:
        return tower
    least = SHORTEST_LEG * max(tower.base.width) - lowest.height
    shortest = tower.shortest_extension
    if shortest < least:
        taken = f"{shortest:g}"
        if tower.body_cut:
            taken += ", with the shortest leg,"
        cause = f"{taken} leaves too little of the lowest module, which is {lowest.height:g}"
        faults.add(key, f"{cause} high; give at least {least:.3g}, or make that module higher")
    if (lowest.panels or 1) > 1 or len(tower.modules) < 2:
        remedy = "put a module such as {type: k, height: 4} under it"
        faults.add(key, f"the legs replace the lowest module, which must be one panel; {remedy}")
    changes: dict[str, object] = {"plan": "diamond", "side_type": None, "side_parts": None}
    if lowest.type != "k":
        changes |= {"type": "k", "parts": 2, "hip": None, "staggered": False, "sections": {}}
        faults.notes.append(
            f"The lowest module is a k, not {lowest.type!r}, so its legs can differ."
        )
    modules = [lowest.model_copy(update=changes), *tower.modules[1:]]
    return tower.model_copy(update={"modules": modules})


def group_aliases(tower: TowerEntry, lattice: Lattice) -> dict[str, list[str]]:
    """Return the groups that each name stands for. The lowest module's cover the extensions too."""
    aliases = {group: [group] for group in lattice.members}
    labels = {tower.label(number) for number in range(1, len(tower.modules) + 1)}
    for group in lattice.members:
        place = lattice.places[group]
        if place.module not in labels:
            aliases.setdefault(f"{tower.label(1)}.{place.kind}", []).append(group)
    return aliases


def usual_variants(tower: TowerEntry) -> list[Variant]:
    """For each body: level legs of each length, one odd leg at each corner, and a slope."""
    bodies, legs = (sorted(given, key=abs) for given in _extensions(tower))
    variants = []
    for body in bodies:
        variants += [Variant(body, (leg,) * 4) for leg in legs]
        for (odd, usual), corner in product([(min, max), (max, min)], range(4)):
            lengths = [usual(legs)] * 4
            lengths[corner] = odd(legs)
            variants.append(Variant(body, tuple(lengths)))
        variants += _slopes(body, legs)
    return list(dict.fromkeys(variants))


def _extensions(tower: TowerEntry) -> tuple[dict[float, float], dict[float, float]]:
    """The bodies and the legs, each with its share of those used."""
    bodies, legs = (
        {height + 0.0: count / sum(given.values()) for height, count in given.items()}
        for given in (tower.body_extensions or {0: 1}, tower.leg_extensions or {0: 1})
    )
    return bodies, legs


def _slopes(body: float, legs: list[float]) -> Iterator[Variant]:
    """The fewest variants that hold every length of leg, each falling along a diagonal."""
    for first in range(0, len(legs), 4):
        low, second, third, high = sorted((sorted(legs)[first : first + 4] * 4)[:4])
        yield Variant(body, (high, second, low, third))


class SideBySide:
    """The family's own model: its sloping variants in a row along x, the tallest first.

    The nodes of each but the first begin with one of the `prefixes`.
    """

    def __init__(self, tower: TowerEntry, basic: Lattice, metres: float) -> None:
        self._tower, (bodies, legs) = tower, _extensions(tower)
        self._leading = [v for b in sorted(bodies) for v in _slopes(b, list(legs))][::-1]
        towers = [ExtendedTower(tower, basic, variant, metres) for variant in self._leading]
        self.prefixes = [f"{number}:" for number in range(2, len(towers) + 1)]
        self.lattice = replace(
            basic, nodes={}, members={}, places={}, crossings=[], faces=[], staggered=set()
        )
        self.feet: list[str] = []
        self.parts: dict[str, str] = {}
        tallest = towers[0].lattice
        reach = max(abs(tallest.start_point(node)[0]) for node in tallest.nodes)
        for i, (prefix, one) in enumerate(zip(["", *self.prefixes], towers, strict=True)):
            self._add(one, prefix, float(np.ceil(2 * APART * reach)) * i)

    def _add(self, tower: ExtendedTower, prefix: str, shift: float) -> None:
        whole, own = self.lattice, tower.lattice
        for node, (x, y, z) in own.nodes.items():
            whole.nodes[prefix + node] = [blend((1, x), (shift, {"": 1})), y, z]
        for group, members in own.members.items():
            whole.members.setdefault(group, []).extend((prefix + a, prefix + b) for a, b in members)
        whole.crossings += [[(prefix + a, prefix + b) for a, b in pair] for pair in own.crossings]
        whole.faces += [
            WindFace(axis, *([prefix + node for node in side] for side in sides))
            for axis, *sides in own.faces
        ]
        whole.places |= own.places
        whole.staggered |= own.staggered
        self.feet += [prefix + foot for foot in tower.feet]
        self.parts |= tower.parts

    def family(self) -> Family:
        """Describe the family. Its bodies and legs are taken to be chosen independently."""
        bodies, legs = _extensions(self._tower)
        used = {COMMON: 1.0}
        for body, share in sorted(bodies.items()):
            used[body_part(body)] = share
            used |= {leg_part(body, leg): 4 * share * legs[leg] for leg in sorted(legs)}
        modelled = Counter({COMMON: len(self._leading)})
        for body, lengths in self._leading:
            modelled.update([body_part(body), *(leg_part(body, leg) for leg in lengths)])
        owners = [self.parts[group] for group in self.lattice.members]
        parts = {}
        for name, count in used.items():
            groups = tuple(group for group, part in enumerate(owners) if part == name)
            if groups:
                parts[name] = Part(groups, modelled[name], count)
        usage = np.array([used[part] / modelled[part] for part in owners])
        return Family(tuple(usual_variants(self._tower)), parts, usage)
