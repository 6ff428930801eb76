"""Cuts a tower into zones: what the layout search may restack, and what it must keep."""

from collections.abc import Iterator
from fnmatch import fnmatchcase
from typing import Literal, NamedTuple

from towerray.problem.schema import ProblemFile
from towerray.towers.elevations import node_owners
from towerray.towers.kinds import GROUP_ROLES, panel_type
from towerray.towers.schema import TowerEntry

# What a user says of buckling lengths or ties holds for the pattern that they had in mind.
PATTERN_BOUND = {"buckling_lengths", "tension_only"}

Kind = Literal["stretch", "arm", "peak", "kept"]


class Zone(NamedTuple):
    """Some of the file's modules. In any layout, the zone's top module has its `label`."""

    kind: Kind
    modules: range  # counted from 0
    label: str
    patterns: tuple[str, ...] | None  # to choose from; None for all
    keeps_top: bool  # a load or a limit names its top level, so it cannot be left out


def zones_of(tower: TowerEntry, file: ProblemFile) -> list[Zone]:
    """Cut the file's `tower` into zones, from the ground up."""
    named = file.loaded_nodes
    named |= {node for limit in file.displacement_limits for node in limit.nodes or ()}
    owners = node_owners(named)
    zones: list[Zone] = []
    for i, (module, kind) in enumerate(zip(tower.modules, _kinds(tower, owners), strict=True)):
        patterns, first = tuple(module.choose_from or ()) or None, i
        if kind == "stretch" and zones and _runs_on(zones[-1], patterns):
            first = zones.pop().modules.start
        has_bounds = module.min_width or module.max_width or module.min_elevation
        keeps_top = bool(f"L{tower.tag(i + 1)}" in owners or has_bounds)
        zones.append(Zone(kind, range(first, i + 1), tower.label(i + 1), patterns, keeps_top))
    return zones


def _runs_on(zone: Zone, patterns: tuple[str, ...] | None) -> bool:
    """Whether a zone takes in the body module above it, which may have these patterns."""
    return zone.kind == "stretch" and zone.patterns == patterns and not zone.keeps_top


def _kinds(tower: TowerEntry, owners: set[str]) -> Iterator[Kind]:
    bound = [
        pattern
        for pattern, given in tower.groups.items()
        if given.model_dump(include=PATTERN_BOUND, exclude_none=True)
    ]
    kinds: dict[str, Kind] = {"body": "stretch", "arm": "arm", "peak": "peak", "twin-peak": "peak"}
    for i, module in enumerate(tower.modules):
        label = tower.label(i + 1)
        is_bound = any(
            pattern.startswith(f"{label}.") or fnmatchcase(f"{label}.{part}", pattern)
            for pattern in bound
            for part in GROUP_ROLES
        )
        is_kept = module.pinned or is_bound or label in owners or (i == 0 and tower.is_family)
        if is_kept:
            yield "kept"
        else:
            yield kinds.get(panel_type(module.type).form, "kept")
