"""Finds figures that no structural material has, and steel that the load code forbids."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from towerray.codes.loads.registry import code_of
from towerray.codes.sections.steels import SteelEntry
from towerray.files.faults import listed
from towerray.model import Material, Problem
from towerray.model.quantities import DENSITY, STRESS, Kind, size_or_refuse
from towerray.problem.schema import TrussEntry
from towerray.problem.slips.reporting import A_TOWER, Slip
from towerray.problem.specification import specification_of

_STRESS_UNITS = ("MPa", "GPa", "Pa", "kPa", "ksi", "psi", "kgf/cm2", "kgf/mm2", "kN/cm2", "tf/m2")
_DENSITY_UNITS = ("kg/m3", "t/m3", "kg/mm3", "t/mm3", "kg/cm3", "kN/m3", "N/m3", "lb/in3", "lb/ft3")


class _MaterialRange(NamedTuple):
    kind: Kind
    units: tuple[str, ...]  # the commonest first
    shown_in: str
    least: float  # in that unit: from timber to the strongest steel, with room to spare
    most: float
    steel: float
    near: float  # a factor within which a figure passes for steel's


_MODULUS = _MaterialRange(STRESS, _STRESS_UNITS, "GPa", 3, 1000, 205, 1.1)
_DENSITY = _MaterialRange(DENSITY, _DENSITY_UNITS, "kg/m3", 200, 25_000, 7850, 1.1)
_STRENGTH = _MaterialRange(STRESS, _STRESS_UNITS, "MPa", 2, 3000, 200, 3)
_STEEL = _MaterialRange(STRESS, _STRESS_UNITS, "MPa", 100, 2000, 400, 2)


def material_slips(problem: Problem, truss: TrussEntry) -> Iterator[Slip]:
    """Yield each unlikely figure of a material, with the unit that was likely meant.

    Steel that is too stiff, too strong, or too light while its weight counts, may lighten a tower.
    """
    is_real = problem.sizing.rules.for_angles or len(problem.structure.ends) >= A_TOWER
    for key, place, figure, usual in _figures(problem, truss):
        shown = figure / size_or_refuse(usual.shown_in, usual.kind)
        if usual.least <= shown <= usual.most:
            continue
        may_lighten = shown > usual.most
        if usual is _DENSITY:
            may_lighten = shown < usual.least and problem.loading.self_weight
        yield Slip(key, place + _cause(problem, figure, usual), may_lighten and is_real)


def _figures(
    problem: Problem, truss: TrussEntry
) -> Iterator[tuple[str, str, float, _MaterialRange]]:
    """Yield the key of each figure, the words that place it, its value in SI, and its range."""
    material, pascals = problem.sizing.material, problem.units.pascals
    yield "material.E", "", material.modulus, _MODULUS
    yield "material.density", "", material.density, _DENSITY
    places = {_strengths(specification_of(problem).file.material): ""}
    for name, group in truss.groups.items():
        if group.material:
            places.setdefault(_strengths(group.material), f"in group {name}, ")
    for strengths, place in places.items():
        for name, strength in zip(("fy", "fu"), strengths, strict=True):
            if strength:
                yield f"material.{name}", place, strength * pascals, _STEEL
    for name, stress in problem.sizing.rules.stated_stresses.items():
        yield f"rules.{name}", "", stress * pascals, _STRENGTH


def _strengths(steel: SteelEntry) -> tuple[float | None, float | None]:
    return steel.fy, steel.fu


def _cause(problem: Problem, figure: float, usual: _MaterialRange) -> str:
    units, size = problem.units, size_or_refuse(usual.shown_in, usual.kind)
    typed = figure / usual.kind.size_in(units)
    own = f"{units.mass}/{units.length}3"
    if usual.kind is STRESS:
        own = f"{units.force}/{units.length}2"

    def distance(unit: str) -> float:
        ratio = typed * size_or_refuse(unit, usual.kind) / size / usual.steel
        if not 0 < ratio < math.inf:
            return math.inf
        return max(ratio, 1 / ratio, usual.near)

    meant = min(usual.units, key=distance)
    cause = (
        f"{typed:g} {own} is {figure / size:.3g} {usual.shown_in}, "
        f"where steel has about {usual.steel:g} {usual.shown_in}"
    )
    if distance(meant) > 3.5:
        return f"{cause}: likely a unit slip; check it, and write it with its unit"
    return f"{cause}: likely a unit slip for {meant}; if so, write `{typed:g} {meant}`"


def weak_steel(problem: Problem, truss: TrussEntry) -> Iterator[Slip]:
    """Yield a slip for each grade that the load code of the problem's line does not allow."""
    line = specification_of(problem).file.line
    if not line:
        return
    least = code_of(line).least_steel
    if not least:
        return
    for place in _places_weaker_than(least.yield_stress, problem, truss):
        message = (
            f"{place} yields below the {least.yield_stress / 1e6:g} MPa that {least.clause} asks "
            f"of a support's steel; use {least.grade} or a stronger grade"
        )
        yield Slip("material.grade", message, may_lighten=True)


def _places_weaker_than(least: float, problem: Problem, truss: TrussEntry) -> Iterator[str]:
    def is_weak(steel: Material) -> bool:
        return (steel.yield_stress or math.inf) < least

    sizing = problem.sizing
    groups: dict[str | None, list[str]] = {}  # by their own grade; None for the file's
    if not (sizing.catalog.steels and all(sizing.catalog.steels)):
        details = sizing.group_details(problem.structure)
        for (name, entry), detail in zip(truss.groups.items(), details, strict=True):
            if is_weak(detail.material):
                grade = detail.material.grade if entry.grade or entry.material else None
                groups.setdefault(grade, []).append(name)
    for grade, names in groups.items():
        if grade:
            yield f"the grade of {listed(names)}: {grade}"
        else:
            yield str(sizing.material.grade)
    for steel in dict.fromkeys(filter(None, sizing.catalog.steels)):
        if is_weak(steel):
            yield f"in the catalog, {steel.grade}"
