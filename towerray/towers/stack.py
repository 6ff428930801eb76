"""The panel types, and how they are stacked.

A panel owns the members of its top level and none of its bottom level, so no two panels can put a
member in the same place, whether or not the edges between them are split.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from towerray.towers import body
from towerray.towers.arms import arm_panel
from towerray.towers.lattice import Lattice, Level, Panel, PanelSpec

GROUP_ROLES = {
    **dict.fromkeys(("leg", "chord"), "leg"),
    **dict.fromkeys(("diagonal", "horizontal", "frame", "tie"), "bracing"),
    **dict.fromkeys(("redundant", "hip", "plan", "plan-tie", "strut", "lacing"), "redundant"),
}


@dataclass(frozen=True)
class PanelType:
    """One kind of panel: the function that builds it, and the names of its groups."""

    build: Callable[[Panel], None]
    groups: tuple[str, ...]
    open_top: bool = False  # no member joins its top corners
    has_arms: bool = False
    apexes: int = 0  # a panel with any ends the tower, and has no top level


_ARM_GROUPS = ("leg", "diagonal", "chord", "strut", "lacing", "tie")

PANEL_TYPES = {
    "k": PanelType(
        body.k_panel, ("leg", "diagonal", "horizontal", "redundant", "hip", "plan", "plan-tie")
    ),
    "braced-x": PanelType(
        body.braced_x_panel, ("leg", "diagonal", "redundant", "hip", "plan-tie"), open_top=True
    ),
    "x": PanelType(body.x_panel, ("leg", "diagonal"), open_top=True),
    "super-x": PanelType(body.super_x_panel, ("leg", "diagonal", "frame")),
    "short-arm": PanelType(partial(arm_panel, bays=2), _ARM_GROUPS, has_arms=True),
    "long-arm": PanelType(partial(arm_panel, bays=3), _ARM_GROUPS, has_arms=True),
    "super-lambda": PanelType(body.super_lambda_panel, ("leg", "diagonal", "frame")),
    "peak": PanelType(body.peak_panel, ("leg",), apexes=1),
    "twin-peak": PanelType(body.twin_peak_panel, ("leg", "diagonal", "tie"), apexes=2),
}


def build_lattice(modules: Sequence[PanelSpec], levels: Sequence[Level]) -> Lattice:
    """Stack the panels from the ground up, and return their nodes and members.

    `levels` has one entry more than `modules`. Of the level atop a peak only the elevation counts.
    """
    lattice = Lattice()
    lattice.add_level(0, levels[0])
    for number, module in enumerate(modules, 1):
        elevations = (levels[number - 1].elevation, levels[number].elevation)
        kind, panel = PANEL_TYPES[module.type], Panel(lattice, module, number, elevations)
        if not kind.apexes:
            lattice.add_level(number, levels[number])
        for group in kind.groups:
            lattice.members[panel.name(group)] = []
        kind.build(panel)
        if kind.open_top and number < len(modules) and _needs_frame(modules[number]):
            body.top_frame(panel, "frame")
        elif kind.open_top and module.horizontal:
            panel.ring("horizontal", panel.top)
    lattice.roles = {name: GROUP_ROLES[name.partition(".")[2]] for name in lattice.members}
    return lattice


def _needs_frame(module: PanelSpec) -> bool:
    """Arm chords and the legs of a peak push sideways on the corners that they stand on."""
    return PANEL_TYPES[module.type].has_arms or PANEL_TYPES[module.type].apexes > 0
