"""Finds figures that no structural material has, with the unit that was likely meant."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from towerray.model import Problem
from towerray.model.quantities import DENSITY, STRESS, Kind, size_or_refuse
from towerray.problem.slips.reporting import A_TOWER, Slip

_STRESS_UNITS = ("MPa", "GPa", "Pa", "kPa", "ksi", "psi", "kgf/cm2", "kgf/mm2", "kN/cm2", "tf/m2")
_DENSITY_UNITS = ("kg/m3", "t/m3", "kg/mm3", "t/mm3", "kg/cm3", "kN/m3", "N/m3", "lb/in3", "lb/ft3")


@dataclass(frozen=True)
class _Range:
    kind: Kind
    units: tuple[str, ...]  # the commonest first
    shown_in: str
    least: float  # in that unit: from timber to the strongest steel, with room to spare
    most: float
    steel: float
    near: float  # a factor within which a figure passes for steel's


_MODULUS = _Range(STRESS, _STRESS_UNITS, "GPa", 3, 1000, 205, 1.1)
_DENSITY = _Range(DENSITY, _DENSITY_UNITS, "kg/m3", 200, 25_000, 7850, 1.1)
_STRENGTH = _Range(STRESS, _STRESS_UNITS, "MPa", 2, 3000, 200, 3)
_STEEL = _Range(STRESS, _STRESS_UNITS, "MPa", 100, 2000, 400, 2)


def likely_slips(problem: Problem) -> Iterator[Slip]:
    """Steel that is too stiff, too strong, or too light while its weight counts, may lighten."""
    if not (problem.loading.loads.any() or problem.loading.wind):
        message = "no load case has a load, so the result says nothing about the tower"
        yield Slip("hypotheses", message, may_lighten=False)
    material = problem.sizing.material
    figures = [("material.E", "", material.modulus, _MODULUS)]
    figures.append(("material.density", "", material.density, _DENSITY))
    steels = {"": problem.document["material"]}
    for group, entry in problem.document["truss"]["groups"].items():
        if entry.get("material") and entry["material"] not in steels.values():
            steels[f"in group {group}, "] = entry["material"]
    for place, steel in steels.items():
        figures += [
            (f"material.{name}", place, steel[name] * problem.units.pascals, _STEEL)
            for name in ("fy", "fu")
            if steel.get(name)
        ]
    for name in ("tension", "compression"):
        if isinstance(stress := getattr(problem.sizing.rules, name, None), float):
            figures.append((f"rules.{name}", "", stress * problem.units.pascals, _STRENGTH))
    is_real = problem.sizing.rules.for_angles or len(problem.structure.ends) >= A_TOWER
    for key, place, figure, usual in figures:
        shown = figure / size_or_refuse(usual.shown_in, usual.kind)
        if usual.least <= shown <= usual.most:
            continue
        may_lighten = shown > usual.most
        if usual is _DENSITY:
            may_lighten = shown < usual.least and problem.loading.self_weight
        yield Slip(key, place + _describe(problem, figure, usual), may_lighten and is_real)


def _describe(problem: Problem, figure: float, usual: _Range) -> str:
    units, size = problem.units, size_or_refuse(usual.shown_in, usual.kind)
    typed = figure / usual.kind.size_in(units)
    own = (
        f"{units.force}/{units.length}2"
        if usual.kind is STRESS
        else f"{units.mass}/{units.length}3"
    )

    def distance(unit: str) -> float:
        ratio = typed * size_or_refuse(unit, usual.kind) / size / usual.steel
        return max(ratio, 1 / ratio, usual.near) if 0 < ratio < math.inf else math.inf

    meant = min(usual.units, key=distance)
    cause = (
        f"{typed:g} {own} is {figure / size:.3g} {usual.shown_in}, "
        f"where steel has about {usual.steel:g} {usual.shown_in}"
    )
    if distance(meant) > 3.5:
        return f"{cause}: likely a unit slip; check it, and write it with its unit"
    return f"{cause}: likely a unit slip for {meant}; if so, write `{typed:g} {meant}`"
