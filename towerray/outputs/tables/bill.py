"""The bill of materials. Lengths are from node to node."""

from collections.abc import Sequence

import numpy as np

from towerray.model import Indices
from towerray.model.table import Row, Table
from towerray.verdict.assessment import Assessment
from towerray.verdict.check import Check
from towerray.verdict.members.stitches import stitch_spacings


def bill_of_materials(check: Check) -> Table:
    """One row for each section and grade, from the lightest; in a family, for one of each part."""
    problem = check.whole.problem
    if not problem.family:
        return Table(
            "bill of materials", _rows(check, range(len(problem.structure.group_names)), 1)
        )
    rows = [
        {"part": name} | row
        for name, part in problem.family.parts.items()
        for row in _rows(check, part.groups, part.modelled)
    ]
    return Table("bill of materials", rows)


def member_stitches(assessment: Assessment) -> Indices:
    """How many stitches each member needs between its ends, evenly spaced. 0 for one angle."""
    problem = assessment.problem
    spacings = stitch_spacings(assessment)[problem.structure.member_group]
    bays = np.ceil(problem.structure.lengths(assessment.design.values) / spacings - 1e-9)
    return np.maximum(bays - 1, 0).astype(np.int64)


def _rows(check: Check, groups: Sequence[int], copies: int) -> list[Row]:
    problem, design, units = check.whole.problem, check.whole.design, check.problem.units
    lengths = problem.structure.lengths(design.values) / units.metres / copies
    weights = problem.member_masses(design) / units.kilograms / copies
    orders: dict[tuple[int, str], list[int]] = {}
    for group in groups:
        grade = check.grades[problem.structure.group_names[group]]
        orders.setdefault((int(design.sections[group]), grade or ""), []).append(group)
    rows, stitches = [], member_stitches(check.sized)
    for section, grade in sorted(
        orders, key=lambda order: (problem.sizing.catalog.area[order[0]], order)
    ):
        chosen = np.isin(problem.structure.member_group, orders[section, grade])
        length, weight = float(lengths[chosen].sum()), float(weights[chosen].sum())
        label = problem.sizing.catalog.labels[section]
        rows.append(
            {
                "section": label.removesuffix(f" {grade}") if isinstance(label, str) else label,
                "grade": grade or None,
                "groups": len(orders[section, grade]),
                "members": int(chosen.sum()) // copies,
                **({"stitches": int(stitches[chosen].sum()) // copies} if stitches.any() else {}),
                f"length ({units.length})": length,
                f"unit weight ({units.mass}/{units.length})": weight / length,
                f"weight ({units.mass})": weight,
            }
        )
    return rows
