"""Stands a head on a body, and writes both as a `tower` in the file's units."""

import math
from itertools import accumulate
from typing import Any

import numpy as np

from towerray.codes.loads.electrical import ARM_STEEL
from towerray.model import Catalog
from towerray.towers.lattice import rounded
from towerray.towers.outlines.heads import Brief, Head, Module

BASE_SHARE, STRAIN_BASE_SHARE = 1 / 6.5, 1 / 4.5  # of the height
LEAST_WIDTH = 0.6  # m, so that the bolts of a body can be reached
# Times the start. With no limit on the feet or the sway, the lightest tower would be a mast.
WIDTH_BOUNDS = {"min_factor": 0.6, "max_factor": 1.8}
HEIGHT_BOUNDS = {"min_factor": 0.6, "max_factor": 1.4}
LEG_LEFT = 0.4  # times the base: the shortest leg that extensions leave
ARM_RANGE = (0.6, 1.25)  # times the start
# A level may move by these shares of the lowest phase's height, and of its distance from there.
# The wind is taken at the upper bounds, so they are close.
FALL, RISE = (0.1, 0.4), (0.02, 0.06)
_LENGTHS = ("height", "min_height", "width", "min_width", "knee", "arm", "left_arm", "min_arm")


class Ruler:
    """Turns metres into the file's unit, in steps of about 5 cm."""

    def __init__(self, metres: float) -> None:
        self.metres, self._step = metres, 5 * 10.0 ** round(math.log10(0.01 / metres))
        if self._step * metres > 0.1:
            self._step /= 5

    def up(self, length: float) -> float:
        """Return a length in the file's unit, rounded up to a whole step."""
        return rounded(math.ceil(length / self.metres / self._step - 1e-9) * self._step)

    def module(self, module: Module) -> Module:
        """Return a module with its lengths in the file's unit."""
        measured = dict(module)
        for key in module.keys() & _LENGTHS:
            if isinstance(module[key], list):
                measured[key] = list(map(self.up, module[key]))
            else:
                measured[key] = self.up(module[key])
        return measured


def body_height(brief: Brief, head: Head) -> float:
    """Return the height that lifts the lowest phase clear of the ground, or that a fork needs."""
    return max(1.005 * brief.needs.attachment_height - head.depth, 1.5 * head.width)


def usual_base(brief: Brief, head: Head) -> float:
    """Return the width of the base that the search starts from, in metres."""
    height = body_height(brief, head) + head.depth + head.top
    share = STRAIN_BASE_SHARE if brief.is_strain else BASE_SHARE
    return max(share * height, 1.3 * head.width)


def stacked(
    brief: Brief, head: Head, base: float, ruler: Ruler, is_free: bool, cut: float
) -> dict[str, Any]:
    """Return the `tower`. With `is_free`, its arms and the levels of its head have bounds.

    `cut` is the most that extensions take from the lowest module, in metres.
    """
    body = _body(body_height(brief, head), base, head.width, cut)
    modules = [ruler.module(module) for module in (*body, *head.modules)]
    if is_free:
        _add_bounds(modules, len(body) + bool(head.depth), ruler)
    else:
        modules = [{key: x for key, x in m.items() if key != "min_arm"} for m in modules]
    bends = ["body"]
    if modules[-1]["type"] == "peak":
        bends.append(modules[-2]["name"])
    return {
        "base": {"width": ruler.up(base)},
        "plan": "square",
        "bends": bends,
        "never_widen": True,
        "width_bounds": WIDTH_BOUNDS | {"least": ruler.up(LEAST_WIDTH)},
        "height_bounds": HEIGHT_BOUNDS,
        "modules": modules,
    }


def start_sections(catalog: Catalog, height: float, is_strain: bool) -> dict[str, str]:
    """Return a section for each pattern of groups, by a rule of thumb from the tower's height."""
    if not ((catalog.width > 0) & (catalog.thickness > 0)).all():
        return {}
    leg = min(0.05 + (0.0035 if is_strain else 0.0025) * height, ARM_STEEL)
    sections = {}
    for pattern, width in (("*", 0.75 * leg), ("*leg", leg)):
        misfit = 3 * abs(np.log(catalog.width / width)) + abs(np.log(catalog.area / width**2 / 0.2))
        sections[pattern] = catalog.labels[misfit.argmin()]
    return sections


def _body(height: float, base: float, top: float, cut: float) -> list[Module]:
    """A K on the ground, and X panels that are a little wider than high."""
    foot = min(0.85 * base, 0.4 * height)
    if cut:
        foot = max(foot, cut + LEG_LEFT * base)
    middle = base + (top - base) * foot / height
    panels = min(max(round((height - foot) / (0.7 * math.sqrt(middle * top))), 1), 30)
    body = {"type": "x", "name": "body", "height": height - foot, "width": top, "panels": panels}
    legs = {"type": "k", "name": "foot", "height": foot, "parts": 3 if foot > 4 else 2}
    if cut:  # a layout is chosen without the extensions, and must leave them room
        legs["min_height"] = foot
    return [legs, body]


def _add_bounds(modules: list[Module], lowest: int, ruler: Ruler) -> None:
    """Free each reach, and each level that would stay in place. Level `lowest` has a phase."""
    tops = [ruler.metres * top for top in accumulate(module["height"] for module in modules)]
    phase = tops[lowest - 1]
    for module, above, top in zip(modules, [*modules[1:], None], tops, strict=True):
        reach = ruler.metres * max(module.get(key, 0) for key in ("arm", "left_arm"))
        if reach:
            module["min_arm"] = module.pop("min_arm", ruler.up(ARM_RANGE[0] * reach))
            module["max_arm"] = ruler.up(ARM_RANGE[1] * reach)
        if not above or above["type"] in ("arm", "fork", "bridge") or module["type"] == "bridge":
            fall, rise = (own * phase + far * abs(top - phase) for own, far in (FALL, RISE))
            if top < phase:  # a waist rises as its window shrinks
                fall, rise = min(fall, top / 3), max(rise, fall / 2)
            module["min_elevation"] = ruler.up(top - fall)
            module["max_elevation"] = ruler.up(top + rise)
