"""The ways of bracing a panel, an arm and a peak that the layout search tries."""

from itertools import product
from typing import Any, NamedTuple

from towerray.problem.layouts.space import LayoutSpace
from towerray.problem.layouts.zones import Zone
from towerray.towers.kinds import PANEL_TYPES


class Style(NamedTuple):
    """One way of bracing the panels of a stretch."""

    type: str
    parts: int | None
    hip: bool | None
    aspects: tuple[float, float]  # the least and greatest height over width that are worth a try
    has_flat_joints: bool = False  # which only the check of stability can vouch for
    staggered: bool = False

    @property
    def keys(self) -> dict[str, Any]:
        """The keys of a module that has this style."""
        keys = {"type": self.type, "parts": self.parts, "hip": self.hip}
        return keys | {"staggered": self.staggered}


PLAIN = Style("x", None, None, (0.45, 1.25))
STYLES = (
    PLAIN,
    Style("x", 2, False, (0.7, 1.7), has_flat_joints=True),
    Style("x", 4, False, (0.8, 1.9), has_flat_joints=True),
    Style("x", 2, True, (0.7, 1.7)),
    Style("x", 4, True, (0.7, 1.8)),
    Style("braced-x", 4, True, (0.6, 1.6)),
    Style("k", 1, None, (0.4, 1.0)),
    Style("k", 2, False, (0.45, 1.1), has_flat_joints=True),
    Style("k", 3, True, (0.5, 1.2)),
    Style("diamond", 2, None, (0.8, 1.7), has_flat_joints=True),
    Style("zigzag", None, None, (0.35, 0.9), has_flat_joints=True),
    Style("zigzag", None, None, (0.35, 0.9), has_flat_joints=True, staggered=True),
)
OTHER_ASPECTS = (0.5, 1.5)  # for a pattern that is not among them
MOST_BAYS = 4


def styles_for(space: LayoutSpace, zone: Zone, checks_stability: bool) -> list[Style]:
    """Return the styles of the library and the file's patterns, or those in `choose_from`."""
    tower = space.tower
    offered = [
        style for style in STYLES if checks_stability or not style.has_flat_joints or zone.patterns
    ]
    known = {style.type for style in STYLES}
    for name in zone.patterns or tower.patterns:
        if name not in known and (name in PANEL_TYPES or name in tower.patterns):
            offered.append(Style(name, None, None, OTHER_ASPECTS))
    return [style for style in offered if not zone.patterns or style.type in zone.patterns]


def head_options(space: LayoutSpace, zone: Zone, checks_stability: bool) -> list[dict[str, Any]]:
    """Return the sets of keys that may be tried on an arm or a peak. The first changes nothing."""
    counts = range(1, MOST_BAYS + 1)
    if zone.kind == "peak":
        return [{}, *({"panels": count} for count in counts)]
    if zone.kind != "arm":
        return [{}]
    own = space.tower.modules[zone.modules[0]]
    is_plain = not (own.parts or own.side_type or own.staggered or own.hip)
    bodies = [b for b in ("x", "zigzag") if is_plain and b in (zone.patterns or b)]
    options = product(bodies or [own.body or "x"], counts)
    return [{}, *({"type": "arm", "bays": n, "body": b, "plan": "diagonal"} for b, n in options)]
