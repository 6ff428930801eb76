"""The `tower:` form: the stacks it refuses, and its expansion to a truss."""

import re
from collections.abc import Collection
from itertools import product
from typing import Any, NamedTuple

from towerray.files.expressions import linear_text
from towerray.files.faults import Faults, Key
from towerray.files.group_names import OptionKeys, matching_groups
from towerray.model.family import Family, Variant
from towerray.towers.extensions import ExtendedTower
from towerray.towers.family import SideBySide, as_basic_tower, group_aliases
from towerray.towers.lattice import Lattice
from towerray.towers.refusals import checked_bracing, warn_of_ignored_widths
from towerray.towers.schema import Clearances, TowerEntry
from towerray.towers.shape import TowerShape
from towerray.towers.stack import build_lattice


class Context(NamedTuple):
    """What the rest of the file asks of the tower."""

    metres: float
    loaded_nodes: Collection[str]
    needs_crossings: bool
    needs_faces: bool
    has_clearances: bool = False  # of a line


class Expansion(NamedTuple):
    """A tower in the `truss:` form, the file's key for each group option, and the lattice."""

    truss: dict[str, Any]
    keys: OptionKeys
    lattice: Lattice
    family: Family | None = None
    copies: tuple[str, ...] = ()  # the prefixes of the further towers in a family's own model


def expand_tower(
    tower: TowerEntry, context: Context, faults: Faults, variant: Variant | None = None
) -> Expansion | None:
    """Turn a `tower:` entry into the `truss:` form: for a family its own model, or one `variant`.

    Mistakes are added to `faults`. Returns None if they leave no tower to build.
    """
    faults_before = len(faults.found)
    if tower.is_family:  # the extensions need a fixed slope to continue
        tower = as_basic_tower(tower, faults)
        context = context._replace(loaded_nodes={*context.loaded_nodes, f"L{tower.tag(1)}.0"})
    bracing = checked_bracing(tower, faults)
    if len(faults.found) > faults_before:
        return None
    shape = TowerShape(tower, context.metres, context.loaded_nodes, faults, context.has_clearances)
    if len(faults.found) > faults_before:
        return None
    warn_of_ignored_widths(tower, faults)
    lattice = build_lattice(tower, bracing, shape, context.metres)
    feet, row = lattice.corners(0), None
    if variant:
        extended = ExtendedTower(tower, lattice, variant, context.metres)
        # The whole family has had its names checked, and a variant lacks some of them.
        lattice, feet, faults = extended.lattice, extended.feet, Faults("")
    elif tower.is_family:
        row = SideBySide(tower, lattice, context.metres)
        lattice, feet = row.lattice, row.feet
    groups: dict[str, dict[str, Any]] = {
        name: {"role": lattice.roles[name], "members": members}
        for name, members in lattice.members.items()
    }
    # The rule sets that know bolted crossings are those that know how a leg is braced.
    for name in lattice.staggered if context.needs_crossings else ():
        groups[name]["bracing"] = "staggered"
    for name in lattice.runs & groups.keys() if context.needs_crossings else ():
        groups[name]["pinned_runs"] = True
    keys = _place_options(tower, groups, faults) | _place_sections(tower, groups, faults)
    optional = {
        "derived": lattice.derived,
        "limits": shape.limits,
        "crossings": context.needs_crossings and tower.bolted_crossings and lattice.crossings,
        "clearances": tower.clearance and _clearances(tower.clearance, lattice, faults),
        "faces": context.needs_faces and [face._asdict() for face in lattice.faces],
    }
    truss = {
        "variables": _with_starts(shape.variables, tower.start, faults),
        "nodes": {node: list(map(linear_text, lattice.point(node))) for node in lattice.nodes},
        "supports": dict.fromkeys(feet, "xyz"),
        "groups": groups,
    }
    truss |= {key: part for key, part in optional.items() if part}
    if row:
        return Expansion(truss, keys, lattice, row.family(), tuple(row.prefixes))
    return Expansion(truss, keys, lattice)


def _with_starts(
    variables: dict[str, dict[str, float]], starts: dict[str, float], faults: Faults
) -> dict[str, dict[str, float]]:
    """The modules' own dimensions have spaced the panels, so these move no node along its bar."""
    for name, start in starts.items():
        if name not in variables:
            faults.unknown(("tower", "start", name), "variable", name, variables)
        elif not (entry := variables[name])["min"] <= start <= entry["max"]:
            cause = f"{start:g} is outside {entry['min']:g} to {entry['max']:g}"
            faults.add(("tower", "start", name), f"{cause}; move it, or widen the bounds")
        else:
            entry["start"] = start
    return variables


def _place_sections(
    tower: TowerEntry, groups: dict[str, dict[str, Any]], faults: Faults
) -> OptionKeys:
    """Copy each panel's start sections into `groups`, and return where the file gives them."""
    keys: OptionKeys = {}
    aliases = group_aliases(tower, groups)
    for i, module in enumerate(tower.modules):
        prefix = f"{tower.label(i + 1)}."
        own = [alias for alias in aliases if alias.startswith(prefix)] if module.sections else []
        for name, section in module.sections.items():
            key = ("tower", "modules", i, "sections", name)
            in_any_panel = re.compile(rf"{re.escape(prefix)}(p\d+\.)?{re.escape(name)}")
            matches = list(filter(in_any_panel.fullmatch, own))
            for group in (group for alias in matches for group in aliases[alias]):
                groups[group]["section"], keys[group, "section"] = section, key
            if not matches:
                faults.unknown(key, "group", name, [group.removeprefix(prefix) for group in own])
    return keys


def _place_options(
    tower: TowerEntry, groups: dict[str, dict[str, Any]], faults: Faults
) -> OptionKeys:
    """Copy the options of `tower.groups` into `groups`, and return where the file gives them.

    A later pattern overrides an earlier one, key by key.
    """
    keys: OptionKeys = {}
    aliases = group_aliases(tower, groups)
    for pattern, options in tower.groups.items():
        key: Key = ("tower", "groups", pattern)
        for name in (g for a in matching_groups(pattern, aliases, key, faults) for g in aliases[a]):
            for option, value in options.model_dump(exclude_none=True).items():
                groups[name][option], keys[name, option] = value, (*key, option)
    return keys


def _clearances(given: Clearances, lattice: Lattice, faults: Faults) -> list[dict[str, Any]]:
    if not lattice.arm_tips:
        faults.add(("tower", "clearance"), "this tower has no arm; add one, or remove this key")
    clearances = []
    entries = given if isinstance(given, list) else [given]
    usual = {"drop": max(entry.drop for entry in entries), "surface": entries is given or None}
    for tip, entry in product(lattice.arm_tips, entries):
        clearances.append({"node": tip, **usual, **entry.model_dump(exclude_unset=True)})
        if not clearances[-1]["drop"]:  # the conductor is then taken at the very tip of its own arm
            clearances[-1]["ignore"] = [g for g in lattice.own_groups[tip] if g in lattice.members]
    return clearances
