"""Stacks the modules.

A module owns the members of its top level and none of its bottom level, so no two can put a member
in the same place, whether or not the edges between them are split.
"""

from collections.abc import Sequence

from towerray.towers.arms import add_arms, add_peak, add_twin_peak
from towerray.towers.body import Stretch
from towerray.towers.bracing import Bracing
from towerray.towers.heads import Seats, add_bridge, add_fork
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import Lattice, Storey
from towerray.towers.schema import TowerEntry
from towerray.towers.shape import TowerShape


def build_lattice(
    tower: TowerEntry, bracing: Sequence[Bracing | None], shape: TowerShape, metres: float
) -> Lattice:
    """Stack the modules from the ground up, and return their nodes and members.

    `bracing` is that of each module with faces, and `metres` the size of the file's unit.
    """
    tags = {level: tower.tag(level) for level in range(len(shape.levels))}
    lattice, levels = Lattice(tags=tags, starts=shape.starts, derived=shape.derived), shape.levels
    lattice.add_level(0, levels[0])
    neighbours, panels_below = [None, *bracing, None], 0
    seats: Seats = {}
    for number, module in enumerate(tower.modules, 1):
        elevations = (levels[number - 1].elevation, levels[number].elevation)
        kind = panel_type(module.type)
        storey = Storey(
            lattice, tower.label(number), number, elevations, reaches=shape.reaches[number]
        )
        if not kind.apexes:
            lattice.add_level(number, levels[number])
        below, own, above = neighbours[number - 1 : number + 2]
        if not own or (module.panels or 1) == 1:
            for group in kind.groups:
                storey.join(group, [])  # this fixes their order
        if own:
            stretch = Stretch(storey, module, own, below)
            stretch.add_panels(metres, panels_below)
            add_arms(storey, storey, module, metres)
            stretch.add_top(above)
            panels_below += module.panels or 1
        elif kind.form == "fork":
            seats = add_fork(storey, module, metres)
        elif kind.form == "bridge":
            seats = add_bridge(storey, module, seats, metres)
        elif kind.form == "peak":
            add_peak(storey, module, metres)
        else:
            add_twin_peak(storey, module, seats, metres)
    lattice.members = {name: members for name, members in lattice.members.items() if members}
    return lattice
