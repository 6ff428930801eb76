"""Expands a `tower:` entry to the nodes, groups and limits of the `truss:` form."""

import re
from collections.abc import Collection
from fnmatch import fnmatchcase
from itertools import product
from typing import Any, NamedTuple

from towerray.files.faults import Faults, Key
from towerray.files.group_names import OptionKeys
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


class ExpandedTower(NamedTuple):
    """A tower's lattice, with what else the `truss:` form says of it."""

    groups: dict[str, dict[str, Any]]  # the options of each
    variables: dict[str, dict[str, float]]
    limits: dict[str, dict[str, Any]]
    feet: list[str]
    clearances: list[dict[str, Any]]
    keys: OptionKeys  # where the file gives each group's options
    lattice: Lattice
    family: Family | None = None
    copies: tuple[str, ...] = ()  # the prefixes of the further towers in a family's own model


def expand_tower(
    tower: TowerEntry, context: Context, faults: Faults, variant: Variant | None = None
) -> ExpandedTower | None:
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
        lattice, feet = extended.lattice, extended.feet
    elif tower.is_family:
        row = SideBySide(tower, lattice, context.metres)
        lattice, feet = row.lattice, row.feet
    groups = _GatheredOptions(tower, lattice, context, faults, is_whole=variant is None)
    expanded = ExpandedTower(
        groups.options,
        _with_starts(shape.variables, tower.start, faults),
        shape.limits,
        feet,
        _clearances(tower.clearance, lattice, faults),
        groups.keys,
        lattice,
    )
    if row:
        return expanded._replace(family=row.family(), copies=tuple(row.prefixes))
    return expanded


def _with_starts(
    variables: dict[str, dict[str, float]], starts: dict[str, float], faults: Faults
) -> dict[str, dict[str, float]]:
    """The modules' own dimensions have spaced the panels, so these move no node along its bar."""
    for name, start in starts.items():
        if name not in variables:
            faults.unknown(("tower", "start", name), "variable", name, variables)
            continue
        entry = variables[name]
        if not entry["min"] <= start <= entry["max"]:
            cause = f"{start:g} is outside {entry['min']:g} to {entry['max']:g}"
            faults.add(("tower", "start", name), f"{cause}; move it, or widen the bounds")
        else:
            entry["start"] = start
    return variables


class _GatheredOptions:
    """Gathers each group's `options` from the lattice and the file, with their `keys` in the file.

    One variant of a family is not whole: it lacks some of the groups that the file names.
    """

    def __init__(
        self, tower: TowerEntry, lattice: Lattice, context: Context, faults: Faults, is_whole: bool
    ) -> None:
        self._tower, self._faults, self._is_whole = tower, faults, is_whole
        self._aliases = group_aliases(tower, lattice)
        self.keys: OptionKeys = {}
        self.options: dict[str, dict[str, Any]] = {
            name: {"role": lattice.places[name].role} for name in lattice.members
        }
        # The rule sets that know bolted crossings are those that know how a leg is braced.
        if context.needs_crossings:
            for name in lattice.staggered:
                self.options[name]["bracing"] = "staggered"
            for name in lattice.runs & self.options.keys():
                self.options[name]["pinned_runs"] = True
        self._add_options()
        self._add_sections()

    def _add_options(self) -> None:
        """Apply `tower.groups`. A later pattern overrides an earlier one, key by key."""
        for pattern, given in self._tower.groups.items():
            key: Key = ("tower", "groups", pattern)
            matches = [alias for alias in self._aliases if fnmatchcase(alias, pattern)]
            if not matches:
                self._refuse(key, pattern, self._aliases)
            for option, value in given:
                if value is not None:
                    self._set(matches, option, value, (*key, option))

    def _add_sections(self) -> None:
        """Apply each module's `sections`. A name without its panel reaches every panel."""
        for i, module in enumerate(self._tower.modules):
            prefix = f"{self._tower.label(i + 1)}."
            for name, section in module.sections.items():
                key = ("tower", "modules", i, "sections", name)
                own = [alias for alias in self._aliases if alias.startswith(prefix)]
                in_any_panel = re.compile(rf"{re.escape(prefix)}(p\d+\.)?{re.escape(name)}")
                matches = list(filter(in_any_panel.fullmatch, own))
                if not matches:
                    self._refuse(key, name, [alias.removeprefix(prefix) for alias in own])
                self._set(matches, "section", section, key)

    def _set(self, aliases: list[str], option: str, value: Any, key: Key) -> None:
        for alias in aliases:
            for group in self._aliases[alias]:
                self.options[group][option] = value
                self.keys[group, option] = key

    def _refuse(self, key: Key, name: str, valid: Collection[str]) -> None:
        if self._is_whole:
            self._faults.unknown(key, "group", name, valid)


def _clearances(given: Clearances | None, lattice: Lattice, faults: Faults) -> list[dict[str, Any]]:
    """Put each of the tower's clearances at every arm's tip."""
    if not given:
        return []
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
