"""A layout: the panels of a tower, as plain data that a design file can hold."""

from collections.abc import Sequence
from itertools import accumulate
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field, ValidationError

from towerray.errors import InputError
from towerray.files.fields import Entry
from towerray.model import Floats, Problem
from towerray.problem.layouts.zones import Zone
from towerray.towers import rounded
from towerray.towers.schema import TowerEntry, level_tag
from towerray.towers.shape import bend_levels, start_widths

DIGITS = 4  # of a metre, in a layout's heights and widths


class Module(Entry):
    """The keys of a module that a layout may set. They mean what they do in a problem file."""

    model_config = ConfigDict(frozen=True)

    name: str
    type: str
    height: float = Field(gt=0)
    width: tuple[float, float] = (0, 0)  # at its top, across and along the line
    bend: bool = False  # at its top
    parts: int | None = None
    panels: int | None = None
    hip: bool | None = None
    plan: str | None = None
    horizontal: bool = False
    staggered: bool = False
    struts: bool = False
    side_type: str | None = None
    side_parts: int | None = None
    panels_per_group: int | None = None
    bays: int | None = None
    body: str | None = None
    arm: float | None = Field(default=None, gt=0)  # the longer one, if the file gives it bounds

    def changed(self, **keys: Any) -> "Module":
        """Return the module with some keys replaced."""
        return self.model_copy(update=keys)


class Layout(Entry):
    """A stack of modules on a base. A design file holds one under `layout`."""

    model_config = ConfigDict(frozen=True)

    base: tuple[float, float]
    modules: tuple[Module, ...] = Field(min_length=1)

    @property
    def elevations(self) -> Floats:
        """The elevation of each level, from the ground up."""
        return np.array([0.0, *accumulate(module.height for module in self.modules)])

    @property
    def widths(self) -> Floats:
        """The widths across and along the line, as (levels, 2)."""
        return np.array([self.base, *(module.width for module in self.modules)])

    def as_dict(self) -> dict[str, Any]:
        """Return the layout as plain JSON, without the keys that have their defaults."""
        return self.model_dump(mode="json", exclude_defaults=True)

    def with_modules(self, modules: Sequence[Module]) -> "Layout":
        """Return the layout with other modules on the same base."""
        return self.model_copy(update={"modules": tuple(modules)})

    def by_zone(self, zones: Sequence[Zone]) -> list[range]:
        """Return the places of each zone's modules. A zone that is left out has none."""
        ends = {module.name: i + 1 for i, module in enumerate(self.modules)}
        found = [range(0)]
        for zone in zones:
            found.append(range(found[-1].stop, ends.get(zone.label, found[-1].stop)))
        return found[1:]

    def shaped_like(self, problem: Problem, values: Floats) -> "Layout":
        """Take the heights and widths from a design of the problem that this layout makes."""
        metres = problem.units.metres
        coordinates = problem.structure.coordinates(values) / metres
        points = dict(zip(problem.structure.node_names, coordinates, strict=True))
        apex = [0, 0, max(point[2] for point in points.values())]
        corners = [points["L0.0"]] + [
            points.get(f"L{level_tag(module.name)}.0", apex) for module in self.modules
        ]
        found = dict(zip(problem.structure.variables.names, values.tolist(), strict=True))
        digits = DIGITS + round(np.log10(metres))
        widths = (2 * np.array(corners)[:, :2]).round(digits).tolist()
        # A level that has not moved keeps all its digits, as an arm may stand there.
        now, before = np.array(corners)[:, 2], self.elevations
        levels = np.where(abs(now - before) * metres < 1e-9, before, now.round(digits))
        modules = (
            module.changed(
                height=rounded(height),
                width=tuple(width),
                arm=module.arm and round(found[f"a{level_tag(module.name)}"], digits),
            )
            for module, height, width in zip(self.modules, np.diff(levels), widths[1:], strict=True)
        )
        return Layout(base=tuple(widths[0]), modules=tuple(modules))


def read_layout(entry: Any) -> Layout:
    """Validate the `layout` of a design or a choice."""
    try:
        return Layout.model_validate(entry)
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, ("layout", *fault["loc"])))
        raise InputError(f"{place}: {fault['msg']}; use the design as it was written") from None


def given_layout(tower: TowerEntry) -> Layout:
    """Return the layout of a tower as its file has it."""
    widths, bends = start_widths(tower), bend_levels(tower)
    keys = Module.model_fields.keys() - {"name", "width", "arm"}
    modules = (
        Module(
            **module.model_dump(include=keys),
            name=tower.label(level),
            arm=module.reach if module.min_arm else None,
            width=(rounded(widths[level][0]), rounded(widths[level][1])),
            bend=level in bends and level < len(tower.modules),
        )
        for level, module in enumerate(tower.modules, 1)
    )
    return Layout(base=(widths[0][0], widths[0][1]), modules=tuple(modules))
