"""Finds cables, weather and loads that no real line has, with the likely cause."""

from collections.abc import Iterator, Mapping
from typing import Any

from towerray.codes.loads.line_schema import CABLES
from towerray.codes.loads.load_code import USUAL_MEAN_WIND, UsualRange
from towerray.codes.loads.registry import LOAD_CODES
from towerray.model import Problem
from towerray.model.quantities import (
    AREA,
    FORCE,
    LENGTH,
    LINE_LOAD,
    STRESS,
    size_or_refuse,
)
from towerray.problem.slips.reporting import A_TOWER, Slip

_PULL = UsualRange(FORCE, 0.5, 1500, ("kN", "daN", "N", "lbf"))
_CABLE = {
    "diameter": UsualRange(LENGTH, 3, 80, ("mm", "in", "m")),
    "weight": UsualRange(LINE_LOAD, 0.03, 8, ("kg/m", "kg/km", "N/m", "kN/m")),
    "area": UsualRange(AREA, 8, 4000, ("mm2", "in2", "m2")),
    "E": UsualRange(STRESS, 30, 250, ("GPa", "MPa", "daN/mm2", "psi", "Pa")),
    "strength": _PULL,
}


def load_slips(problem: Problem) -> Iterator[Slip]:
    line = problem.document.get("line", {})
    yield from _unlikely_figures(problem, line)
    vertical = problem.loading.loads[:, :, problem.structure.dimensions - 1]
    is_tower = len(problem.structure.ends) >= A_TOWER
    if (line or is_tower) and (vertical > 0).any() and not (vertical < 0).any():
        if line:
            cause = "check the signs of `weight_span` or `heights`, or add the greatest weight span"
            yield Slip("line", f"every cable pulls upward in every load case; {cause}", False)
        else:
            axis = "xyz"[problem.structure.dimensions - 1]
            cause = f"{axis} points up, so a weight is negative; check the signs"
            yield Slip("hypotheses", f"every vertical load acts upward; {cause}", True)
    is_real = line or problem.sizing.rules.is_design_code and problem.structure.dimensions == 3
    if is_tower and is_real and not problem.loading.self_weight:
        remedy = "remove `self_weight: false`, unless the loads already hold it"
        yield Slip("self_weight", f"the tower's own weight is left out; {remedy}", False)


def _unlikely_figures(problem: Problem, line: Mapping[str, Any]) -> Iterator[Slip]:
    wind = problem.document.get("body_wind", {})
    figures = [("body_wind.speed", wind.get("speed"), USUAL_MEAN_WIND)]
    if problem.loading.line.code:
        for key, usual in LOAD_CODES[problem.loading.line.code].usual_ranges.items():
            figures.append((f"line.{key}", line.get(key), usual))
    for name, case in wind.get("hypotheses", {}).items():
        usual = USUAL_MEAN_WIND._replace(least=0)
        figures.append((f"body_wind.hypotheses.{name}.speed", case.get("speed"), usual))
    for key in CABLES:
        cable = line.get(key, {})
        figures += [
            (f"line.{key}.{name}", cable.get(name), usual) for name, usual in _CABLE.items()
        ]
        figures += [
            (f"line.{key}.tension.{n}", h, _PULL) for n, h in cable.get("tension", {}).items()
        ]
    for key, typed, usual in figures:
        if typed and (slip := _slip(typed, usual, problem)):
            least = usual.least * size_or_refuse(usual.units[0], usual.kind)
            yield Slip(key, slip, may_lighten=typed * usual.kind.size_in(problem.units) < least)


def _slip(typed: float, usual: UsualRange, problem: Problem) -> str | None:
    shown_in = usual.units[0]

    def in_usual_unit(size: float) -> float:
        return typed * size / size_or_refuse(shown_in, usual.kind)

    def is_usual(figure: float) -> bool:
        return usual.least <= figure <= usual.most

    if is_usual(figure := in_usual_unit(usual.kind.size_in(problem.units))):
        return None
    cause = (
        f"{typed:g} in the file's units is {figure:,.5g} {shown_in}, "
        f"where {usual.least:g} to {usual.most:g} {shown_in} is usual"
    )
    if figure < usual.least:
        cause += usual.if_low
    # Every unit that fits is named, since the first may be the lighter one.
    meant = [u for u in usual.units if is_usual(in_usual_unit(size_or_refuse(u, usual.kind)))]
    if meant:
        written = " or ".join(f"`{typed:g} {unit}`" for unit in meant)
        return f"{cause}: likely a unit slip for {' or '.join(meant)}; if so, write {written}"
    return f"{cause}; check it, and write it with its unit"
