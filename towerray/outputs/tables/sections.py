"""Each group's section and steel, with the figures that the rule set is given."""

import math
from typing import Any

import numpy as np

from towerray.model.table import Row, Table
from towerray.problem.designs import group_materials
from towerray.verdict.check import Check
from towerray.verdict.members.working import working_units


def section_table(check: Check) -> Table:
    """In the units of the worked calculations. What the catalog does not give is None."""
    problem, design = check.whole.problem, check.whole.design
    catalog, rows, units = problem.sizing.catalog, design.sections, working_units(problem.units)
    lengths = problem.structure.lengths(design.values)
    firsts = np.searchsorted(problem.structure.member_group, np.arange(len(rows)))
    steels = list(group_materials(problem, design).values())
    thickness = catalog.thickness[rows]
    figures: dict[tuple[str, str], Any] = {
        ("L", "length"): np.maximum.reduceat(lengths, firsts),
        ("A", "area"): catalog.area[rows],
        ("t", "length"): thickness,
        ("least radius", "length"): catalog.radius[rows],
        ("parallel radius", "length"): catalog.parallel_radius[rows],
        ("fy", "stress"): [steel.yield_at(t) for steel, t in zip(steels, thickness, strict=True)],
        ("fu", "stress"): [steel.tensile_strength or math.nan for steel in steels],
    }
    table = []
    for group, name in enumerate(problem.structure.group_names):
        row: Row = {
            "mark": group + 1,
            "group": name,
            "role": problem.structure.group_roles[group],
            "section": catalog.labels[rows[group]],
            "grade": check.grades[name],
        }
        for (title, kind), values in figures.items():
            (unit, size), value = units[kind], float(values[group])
            row[f"{title} ({unit})"] = None if math.isnan(value) else value / size
        table.append(row)
    return Table("sections", table)
