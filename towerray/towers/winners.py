"""Makes an exported design, to which extensions were added, the basic tower of a family.

Its `start` is that of a single tower, whose lowest level could move. A family's cannot.
"""

from collections.abc import Collection
from typing import Any

import numpy as np

from towerray.files.expressions import CONSTANT
from towerray.files.faults import Faults
from towerray.towers.body import panels_per_group
from towerray.towers.family import SHORTEST_LEG
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import rounded
from towerray.towers.refusals import checked_bracing
from towerray.towers.schema import ModuleEntry, TowerEntry
from towerray.towers.shape import TowerShape, bend_levels

FOOT_HEIGHT = 0.85  # times the base width
TALLEST_FOOT = 1.6  # times the wanted height; a taller module is cut in two
FOOT = "extension-foot"


def ready_for_extensions(
    tower: TowerEntry, metres: float, loaded_nodes: Collection[str], faults: Faults
) -> TowerEntry:
    """Write the start's heights into the modules, and give the extensions a foot to hang from."""
    if not (tower.is_family and tower.start):
        return tower
    trial = Faults(faults.source)  # compiling finds the tower's faults again, and reports them
    checked_bracing(tower, trial)
    if trial.found:
        return tower
    single = TowerShape(tower, metres, loaded_nodes, trial)
    if trial.found or tower.start.keys() - single.variables.keys():
        return tower
    family = TowerShape(tower, metres, {*loaded_nodes, f"L{tower.tag(1)}.0"}, trial)
    if tower.start.keys() <= family.variables.keys() and not _needs_foot(tower):
        return tower  # such as the winner of a family, whose start is no single tower's
    started = _at_its_start(tower, single, metres)
    if _needs_foot(started):
        faults.notes.append("The lowest panels are replaced by one k, to carry the extensions.")
        return _on_a_foot(started)
    return started


def _at_its_start(tower: TowerEntry, shape: TowerShape, metres: float) -> TowerEntry:
    """The tower with each module as high as its `start` makes it."""
    values = shape.starts | tower.start | {CONSTANT: 1.0}
    elevations = [
        sum(factor * values[name] for name, factor in level.elevation.items())
        for level in shape.levels
    ]
    heights = np.diff(elevations).tolist()
    modules = [_of_height(m, h, metres) for m, h in zip(tower.modules, heights, strict=True)]
    start = {name: value for name, value in tower.start.items() if name[0] not in "hz"}
    return tower.model_copy(update={"modules": modules, "start": start})


def _needs_foot(tower: TowerEntry) -> bool:
    lowest = tower.modules[0]
    if panel_type(lowest.type).form != "body":
        return False
    has_panels = (tower.leg_extensions or tower.body_cut) and (lowest.panels or 1) > 1
    return bool(has_panels or lowest.min_elevation or _can_merge(tower))


def _can_merge(tower: TowerEntry) -> bool:
    """Whether the lowest module is too low for the shortest leg, and may join the next."""
    if (
        not (tower.leg_extensions or tower.body_cut)
        or len(tower.modules) < 2
        or 1 in bend_levels(tower)
    ):
        return False
    lowest, second = tower.modules[:2]
    least = SHORTEST_LEG * max(tower.base.width) - tower.shortest_extension
    return lowest.height < least and panel_type(second.type).form == "body"


def _merged(tower: TowerEntry) -> TowerEntry:
    """The tower without its lowest module, whose height the next one takes."""
    lowest, second, *others = tower.modules
    keys = {"height": lowest.height + second.height, "min_height": None, "max_height": None}
    modules = [second.model_copy(update=keys), *others]
    bends = [level - 1 for level in tower.bends or ()]
    return tower.model_copy(update={"modules": modules, "bends": bends})


def _of_height(module: ModuleEntry, height: float, metres: float) -> ModuleEntry:
    """The module at another height, with the same groups."""
    height = rounded(height)
    keys: dict[str, Any] = {"height": height}
    if panel_type(module.type).pattern and (module.panels or 1) > 1:
        keys["panels_per_group"] = panels_per_group(module, metres)
    if module.min_height and module.min_height == module.max_height:
        keys |= {"min_height": height, "max_height": height}
    elif module.min_height and height < module.min_height:  # by the rounding of a sum
        keys["min_height"] = height
    elif module.max_height and height > module.max_height:
        keys["max_height"] = height
    return module.model_copy(update=keys)


def _on_a_foot(tower: TowerEntry) -> TowerEntry:
    """Turn the lowest module, or the lower part of it, into one K."""
    named = [m.model_copy(update={"name": tower.label(i)}) for i, m in enumerate(tower.modules, 1)]
    tower = tower.model_copy(update={"modules": named})
    while _can_merge(tower):
        tower = _merged(tower)
    named = tower.modules
    lowest, base = named[0], max(tower.base.width)
    shortest = tower.shortest_extension
    height = rounded(max(FOOT_HEIGHT * base, 2 * SHORTEST_LEG * base - shortest))
    # Its groups change, so all its panels start from the sections of the lowest.
    sections = {name.rpartition(".")[2]: text for name, text in reversed(lowest.sections.items())}
    if lowest.height <= TALLEST_FOOT * height and not lowest.min_elevation:
        keys = lowest.model_dump(include={"name", "height", "width", "min_width", "max_width"})
        foot = _foot({key: value for key, value in keys.items() if value}, sections)
        return tower.model_copy(update={"modules": [foot, *named[1:]]})
    height = min(height, rounded(lowest.height / TALLEST_FOOT))
    rest = lowest.height - height
    panels = max(round((lowest.panels or 1) * rest / lowest.height), min(lowest.panels or 1, 2))
    keys = {"height": rest, "panels": panels, "sections": sections}
    above = lowest.model_copy(update=keys | {"min_height": None, "max_height": None})
    modules = [_foot({"name": FOOT, "height": height}, sections), above, *named[1:]]
    bends = tower.bends
    if bends is None:
        bends = list(range(1, len(named)))
    return tower.model_copy(update={"modules": modules, "bends": [level + 1 for level in bends]})


def _foot(keys: dict[str, Any], sections: dict[str, str]) -> ModuleEntry:
    kept = {part: text for part, text in sections.items() if part in ("leg", "diagonal")}
    return ModuleEntry.model_construct(type="k", parts=2, sections=kept, **keys)
