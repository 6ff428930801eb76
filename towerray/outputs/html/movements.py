"""What the page says of deflections, and of the loads on the feet."""

from typing import Any

import numpy as np

from towerray.model import AXES
from towerray.outputs.drawing.grid import Cell, Grid, grid, number_cell
from towerray.outputs.tables.design import factored_reactions, node_points
from towerray.verdict.check import Check
from towerray.verdict.members.working import working_units
from towerray.verdict.response import as_lists, unfactored_response


def deflections(check: Check) -> Grid:
    """In each load case: the top, and the nodes that move furthest sideways and up or down."""
    problem, up = check.problem, check.problem.structure.dimensions - 1
    unit, size = working_units(problem.units)["length"]
    moves = unfactored_response(check.assessment).displacements / size
    heights = node_points(check)[:, up]
    sideways, cases = np.linalg.norm(moves[..., :up], axis=-1), np.arange(len(moves))
    tops = np.flatnonzero(heights >= heights.max() - 1e-6 * np.ptp(heights))
    top = tops[sideways[:, tops].argmax(axis=1)]
    height = np.ptp(heights) * problem.units.metres / size
    columns: dict[str, Any] = {
        "Load case": [Cell(n, "prose") for n in problem.loading.load_case_names]
    }
    for axis in range(up):
        columns[f"Top {AXES[axis]}, {unit}"] = as_lists(moves[cases, top, axis])
    columns["Top over height"] = [
        number_cell(f"1/{height / sway:,.0f}" if 1e-6 * height < sway < height else "–")
        for sway in sideways[cases, top]
    ]
    for title, values in (("Horizontal", sideways), ("Vertical", moves[..., up])):
        nodes = abs(values).argmax(axis=1)
        columns[f"{title}, {unit}"] = as_lists(values[cases, nodes])
        columns[f"{title} at"] = [problem.structure.node_names[node] for node in nodes]
    return grid(columns)


def concurrent_reactions(check: Check) -> Grid | None:
    """The factored reaction of each support, in each load case that gives one of its extremes."""
    problem = check.problem
    supports, factored = factored_reactions(check)
    extremes = {
        "compression": factored[..., -1],
        "uplift": -factored[..., -1],
        "horizontal": np.linalg.norm(factored[..., :-1], axis=-1),
    }
    rows = [
        (support, name, int(values[:, support].argmax()))
        for support in range(len(supports))
        for name, values in extremes.items()
        if values[:, support].max() > 1e-9 * abs(factored).max()
    ]
    columns: dict[str, Any] = {
        "Support": [supports[support] for support, _, _ in rows],
        "Largest": [name for _, name, _ in rows],
        "Load case": [Cell(problem.loading.load_case_names[case], "prose") for *_, case in rows],
    }
    for axis in range(problem.structure.dimensions):
        parts = [float(factored[case, support, axis]) for support, _, case in rows]
        columns[f"R{AXES[axis]}, {problem.units.force}"] = parts
    return grid(columns) if rows else None
