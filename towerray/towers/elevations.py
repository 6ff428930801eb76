"""The elevation of each level of a tower, in terms of its variables.

Some levels are pinned: they stay in place, or have an elevation variable of their own. Between two
of them, one module takes the height that the others leave.
"""

from collections.abc import Collection
from itertools import accumulate, pairwise

from towerray.files.expressions import CONSTANT
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import Terms, blend, rounded
from towerray.towers.schema import HeightBounds, TowerEntry
from towerray.towers.variables import VariableSet

LEAST_STRETCH = 0.5  # times their start, for modules that change in proportion


def start_elevations(tower: TowerEntry) -> list[float]:
    """Return the elevation of each level in the start design, from the ground up."""
    return [0.0, *accumulate(module.height for module in tower.modules)]


def node_owners(nodes: Collection[str]) -> set[str]:
    """Return the levels (`L3`) and modules that nodes belong to. An arm's tip belongs to none."""
    return {node.partition(".")[0] for node in nodes if not node.endswith(("left", "right"))}


def pinned_levels(tower: TowerEntry, loaded_nodes: Collection[str]) -> list[int]:
    """Return the ground, the top, and the levels of arms, loads and bounded elevations."""
    owners = node_owners(loaded_nodes)
    pinned = {0, len(tower.modules)}
    for level, module in enumerate(tower.modules):
        form = panel_type(module.type).form
        if form == "arm" or f"L{tower.tag(level)}" in owners:
            pinned.add(level)
        has_raised_tip = module.level_top or module.rise
        if form in ("fork", "bridge") or has_raised_tip or tower.label(level + 1) in owners:
            pinned |= {level, level + 1}
        if module.min_elevation:
            pinned.add(level + 1)
    return sorted(pinned)


def free_elevations(
    tower: TowerEntry, loaded_nodes: Collection[str], variables: VariableSet
) -> list[Terms]:
    """Return the elevation of each level, and add the variables and limits that they need."""
    starts = start_elevations(tower)
    elevations: list[Terms] = [{CONSTANT: start} for start in starts]
    for level, module in enumerate(tower.modules, 1):
        if module.min_elevation and module.max_elevation:
            name, bounds = f"z{tower.tag(level)}", (module.min_elevation, module.max_elevation)
            variables.add(level, "elevation", name, rounded(starts[level]), *bounds)
            elevations[level] = {name: 1.0}
    for low, high in pairwise(pinned_levels(tower, loaded_nodes)):
        distance = blend((1, elevations[high]), (-1, elevations[low]))
        heights = _free_heights(tower, range(low + 1, high + 1), distance, variables)
        if heights:
            for level in range(low + 1, high):
                elevations[level] = blend((1, elevations[level - 1]), (1, heights[level]))
    return elevations


def _free_heights(
    tower: TowerEntry, numbers: range, distance: Terms, variables: VariableSet
) -> dict[int, Terms]:
    """Return the heights of the modules between two pinned levels, or {} if none can change.

    `distance` is that between those levels. The module with the widest range takes what the others
    leave, so its bounds become limits.
    """
    moving = bool(distance.keys() - {CONSTANT})
    modules = {number: tower.modules[number - 1] for number in numbers}
    bounds = tower.height_bounds or HeightBounds(min_factor=1, max_factor=1)
    ranges = {}
    for number, module in modules.items():
        start = module.height
        lower = module.min_height or min(start, rounded(bounds.min_factor * start))
        upper = module.max_height or max(start, rounded(bounds.max_factor * start))
        variables.check_range(number, "height", start, lower, upper)
        if rounded(lower) < rounded(upper):
            ranges[number] = {"start": start, "min": lower, "max": upper}
    if moving and not ranges:
        return _in_proportion(tower, numbers, distance, variables)
    if len(ranges) < 2 and not moving:
        if ranges and not tower.height_bounds:
            (number,) = ranges
            cause = "this height cannot change alone, since the attachments stay in place"
            remedy = "give bounds to another module between the same two attachments"
            variables.faults.add(("tower", "modules", number - 1), f"{cause}; {remedy}")
        return {}
    last = max(ranges, key=lambda number: ranges[number]["max"] - ranges[number]["min"])
    rest = ranges.pop(last)
    names = {number: f"h{tower.tag(number)}" for number in ranges}
    variables.free |= {names[number]: entry for number, entry in ranges.items()}
    heights = {number: {CONSTANT: module.height} for number, module in modules.items()}
    heights |= {number: {name: 1.0} for number, name in names.items()}
    if moving:
        heights[last] = blend((1, distance), *((-1, heights[n]) for n in modules if n != last))
    else:
        total = rest["start"] + sum(entry["start"] for entry in ranges.values())
        heights[last] = blend((total, {CONSTANT: 1}), *((-1, heights[n]) for n in ranges))
    variables.limit(f"min_height of module {last}", {CONSTANT: rest["min"]}, heights[last])
    variables.limit(f"max_height of module {last}", heights[last], {CONSTANT: rest["max"]})
    return heights


def _in_proportion(
    tower: TowerEntry, numbers: range, total: Terms, variables: VariableSet
) -> dict[int, Terms]:
    """Body modules without a range of their own share a change of height by their starts."""
    modules = {number: tower.modules[number - 1] for number in numbers}
    if any(panel_type(module.type).form != "body" for module in modules.values()):
        cause = "an elevation moves beside this module, and no height can follow it"
        remedy = "give the tower `height_bounds`, or a module here `min_height` and `max_height`"
        variables.faults.add(("tower", "modules", numbers[-1] - 1), f"{cause}; {remedy}")
    start = sum(module.height for module in modules.values())
    variables.limit(f"min_height of module {numbers[-1]}", {CONSTANT: LEAST_STRETCH * start}, total)
    return {number: blend((module.height / start, total)) for number, module in modules.items()}
