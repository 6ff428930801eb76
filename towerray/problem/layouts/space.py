"""The layouts that a tower may take, and the specification that each of them makes.

A layout only chooses. The bounds, what has none, and every other limit are taken from the file
again here, so no design file can loosen them.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from pydantic import ValidationError

from towerray.codes.loads.line_schema import LineEntry
from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.model import Floats
from towerray.problem.layouts.carried import carried_over
from towerray.problem.layouts.layout import Layout, Module, given_layout
from towerray.problem.layouts.zones import Zone, zones_of
from towerray.problem.specification import Specification
from towerray.towers import rounded
from towerray.towers.elevations import pinned_levels
from towerray.towers.family import as_basic_tower
from towerray.towers.kinds import panel_type
from towerray.towers.schema import TowerEntry
from towerray.towers.shape import LEAST_WIDTH_METRES, TowerShape, bend_levels

SPACES_KEPT = 8
HEIGHT_BOUNDS = {"min_factor": 0.7, "max_factor": 1.4}
ARM_DEPTHS = (0.5, 1.6)  # times the file's; an arm deepens only where a clearance is checked
SAME_PLACE = 1e-7  # of the tower's height
_OF_ANY_ZONE = {"height", "width"}
CHOICES = {
    "stretch": Module.model_fields.keys() - {"bend", "bays", "body", "arm"},
    "arm": _OF_ANY_ZONE | {"type", "bays", "body", "plan"},
    "peak": {"height", "panels"},
    "kept": _OF_ANY_ZONE,
}
_OF_A_LEVEL = ("min_width", "max_width", "min_elevation", "max_elevation")
_NOT_INHERITED = {"sections", "pinned", "choose_from"}


class LayoutSpace:
    """What every layout of one file has in common."""

    def __init__(self, specification: Specification) -> None:
        file, tower = specification.file, specification.tower
        self.zones = zones_of(tower, file)
        faults = Faults("tower")
        if tower.is_family:
            tower = as_basic_tower(tower, faults)
        self.tower = tower
        self.given = given_layout(tower)
        self.most_bends: int | None = None  # if the legs may bend at every level
        if tower.bends is not None:
            self.most_bends = len(bend_levels(tower)) - 2
        self.metres = specification.units.metres
        self._pinned = pinned_levels(tower, file.loaded_nodes)
        has_clearances = _has_calculated_clearances(file.line)
        self._shape = TowerShape(tower, self.metres, file.loaded_nodes, faults, has_clearances)
        faults.raise_any()
        self.specification = replace(specification, notes=(*specification.notes, *faults.notes))
        self._bounds = self._width_bounds()

    def _width_bounds(self) -> tuple[Floats, Floats]:
        """Return the elevations of the bends, and their (bends, min and max, axis) bounds."""
        levels, bounds = bend_levels(self.tower), []
        least = self.tower.width_bounds.least or LEAST_WIDTH_METRES / self.metres
        for level in levels:
            names = [next(iter(terms), None) for terms in self._shape.levels[level][:2]]
            entries = [self._shape.variables[name] for name in names if name]
            if entries:
                bounds.append([[entry[side] for entry in entries] for side in ("min", "max")])
            else:  # an apex
                bounds.append([[min(least, width) for width in bounds[-1][0]], bounds[-1][1]])
        return self.given.elevations[levels], np.array(bounds)

    def laid_out(self, layout: Layout, basic: bool = False) -> Specification:
        """Return the file with a layout's panels. With `basic`, a family loses its extensions."""
        spans = layout.by_zone(self.zones)
        self._check_zones(layout, spans)
        entry = self.tower.model_dump(exclude_unset=True, exclude_none=True)
        for key in ("layout", "groups", "start"):
            entry.pop(key, None)
        if basic:
            entry.pop("body_extensions", None)
            entry.pop("leg_extensions", None)
        entry["height_bounds"] = HEIGHT_BOUNDS
        entry["base"] = self._with_widths(entry["base"], layout.base, 0.0)
        if self.most_bends is not None:
            entry["bends"] = [i for i, module in enumerate(layout.modules, 1) if module.bend]
        entry["modules"], origins = [], {}
        for zone, span in zip(self.zones, spans, strict=True):
            for module, origin in self._modules(zone, layout, span):
                entry["modules"].append(module)
                origins[module["name"]] = origin
        tower = _validated(entry)
        if self.most_bends is not None and len(bend_levels(tower)) - 2 > self.most_bends:
            raise InputError(f"layout: the tower may bend at {self.most_bends} levels, and no more")
        return replace(carried_over(self.specification, tower, origins), layout=layout.as_dict())

    def _check_zones(self, layout: Layout, spans: list[range]) -> None:
        """Every arm, peak and named level must be there, and where the file allows it."""
        given, tolerance = self.given.elevations, SAME_PLACE * self.given.elevations[-1]
        elevations, remedy = layout.elevations, "use the problem that this design was made for"
        for zone, span in zip(self.zones, spans, strict=True):
            is_missing = not span and (zone.kind != "stretch" or zone.keeps_top)
            if is_missing or (len(span) > 1 and zone.kind != "stretch") or span.stop < span.start:
                raise InputError(f"layout: module {zone.label!r} is not in its place; {remedy}")
            level = zone.modules.stop
            # The bounds of a level that may move are checked as the tower is compiled.
            stays = level in self._pinned and not self.tower.modules[level - 1].min_elevation
            if stays and abs(elevations[span.stop] - given[level]) > tolerance:
                raise InputError(f"layout: the top of {zone.label!r} has moved; {remedy}")
        if spans[-1].stop < len(layout.modules):
            raise InputError(f"layout: a module stands above the tower's top; {remedy}")

    def _modules(self, zone: Zone, layout: Layout, span: range) -> list[tuple[dict[str, Any], str]]:
        """Return the entries of a zone's modules, each with the file's module at its height."""
        given, found = self.given.elevations, []
        ends = layout.elevations[span.start : span.stop + 1]
        levels = np.interp(ends, ends[[0, -1]], given[[zone.modules.start, zone.modules.stop]])
        modules = layout.modules[span.start : span.stop]
        # Only between fixed levels can the node of an X follow the crossing of its diagonals.
        is_fixed = self.most_bends is not None and any(map(has_bare_centre, modules))
        for module, low, high in zip(modules, levels, levels[1:], strict=False):
            entry = self._entry(zone, module)
            if is_fixed:
                entry |= {"min_height": module.height, "max_height": module.height}
            if entry.pop("width", None) and (module.bend or module is layout.modules[-1]):
                entry = self._with_widths(entry, module.width, high)
            origin = int(np.searchsorted(given, (low + high) / 2))
            found.append((entry, self.tower.label(origin)))
        return found

    def _entry(self, zone: Zone, module: Module) -> dict[str, Any]:
        own = self.tower.modules[zone.modules[-1]]
        entry = own.model_dump(exclude_unset=True, exclude_none=True, exclude=_NOT_INHERITED)
        if zone.kind == "stretch":
            is_top = module.name == zone.label
            entry = {key: entry[key] for key in _OF_A_LEVEL if is_top and key in entry}
        else:
            entry = {key: entry[key] for key in entry.keys() - CHOICES[zone.kind]}
            entry |= self._height_bounds(zone, module.height)
        if module.arm and not own.min_arm:
            raise InputError(f"layout: the file fixes the arm of {module.name!r}; remove its `arm`")
        if module.arm:
            lengths = entry.keys() & {"arm", "left_arm", "right_arm"}
            entry |= {key: rounded(entry[key] + module.arm - own.reach) for key in lengths}
        chosen = module.model_dump(include=CHOICES[zone.kind], exclude_defaults=True)
        entry = {"name": module.name, "type": own.type} | chosen | dict(sorted(entry.items()))
        if panel_type(entry["type"]).form != panel_type(own.type).form:
            raise InputError(f"layout: {module.name!r} cannot be a {entry['type']!r} here")
        if own.type == "bridge":
            entry.pop("width", None)
        return entry

    def _height_bounds(self, zone: Zone, height: float) -> dict[str, float]:
        own, bounds = self.tower.modules[zone.modules[-1]], self.tower.height_bounds
        if own.type == "peak" and zone.kind == "peak" and not (own.min_height or own.max_height):
            return {}
        least, most = 1.0, 1.0
        if bounds:
            least, most = bounds.min_factor, bounds.max_factor
        if self.tower.body_cut and zone.modules.start == 0:  # the shortest body needs its room
            least = 1.0
        if zone.kind == "arm":
            least = min(least, ARM_DEPTHS[0])
            if self._shape.has_clearances:
                most = max(most, ARM_DEPTHS[1])
        lower, upper = own.min_height or least * own.height, own.max_height or most * own.height
        if lower * (1 - 1e-3) <= height <= upper * (1 + 1e-3):  # a layout's heights are rounded
            lower, upper = min(lower, height), max(upper, height)
        # Rounding the bounds must not shut the height out.
        return {
            "min_height": min(rounded(lower), max(height, lower)),
            "max_height": max(rounded(upper), min(height, upper)),
        }

    def _with_widths(
        self, entry: dict[str, Any], width: tuple[float, float], elevation: float
    ) -> dict[str, Any]:
        """Add a bend's width, and the bounds that the file's bends imply at its elevation."""
        levels, bounds = self._bounds
        lower, upper = np.apply_along_axis(lambda b: np.interp(elevation, levels, b), 0, bounds)
        axes = 2
        if self.tower.plan == "square" and entry.get("type") != "fork":
            axes = 1
        keys = {"width": np.clip(width, lower, upper), "min_width": lower, "max_width": upper}
        return entry | {key: [float(f"{x:.6g}") for x in pair[:axes]] for key, pair in keys.items()}


def _validated(entry: dict[str, Any]) -> TowerEntry:
    """A layout may come from a design file, so its tower is input like any other."""
    try:
        return TowerEntry.model_validate(read_data(entry, Faults("layout")))
    except ValidationError as error:
        fault = error.errors()[0]
        raise InputError(f"layout: {'.'.join(map(str, fault['loc']))}: {fault['msg']}") from None


def _has_calculated_clearances(line: LineEntry | None) -> bool:
    """Only then may an arm deepen. Its range decides which heights are a design's variables."""
    return bool(line and (line.wind_speed or line.conductor.is_elastic or line.clearance))


def has_bare_centre(module: Module) -> bool:
    """Whether a module is an X in parts, with no hips to hold the node at its centre."""
    return module.type in ("x", "braced-x") and module.hip is False and (module.parts or 1) > 1


@lru_cache(SPACES_KEPT)
def layout_space(specification: Specification) -> LayoutSpace:
    """Return the layouts of a specification that has a `tower`. All its trials share them."""
    return LayoutSpace(specification)
