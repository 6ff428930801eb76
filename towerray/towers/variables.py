"""Collects a tower's free variables and linear limits, as the `truss:` form has them."""

from typing import Any

from towerray.files.expressions import linear_text
from towerray.files.faults import Faults, Key
from towerray.towers.lattice import Terms, tidy

ROUNDING = 1e-4  # a start this far outside its bounds, as a share of itself, is only rounded


def level_key(level: int) -> Key:
    """Return where the file describes a level: in the base, or in the module that it tops."""
    if level == 0:
        return ("tower", "base")
    return ("tower", "modules", level - 1)


class VariableSet:
    """The `free` variables and linear `limits` found so far."""

    def __init__(self, faults: Faults) -> None:
        self.free: dict[str, dict[str, float]] = {}
        self.limits: dict[str, dict[str, Any]] = {}
        self.faults = faults

    def add(self, level: int, key: str, name: str, start: float, least: float, most: float) -> None:
        """Add the variable `name`, which the keys `min_<key>` and `max_<key>` bound."""
        inside = min(max(start, least), most)
        if abs(inside - start) <= ROUNDING * start:
            start = inside
        self.check_range(level, key, start, least, most)
        self.free[name] = {"start": start, "min": least, "max": most}

    def check_range(self, level: int, name: str, start: float, lower: float, upper: float) -> None:
        """Add a fault if a level's bounds contradict each other, or its start."""
        key = level_key(level)
        bounds = f"`min_{name}` {lower:g} and `max_{name}` {upper:g}"
        if lower > upper:
            self.faults.add(key, f"{bounds} contradict each other; correct one")
        elif not lower <= start <= upper:
            cause = f"`{name}` {start:g} is not between {bounds}"
            self.faults.add(key, f"{cause}; move the start or widen the bounds")

    def limit(self, name: str, value: Terms, at_most: Terms) -> None:
        """Add the linear limit value ≤ at_most."""
        self.limits[name] = {
            "value": linear_text(tidy(value)),
            "at_most": linear_text(tidy(at_most)),
        }
