"""The tables that only a family has, and what the others say of one."""

from collections.abc import Sequence

from towerray.model import Problem
from towerray.model.table import Column, Table, column_of, utilisation_column
from towerray.verdict.check import Check


def variants(check: Check) -> Table:
    """Return each tower's height, weight, utilisation and greatest factored foot loads."""
    towers, units = check.family, check.units
    columns = [
        Column("variant", [tower["name"] for tower in towers]),
        column_of(towers, "height", unit=units.length),
        column_of(towers, "weight", unit=units.mass),
        utilisation_column([tower["max_utilisation"] for tower in towers]),
        column_of(towers, "foot_compression", unit=units.force),
        column_of(towers, "foot_uplift", unit=units.force),
        column_of(towers, "foot_shear", unit=units.force),
    ]
    return Table("variants", columns)


def telling_variants(check: Check) -> Table:
    """Return the rows of `variants` with level legs, and the worst of the others if it fails."""
    return variants(check).taking(
        row
        for row, tower in enumerate(check.family)
        if len(set(tower["leg_extensions"])) == 1
        or (tower["max_utilisation"] == check.max_utilisation and not check.feasible)
    )


def parts(check: Check) -> Table:
    """Return what one of each part weighs, and how many of it the average tower has."""
    columns = [
        Column("part", [part["name"] for part in check.parts]),
        Column("weight_of_one", [part["weight"] for part in check.parts], check.units.mass),
        Column("number_in_the_average_tower", [part["per_tower"] for part in check.parts]),
    ]
    return Table("parts", columns)


def summary_items(check: Check) -> dict[str, str]:
    """Return what the workbook's summary says of a family: which tower its figures are of."""
    if not check.family:
        return {}
    return {
        "problem": f"{check.name}: a family, with the weight of its average tower",
        "members, nodes and reactions": f"those of {check.family[0]['name']}",
    }


def billed_parts(problem: Problem) -> list[tuple[str | None, Sequence[int], int]]:
    """Return each part's name, its groups, and how many times the model holds it.

    A single tower is one part, without a name.
    """
    if not problem.family:
        return [(None, range(len(problem.structure.group_names)), 1)]
    return [(name, part.groups, part.modelled) for name, part in problem.family.parts.items()]


def after_a_height(check: Check) -> str:
    """Return the words that say which tower a height is of, if there are several."""
    return ", basic tower" if check.family else ""


def after_a_weight(check: Check) -> str:
    """Return the words that say which tower a weight is of, if there are several."""
    return ", of the average tower used" if check.family else ""
