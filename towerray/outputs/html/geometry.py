"""The geometry tables: a tower's modules, and the variables of any truss."""

import re
from typing import Any

import numpy as np

from towerray.model import Floats
from towerray.outputs.drawing.grid import Grid, grid
from towerray.outputs.tables.design import node_points
from towerray.towers.schema import level_tag
from towerray.verdict.check import Check

FIRST_CORNER = re.compile(r"L(\d+|_[^.]+)\.0")
ARM_TIP = re.compile(r"([^.]+)\.(?:left|right)(?:\.ahead)?")


def modules(start: Check | None, final: Check) -> Grid | None:
    """Measured on the nodes, which a tower names by level; None for any other truss."""
    is_alike = start and not final.whole.problem.layout  # a chosen layout has other levels
    before, after = _levels(start) if start and is_alike else {}, _levels(final)
    problem, points = final.problem, node_points(final)
    if len(after) < 2:
        return None
    arms: dict[str, float] = {}
    for name, (across, _, _) in zip(problem.structure.node_names, points.tolist(), strict=True):
        if tip := ARM_TIP.fullmatch(name):
            arms[tip[1]] = max(abs(across), arms.get(tip[1], 0.0))
    module_of = [group.partition(".")[0] for group in problem.structure.group_names]
    by_tag = {level_tag(module): module for module in module_of} | {"0": "base"}
    names = [by_tag.get(tag, f"L{tag}") for tag in after]
    tops, apex = [float(level[0, 2]) for level in after.values()], points[:, 2].argmax()
    if points[apex, 2] > tops[-1] + 1e-9:  # a peak has no level at its top
        names.append(
            module_of[
                problem.structure.member_group[
                    (problem.structure.ends == apex).any(axis=1).argmax()
                ]
            ]
        )
        tops.append(float(points[apex, 2]))
        if "peak" in arms:
            arms[names[-1]] = arms["peak"]
    unit = problem.units.length
    columns: dict[str, Any] = {
        "Module": names,
        f"Top at, {unit}": tops,
        f"Height, {unit}": [None, *np.diff(tops).tolist()],
    }
    for title, levels in (("Width", after), ("Start", before)):
        for axis, name in enumerate("xy" if levels else ""):
            widths = [float(np.ptp(level[:, axis])) for level in levels.values()]
            columns[f"{title} {name}, {unit}"] = widths + [None] * (len(tops) - len(widths))
    columns[f"Arm, {unit}"] = [arms.get(name) for name in names]
    return grid({title: cells[::-1] for title, cells in columns.items()})


def variables(final: Check) -> Grid | None:
    bounds, values = final.problem.structure.variables, final.assessment.design.values
    if not bounds.names:
        return None
    near = 1e-6 * (bounds.upper - bounds.lower)
    at_bound = np.select(
        [values <= bounds.lower + near, values >= bounds.upper - near], ["min", "max"], ""
    )
    return grid(
        {
            "Variable": bounds.names,
            "Start": bounds.start.tolist(),
            "Value": values.tolist(),
            "Min": bounds.lower.tolist(),
            "Max": bounds.upper.tolist(),
            "At a bound": at_bound.tolist(),
        }
    )


def _levels(check: Check) -> dict[str, Floats]:
    """The four corners of each level by its tag, from the ground up."""
    if check.problem.structure.dimensions < 3:
        return {}
    points = dict(zip(check.problem.structure.node_names, node_points(check), strict=True))
    levels = {}
    for first in filter(None, map(FIRST_CORNER.fullmatch, points)):
        corners = [f"L{first[1]}.{corner}" for corner in range(4)]
        if all(name in points for name in corners):
            levels[first[1]] = np.array([points[name] for name in corners])
    return dict(sorted(levels.items(), key=lambda level: level[1][0, 2]))
