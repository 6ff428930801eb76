"""The tables of what a design weighs and costs. Lengths are from node to node."""

from collections.abc import Sequence

import numpy as np

from towerray.model import Design, Floats, Indices, Problem
from towerray.model.table import Column, Record, Table, column_of
from towerray.outputs.tables import family
from towerray.outputs.tables.checks import section_column
from towerray.verdict.check import Check


def bill(check: Check) -> Table:
    """Return a row for each section and grade, from the lightest, for one of each of the parts.

    A design that is built in one part has no column for it.
    """
    problem = check.verdict.problem
    stitches = member_stitches(problem, check.verdict.design, check.verdict.stitch_spacings)
    orders = [
        {"part": name} | order
        for name, groups, copies in family.billed_parts(problem)
        for order in _orders(check, groups, copies, stitches)
    ]
    units = problem.units
    columns = [
        column_of(orders, "part"),
        section_column(problem, [order["section"] for order in orders]),
        column_of(orders, "grade"),
        column_of(orders, "groups"),
        column_of(orders, "members"),
        column_of(orders, "stitches"),
        column_of(orders, "length", unit=units.length),
        column_of(orders, "unit_weight", unit=f"{units.mass}/{units.length}"),
        column_of(orders, "weight", unit=units.mass),
    ]
    table = Table("bill of materials", columns).without_empty("part")
    if not stitches.any():
        return table.without("stitches")
    return table


def _orders(check: Check, groups: Sequence[int], copies: int, stitches: Indices) -> list[Record]:
    """Return what to order of each section and grade, of groups modelled `copies` times."""
    problem, design, units = check.verdict.problem, check.verdict.design, check.units
    structure, catalog = problem.structure, problem.sizing.catalog
    lengths = structure.lengths(design.values) / units.metres / copies
    weights = problem.member_masses(design) / units.kilograms / copies
    users: dict[tuple[int, str], list[int]] = {}
    for group in groups:
        grade = check.grades[structure.group_names[group]]
        users.setdefault((int(design.sections[group]), grade or ""), []).append(group)
    orders = []
    for section, grade in sorted(users, key=lambda order: (catalog.area[order[0]], order)):
        chosen = np.isin(structure.member_group, users[section, grade])
        length, weight = float(lengths[chosen].sum()), float(weights[chosen].sum())
        label = catalog.labels[section]
        if isinstance(label, str):
            label = label.removesuffix(f" {grade}")
        orders.append(
            {
                "section": label,
                "grade": grade or None,
                "groups": len(users[section, grade]),
                "members": int(chosen.sum()) // copies,
                "stitches": int(stitches[chosen].sum()) // copies,
                "length": length,
                "unit_weight": weight / length,
                "weight": weight,
            }
        )
    return orders


def member_stitches(problem: Problem, design: Design, spacings: Floats) -> Indices:
    """Return how many stitches each member needs between its ends, at its group's spacing in m."""
    structure = problem.structure
    bays = np.ceil(structure.lengths(design.values) / spacings[structure.member_group] - 1e-9)
    return np.maximum(bays - 1, 0).astype(np.int64)


def costs(check: Check) -> Table:
    """Return the cost of each item and their total, if the file has prices."""
    if not check.costs:
        return Table("cost", [])
    items = [{"item": name} | item for name, item in check.costs["items"].items()]
    items.append({"item": "total", "quantity": None, "unit": None, "cost": check.cost})
    columns = [column_of(items, key) for key in ("item", "quantity", "unit", "cost")]
    return Table("cost", columns, has_total=True)


def weight_estimate(check: Check) -> Table:
    """Return the weight as delivered, with bolts, plates and zinc, if the design is bolted."""
    weights = check.weight_estimate or {}
    columns = [
        Column("item", list(weights)),
        Column("weight", list(weights.values()), check.units.mass),
    ]
    return Table("weight estimate", columns, has_total=True)
