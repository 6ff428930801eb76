"""Looks over a compiled problem for likely slips, and finds those of its cables and loads."""

from collections.abc import Iterator

from towerray.codes.loads.load_code import USUAL_MEAN_WIND, UsualRange
from towerray.codes.loads.registry import code_of
from towerray.files.faults import Faults
from towerray.model import Problem
from towerray.model.quantities import AREA, FORCE, LENGTH, LINE_LOAD, STRESS, size_or_refuse
from towerray.model.units import Units
from towerray.problem.schema import ProblemFile, TrussEntry
from towerray.problem.slips.materials import material_slips, weak_steel
from towerray.problem.slips.reporting import A_TOWER, Slip, report_slips
from towerray.problem.specification import specification_of

_PULL = UsualRange(FORCE, 0.5, 1500, ("kN", "daN", "N", "lbf"))
_CABLE = {
    "diameter": UsualRange(LENGTH, 3, 80, ("mm", "in", "m")),
    "weight": UsualRange(LINE_LOAD, 0.03, 8, ("kg/m", "kg/km", "N/m", "kN/m")),
    "area": UsualRange(AREA, 8, 4000, ("mm2", "in2", "m2")),
    "E": UsualRange(STRESS, 30, 250, ("GPa", "MPa", "daN/mm2", "psi", "Pa")),
    "strength": _PULL,
}


def check_slips(problem: Problem, truss: TrussEntry, faults: Faults) -> None:
    """Doubt, or warn of, each material, cable, weather and load that no real tower has."""
    file, slips = specification_of(problem).file, []
    if not (problem.loading.loads.any() or problem.loading.wind):
        message = "no load case has a load, so the result says nothing about the tower"
        slips.append(Slip("hypotheses", message, may_lighten=False))
    slips += material_slips(problem, truss)
    for key, typed, usual in _figures(file):
        if typed:
            slips += _if_unlikely(key, typed, usual, problem.units)
    slips += _odd_loads(problem, has_line=file.line is not None)
    slips += weak_steel(problem, truss)
    report_slips(slips, file.intended or (), faults)


def _odd_loads(problem: Problem, has_line: bool) -> Iterator[Slip]:
    dimensions = problem.structure.dimensions
    vertical = problem.loading.loads[:, :, dimensions - 1]
    is_tower = len(problem.structure.ends) >= A_TOWER
    if (vertical > 0).any() and not (vertical < 0).any():
        if has_line:
            cause = "check the signs of `weight_span` or `heights`, or add the greatest weight span"
            yield Slip("line", f"every cable pulls upward in every load case; {cause}", False)
        elif is_tower:
            cause = f"{'xyz'[dimensions - 1]} points up, so a weight is negative; check the signs"
            yield Slip("hypotheses", f"every vertical load acts upward; {cause}", True)
    is_real = has_line or problem.sizing.rules.is_design_code and dimensions == 3
    if is_tower and is_real and not problem.loading.self_weight:
        remedy = "remove `self_weight: false`, unless the loads already hold it"
        yield Slip("self_weight", f"the tower's own weight is left out; {remedy}", False)


def _figures(file: ProblemFile) -> Iterator[tuple[str, float | None, UsualRange]]:
    """Yield the key of each figure of the weather and the cables, its value, and its range."""
    if file.body_wind:
        yield "body_wind.speed", file.body_wind.speed, USUAL_MEAN_WIND
        from_calm = USUAL_MEAN_WIND._replace(least=0)
        for name, case in (file.body_wind.hypotheses or {}).items():
            yield f"body_wind.hypotheses.{name}.speed", case.speed, from_calm
    if not file.line:
        return
    for key, usual in code_of(file.line).usual_ranges.items():
        yield f"line.{key}", getattr(file.line, key), usual
    for key, cable in file.line.cables.items():
        for name, usual in _CABLE.items():
            yield f"line.{key}.{name}", getattr(cable, name), usual
        for state, tension in (cable.tension or {}).items():
            yield f"line.{key}.tension.{state}", tension, _PULL


def _if_unlikely(key: str, typed: float, usual: UsualRange, units: Units) -> Iterator[Slip]:
    shown_in = usual.units[0]

    def in_usual_unit(size: float) -> float:
        return typed * size / size_or_refuse(shown_in, usual.kind)

    def is_usual(figure: float) -> bool:
        return usual.least <= figure <= usual.most

    figure = in_usual_unit(usual.kind.size_in(units))
    if is_usual(figure):
        return
    cause = (
        f"{typed:g} in the file's units is {figure:,.5g} {shown_in}, "
        f"where {usual.least:g} to {usual.most:g} {shown_in} is usual"
    )
    is_low = figure < usual.least
    if is_low:
        cause += usual.if_low
    # Every unit that fits is named, since the first may be the lighter one.
    meant = [u for u in usual.units if is_usual(in_usual_unit(size_or_refuse(u, usual.kind)))]
    if meant:
        written = " or ".join(f"`{typed:g} {unit}`" for unit in meant)
        message = f"{cause}: likely a unit slip for {' or '.join(meant)}; if so, write {written}"
    else:
        message = f"{cause}; check it, and write it with its unit"
    yield Slip(key, message, may_lighten=is_low)
