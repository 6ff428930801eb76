"""The `tower:` form: the stacks it refuses, and its expansion to a truss."""

from collections.abc import Collection
from typing import Any, NamedTuple

from towerray.reading.expressions import linear_text
from towerray.reading.faults import Faults, Key
from towerray.reading.group_names import OptionKeys, matching_groups
from towerray.towers.schema import ClearanceEntry, TowerEntry
from towerray.towers.shape import TowerShape, start_widths
from towerray.towers.stack import PANEL_TYPES, Lattice, PanelSpec, build_lattice

_ARM_GROUPS = ("chord", "strut", "lacing", "tie")


class Context(NamedTuple):
    """What the rest of the file asks of the tower."""

    metres: float
    loaded_nodes: Collection[str]
    needs_crossings: bool
    needs_faces: bool


class Expansion(NamedTuple):
    """A tower in the `truss:` form, the file's key for each group option, and the lattice."""

    truss: dict[str, Any]
    keys: OptionKeys
    lattice: Lattice


def expand_tower(tower: TowerEntry, context: Context, faults: Faults) -> Expansion | None:
    """Turn a `tower:` entry into the `truss:` form.

    Mistakes are added to `faults`. Returns None if they leave no tower to build.
    """
    faults_before = len(faults.found)
    _check_bends(tower, faults)
    widths = start_widths(tower)
    for i in range(len(tower.modules)):
        for key, message in _module_faults(tower, i, widths).items():
            faults.add(("tower", "modules", i, key), message)
    if len(faults.found) > faults_before:
        return None
    shape = TowerShape(tower, context.metres, context.loaded_nodes, faults)
    if len(faults.found) > faults_before:
        return None
    modules = [
        PanelSpec(
            m.type,
            m.arm or 0.0,
            ("right", "left") if m.sides in (None, "both") else (str(m.sides),),
            m.horizontal,
        )
        for m in tower.modules
    ]
    lattice = build_lattice(modules, shape.levels)
    groups: dict[str, dict[str, Any]] = {
        name: {"role": lattice.roles[name], "members": members}
        for name, members in lattice.members.items()
    }
    keys = _place_options(tower, groups, faults) | _place_sections(tower, groups, faults)
    optional = {
        "derived": shape.derived,
        "limits": shape.limits,
        "crossings": context.needs_crossings and tower.bolted_crossings and lattice.crossings,
        "clearances": tower.clearance and _clearances(tower.clearance, lattice, faults),
        "faces": context.needs_faces and [face._asdict() for face in lattice.faces],
    }
    truss = {
        "variables": shape.variables,
        "nodes": {node: list(map(linear_text, lattice.point(node))) for node in lattice.nodes},
        "supports": dict.fromkeys(lattice.corners(0), "xyz"),
        "groups": groups,
    }
    return Expansion(truss | {key: part for key, part in optional.items() if part}, keys, lattice)


def _check_bends(tower: TowerEntry, faults: Faults) -> None:
    for i, level in enumerate(tower.bends or ()):
        if not 0 < level < len(tower.modules):
            levels = f"level n is the top of module n, and there are {len(tower.modules)} modules"
            faults.add(("tower", "bends", i), f"{level} is not between two modules; {levels}")


def _module_faults(tower: TowerEntry, i: int, widths: list[list[float]]) -> dict[str, str]:
    """Return what is wrong with panel `i`, counted from zero, as key -> message."""
    module, found = tower.modules[i], {}
    kind, name = PANEL_TYPES[module.type], repr(module.type)
    if kind.apexes and i < len(tower.modules) - 1:
        found["type"] = f"a {name} ends in a point, so nothing can stand on it; make it the last"
    for key in ("width", "min_width", "max_width"):
        if kind.apexes and getattr(module, key):
            found[key] = f"a {name} ends in a point and has no width; remove this key"
    if module.horizontal and kind.apexes:
        found["horizontal"] = f"a {name} ends in a point and has no top edge; remove this key"
    if module.sides and not kind.has_arms:
        found["sides"] = f"{name} has no arms; use short-arm or long-arm, or remove this"
    if not kind.has_arms and kind.apexes < 2:
        if module.arm:
            found["arm"] = f"{name} has no arms; use short-arm or long-arm, or remove this"
        return found
    if i == 0 and kind.has_arms:
        found["type"] = f"the tips of {name} would lie on the ground; put a module under it"
    half_width = max(widths[i][0], widths[i + 1][0]) / 2
    if module.arm is None:
        found["arm"] = "this key is missing; give the distance from the tower's axis to the tip"
    elif kind.has_arms and module.arm <= half_width:
        cause = f"{module.arm:g} ends inside the body, since it is measured from the tower's axis"
        found["arm"] = f"{cause}; give more than {half_width:g}"
    return found


def _place_sections(
    tower: TowerEntry, groups: dict[str, dict[str, Any]], faults: Faults
) -> OptionKeys:
    """Copy each panel's start sections into `groups`, and return where the file gives them."""
    keys: OptionKeys = {}
    for i, module in enumerate(tower.modules):
        prefix = f"m{i + 1}."
        for name, section in module.sections.items():
            key = ("tower", "modules", i, "sections", name)
            if prefix + name in groups:
                groups[prefix + name]["section"], keys[prefix + name, "section"] = section, key
            else:
                own = [group.removeprefix(prefix) for group in groups if group.startswith(prefix)]
                faults.unknown(key, "group", name, own)
    return keys


def _place_options(
    tower: TowerEntry, groups: dict[str, dict[str, Any]], faults: Faults
) -> OptionKeys:
    """Copy the options of `tower.groups` into `groups`, and return where the file gives them.

    A later pattern overrides an earlier one, key by key.
    """
    keys: OptionKeys = {}
    for pattern, options in tower.groups.items():
        key: Key = ("tower", "groups", pattern)
        for name in matching_groups(pattern, groups, key, faults):
            for option, value in options.model_dump(exclude_none=True).items():
                groups[name][option], keys[name, option] = value, (*key, option)
    return keys


def _clearances(entry: ClearanceEntry, lattice: Lattice, faults: Faults) -> list[dict[str, Any]]:
    if not lattice.arm_tips:
        faults.add(("tower", "clearance"), "this tower has no arm; add one, or remove this key")
    clearances = []
    for tip in lattice.arm_tips:
        clearances.append({"node": tip, **entry.model_dump()})
        if not entry.drop:  # the conductor is then taken at the very tip of its own arm
            clearances[-1]["ignore"] = [f"{tip.partition('.')[0]}.{name}" for name in _ARM_GROUPS]
    return clearances
