"""Twins of a line's load cases, in which the self weight is too light to help against uplift."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.loads.load_case import LoadCase
from towerray.loads.schema import LineEntry
from towerray.problem.structure import Structure

UPLIFT_WEIGHT_FACTOR = 0.9
CENTRED = 1e-6  # the eccentricity that counts as none, as a share of the structure's size


def uplift_twins(
    cases: Mapping[str, LoadCase],
    line: LineEntry,
    factors: Mapping[str, float],
    structure: Structure,
) -> dict[str, LoadCase]:
    """`NAME.uplift` for each case that may govern uplift: factor·loads + 0.9·self weight.

    A twin has the safety factor of its original, unless `factors` names it.
    """
    light = UPLIFT_WEIGHT_FACTOR if line.uplift_weight_factor is None else line.uplift_weight_factor
    twins = {}
    for name, case in cases.items():
        factor = factors.get(twin := f"{name}.uplift", case.factor)
        if factor > light and (twin in factors or _may_lift(case, cases, line, structure)):
            origin = f"{case.origin}; {light:g}·self weight"
            twins[twin] = replace(case, factor=factor, origin=origin, self_weight=light / factor)
    return twins


def _may_lift(
    case: LoadCase, cases: Mapping[str, LoadCase], line: LineEntry, structure: Structure
) -> bool:
    forces = np.array(list(case.forces.values()))
    rows = np.array([structure.rows[node] for node in case.forces])
    # What follows must hold in every design, so it is not tried on attachments that move.
    moves = abs(structure.placement[(3 * rows[:, None] + np.arange(3)).ravel()]).sum()
    if moves or case.winds or (forces[:, 2] > 0).any():
        return True
    # At an angle or a terminal a break also relieves the tower, and a low one relieves it least.
    is_straight = not line.deviation and line.support != "terminal"
    if is_straight and case.broken in (line.conductor.at or ()):
        return not _is_beneath_other_breaks(case, cases, line, structure)
    if forces[:, :2].any():
        return True
    points = structure.start_points()
    levers = points[rows, :2] - points[structure.fixed[:, 2], :2].mean(axis=0)
    moment = np.linalg.norm(forces[:, 2] @ levers)
    return bool(moment > CENTRED * np.ptp(points, axis=0).max() * abs(forces[:, 2].sum()))


def _is_beneath_other_breaks(
    case: LoadCase, cases: Mapping[str, LoadCase], line: LineEntry, structure: Structure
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
