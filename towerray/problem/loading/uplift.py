"""Twins of load cases, in which the self weight is too light to help against uplift."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.codes.loads.line_schema import LineEntry
from towerray.codes.loads.load_case import LEAST, LoadCase
from towerray.codes.loads.load_code import LoadCode
from towerray.problem.structure.geometry import WrittenStructure

CENTRED = 1e-6  # the eccentricity that counts as none, as a share of the structure's size
WELL_WITHIN = 0.1  # a weight this near the middle, over the feet's radius, presses on every foot


def plain_weight_twins(
    cases: Mapping[str, LoadCase], factors: Mapping[str, float]
) -> dict[str, LoadCase]:
    """Return `NAME.uplift` for each of a file's cases whose factored self weight holds it down.

    It has factor·loads + 1·self weight. Only a limit on the uplift of the feet needs it.
    """
    twins = {}
    for name, case in cases.items():
        if case.factor * case.self_weight <= 1:
            continue
        factor = factors.get(f"{name}.uplift", case.factor)
        twins[f"{name}.uplift"] = replace(
            case,
            factor=factor,
            origin=f"{name}; 1·self weight",
            self_weight=1 / factor,
            unfactored=case.unfactored or case,
        )
    return twins


def uplift_twins(
    cases: Mapping[str, LoadCase],
    code: LoadCode,
    factors: Mapping[str, float],
    structure: WrittenStructure,
) -> dict[str, LoadCase]:
    """Return `NAME.uplift` for each case of a line that may lift: factor·loads + light·self weight.

    The weight of ice on the steel does not help in a twin. It has the safety factor of its
    original, unless `factors` names it.
    """
    line = code.line
    light = line.uplift_weight_factor
    if light is None:
        light = code.light_weight
    twins = {}
    for name, case in cases.items():
        twin = f"{name}.uplift"
        factor = factors.get(twin, case.factor)
        is_heavy = factor / case.strength_share * case.self_weight > light + 1e-12
        if not (is_heavy or case.ice):
            continue
        if twin not in factors:
            lighter = cases.get(name + LEAST)
            if lighter and _only_adds_central_weight(case, lighter, structure):
                continue
            if not _may_lift(case, cases, line, structure):
                continue
        origin = f"{case.origin}; {light:g}·self weight"
        if case.light_forces:
            origin += " and cable weight"
        twins[twin] = replace(
            case,
            forces=case.light_forces or case.forces,
            factor=factor,
            origin=origin,
            self_weight=light / factor,
            ice_weight=0.0,
            unfactored=replace(case.unfactored or case, ice_weight=0.0),
        )
    return twins


def _only_adds_central_weight(
    case: LoadCase, lighter: LoadCase, structure: WrittenStructure
) -> bool:
    """Whether `case` is `lighter` plus a weight that presses on every foot, in every design."""
    extra = np.array([lighter.forces[node][2] - force[2] for node, force in case.forces.items()])
    rows = np.array([structure.rows[node] for node in case.forces])
    points, shares = structure.start_points()[:, :2], extra / (extra.sum() or 1)
    feet = points[structure.fixed[:, 2]]
    if case.factor > lighter.factor or not len(feet):
        return False
    drift = sum(abs(shares @ structure.placement[3 * rows + axis]).sum() for axis in (0, 1))
    radius = np.linalg.norm(feet - feet.mean(axis=0), axis=1).min()
    offset = np.linalg.norm(shares @ points[rows] - feet.mean(axis=0))
    return bool(drift < CENTRED and offset <= WELL_WITHIN * radius)


def _may_lift(
    case: LoadCase, cases: Mapping[str, LoadCase], line: LineEntry, structure: WrittenStructure
) -> bool:
    forces = np.array(list(case.forces.values()))
    rows = np.array([structure.rows[node] for node in case.forces])
    # What follows must hold in every design, so it is not tried on attachments that move.
    moves = abs(structure.placement[(3 * rows[:, None] + np.arange(3)).ravel()]).sum()
    if moves or case.winds or (forces[:, 2] > 0).any():
        return True
    # At an angle or a terminal a break also relieves the tower, and a low one relieves it least.
    is_straight = not line.skew and line.support != "terminal"
    if is_straight and case.broken in (line.conductor.at or ()):
        return not _is_beneath_other_breaks(case, cases, line, structure)
    if forces[:, :2].any():
        return True
    points = structure.start_points()
    levers = points[rows, :2] - points[structure.fixed[:, 2], :2].mean(axis=0)
    moment = np.linalg.norm(forces[:, 2] @ levers)
    return bool(moment > CENTRED * np.ptp(points, axis=0).max() * abs(forces[:, 2].sum()))


def _is_beneath_other_breaks(
    case: LoadCase, cases: Mapping[str, LoadCase], line: LineEntry, structure: WrittenStructure
) -> bool:
    """Whether the same break, higher up, overturns the tower more and twists it no less.

    Its moments are linear in the place of the break, so one above it on each side will do.
    """
    assert case.broken
    phases, pull = line.conductor.at or (), case.forces[case.broken]
    rivals = [
        structure.rows[other.broken]
        for other in cases.values()
        if other.broken and other.broken in phases and other.factor >= case.factor
        if other.forces[other.broken] == pull
    ]
    x, y, z = (structure.origin[rivals] - structure.origin[structure.rows[case.broken]]).T
    above = x[(z > 0) & (y == 0)]
    return bool((above >= 0).any() and (above <= 0).any())
