"""A tower's variables, and the widths and elevation of each level in terms of them.

Between two bends a width is interpolated, so the legs are straight by construction.
"""

from collections.abc import Collection
from itertools import pairwise
from typing import Any

import numpy as np

from towerray.files.expressions import CONSTANT, linear_text
from towerray.files.faults import Faults
from towerray.towers.elevations import free_elevations, start_elevations
from towerray.towers.kinds import panel_type
from towerray.towers.lattice import Level, Terms, blend, rounded, tidy
from towerray.towers.schema import LevelEntry, TowerEntry
from towerray.towers.variables import VariableSet, level_key

LEAST_WIDTH_METRES = 0.3
WIDEST_BODY = 0.9  # its half width, over the reach of an arm that moves


def bend_levels(tower: TowerEntry) -> list[int]:
    """Return the levels between which the legs are straight, from 0 to the top or the apex."""
    top = len(tower.modules)
    bends = set(range(top))
    if tower.bends is not None:
        bends = set(tower.bends)
    bends |= {i for i, m in enumerate(tower.modules) if m.type in ("fork", "bridge", "twin-peak")}
    return sorted({0, top} | (bends & set(range(top))))


def start_widths(tower: TowerEntry) -> list[list[float]]:
    """Return the start design's widths [x, y] at each level.

    Between two bends the legs are straight, so the widths there are interpolated. A `width` given
    at such a level serves only as the default of the level above.
    """
    given = [tower.base.width]
    for module in tower.modules:
        if panel_type(module.type).apexes:
            given.append([0.0])
        else:
            given.append(module.width or given[-1])
    elevations, bends = start_elevations(tower), bend_levels(tower)
    columns = [
        np.interp(elevations, np.take(elevations, bends), [given[level][axis] for level in bends])
        for axis in (0, -1)
    ]
    return np.transpose(columns).tolist()


def _fixed_share(rise: Terms, run: Terms) -> float | None:
    """Return rise / run, if that is the same in every design."""
    if rise.keys() != run.keys():
        return None
    shares = [rise[name] / run[name] for name in run]
    if max(shares) - min(shares) >= 1e-9:
        return None
    return shares[0]


class TowerShape:
    """Chooses a tower's geometry variables, and writes each level in terms of them.

    `variables`, `derived` and `limits` are as in the `truss:` form, in the file's units. `levels`,
    `reaches` and `starts` go to `build_lattice`. Bounds that contradict each other are added to
    `faults`. With `has_clearances`, a line keeps the conductors clear of the steel.
    """

    def __init__(
        self,
        tower: TowerEntry,
        metres: float,
        loaded_nodes: Collection[str],
        faults: Faults,
        has_clearances: bool = False,
    ) -> None:
        self._set = VariableSet(faults)
        self.variables, self.limits, self._limit = self._set.free, self._set.limits, self._set.limit
        self.has_clearances = has_clearances or bool(tower.clearance)
        self.derived: dict[str, dict[str, Any]] = {}
        self.starts: dict[str, float] = {}  # of the free and the derived variables
        self._tower, self._faults, self._starts = tower, faults, start_widths(tower)
        self._least = tower.width_bounds.least or LEAST_WIDTH_METRES / metres
        self._prefixes = ("w",) if tower.plan == "square" else ("wx", "wy")
        self._top = len(tower.modules)
        self._has_peak = panel_type(tower.modules[-1].type).apexes > 0
        forks = (i for i, module in enumerate(tower.modules) if module.type == "fork")
        self._waist = next(forks, self._top)  # the level where the body ends

        bends = bend_levels(tower)
        body = [level for level in bends if level <= self._waist]
        head = bends[len(body) :]
        widths = {level: self._free_widths(level) for level in body}
        if head:  # a bridge is as long and as wide as its fork's top
            widths |= dict.fromkeys(head, self._free_widths(head[0]))
        self._elevations = free_elevations(tower, loaded_nodes, self._set)
        for low, high in pairwise(body):
            ends = list(zip(widths[low], widths[high], strict=True))
            for level in range(low + 1, high):
                widths[level] = [
                    self._interpolated(level, axis, (low, high), pair)
                    for axis, pair in enumerate(ends)
                ]
            for prefix, (below, above) in zip(self._prefixes, ends, strict=True):
                if tower.never_widen and above:
                    span = f"from {prefix}{tower.tag(low)} to {prefix}{tower.tag(high)}"
                    self._limit(f"never_widen {span}", above, below)
        self.levels = [
            Level(widths[level][0], widths[level][-1], elevation)
            for level, elevation in enumerate(self._elevations)
        ]
        self.reaches = {number: self._free_reach(number) for number in range(1, self._top + 1)}
        self.starts |= {name: entry["start"] for name, entry in self.variables.items()}

    def _free_widths(self, level: int) -> list[Terms]:
        """Add the width variables of a bend, and return them. An apex has none."""
        if level == self._top and self._has_peak:
            return [{} for _ in self._prefixes]
        starts, bounds = self._starts[level], self._tower.width_bounds
        is_fork = level > self._waist
        prefixes = ("wx", "wy") if is_fork else self._prefixes
        names = [prefix + self._tower.tag(level) for prefix in prefixes]
        if len(names) == 1 and starts[0] != starts[1]:
            cause = f"{starts} is not square, and `plan` is"
            self._faults.add((*level_key(level), "width"), f"{cause}; give one number")
        for axis, (name, start) in enumerate(zip(names, starts, strict=False)):
            lower, upper = self._given_bounds(level, axis)
            if is_fork and not axis and not self.has_clearances:
                lower = lower or start  # or the window would close on the middle phase
            lower = lower or min(start, rounded(max(self._least, bounds.min_factor * start)))
            upper = upper or max(start, rounded(bounds.max_factor * start))
            self._set.check_range(level, "width", start, lower, upper)
            upper = min(upper, self._arm_cap(level, axis))
            self.variables[name] = {"start": start, "min": lower, "max": upper}
        return [{name: 1.0} for name in names]

    def _given_bounds(self, level: int, axis: int) -> tuple[float | None, float | None]:
        """Return the file's least and greatest width at a level, each None if it gives none."""
        entries: list[LevelEntry] = [self._tower.base, *self._tower.modules]
        least, most = entries[level].min_width or [], entries[level].max_width or []
        if self._tower.plan != "square" or level > self._waist:
            along_axis = slice(-1, None) if axis else slice(1)
            least, most = least[along_axis], most[along_axis]
        return max(least, default=None), min(most, default=None)

    def _arm_cap(self, level: int, axis: int) -> float:
        """Return the greatest width at a level: the body may take up half of an arm's overhang."""
        beside = self._tower.modules[max(level - 1, 0) : level + 1]
        beside = [module for module in beside if module.type != "twin-peak" and not axis]
        arms = [arm for module in beside for arm in module.arms.values()]
        return self._starts[level][0] / 2 + min(arms, default=np.inf)

    def _interpolated(
        self, level: int, axis: int, bends: tuple[int, int], ends: tuple[Terms, Terms]
    ) -> Terms:
        """Return a width between two bends, and add limits for any bounds that it could break.

        It is linear in the bends' widths if the heights are fixed, and else a derived variable.
        """
        name = self._prefixes[axis] + self._tower.tag(level)
        low, high, own = (self._elevations[i] for i in (*bends, level))
        rise, run = (tidy(blend((1, upper), (-1, low))) for upper in (own, high))
        share = _fixed_share(rise, run)
        if share is not None:
            width = blend((1 - share, ends[0]), (share, ends[1]))
        else:
            width, self.starts[name] = {name: 1.0}, self._starts[level][axis]
            self.derived[name] = {
                "between": list(map(linear_text, ends)),
                "stations": [linear_text(tidy(low)), linear_text(tidy(high))],
                "at": linear_text(tidy(own)),
            }
        lower, upper = self._given_bounds(level, axis)
        lower = lower or min(self._starts[level][axis], self._least)
        upper = min(upper or np.inf, self._arm_cap(level, axis))
        ranges = [self.variables[next(iter(end))] if end else {"min": 0, "max": 0} for end in ends]
        if lower > min(end["min"] for end in ranges):
            self._limit(f"min_width of {name}", {CONSTANT: lower}, width)
        if upper < max(end["max"] for end in ranges):
            self._limit(f"max_width of {name}", width, {CONSTANT: upper})
        return width

    def _free_reach(self, number: int) -> dict[str, Terms]:
        """Return the distance to each tip of a module. One variable moves both by as much."""
        module, name = self._tower.modules[number - 1], f"a{self._tower.tag(number)}"
        if not (module.min_arm and module.max_arm):
            return {side: {CONSTANT: arm} for side, arm in module.arms.items()}
        self._set.add(number, "arm", name, module.reach, module.min_arm, module.max_arm)
        tips = {s: tidy({name: 1.0, CONSTANT: a - module.reach}) for s, a in module.arms.items()}
        shorter = tips[min(module.arms, key=module.arms.__getitem__)]
        if module.type != "twin-peak":
            for level in (number - 1, number):
                half = blend((0.5 / WIDEST_BODY, self.levels[level].across))
                self._limit(f"{name} beyond level {level}", half, shorter)
        elif module.min_arm <= module.reach - min(module.arms.values()):
            cause = "this would let the shorter arm cross the tower's axis"
            self._faults.add(("tower", "modules", number - 1, "min_arm"), f"{cause}; raise it")
        return tips
