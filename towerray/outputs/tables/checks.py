"""The tables of a verdict: the governing checks, and stability in each load case."""

from collections.abc import Sequence
from functools import partial

from towerray.model import Problem
from towerray.model.table import (
    CellFlag,
    Column,
    ColumnKind,
    Table,
    load_case_column,
    number_column,
    prose_column,
    utilisation_column,
)
from towerray.outputs.wording import NO_BUCKLING, buckles, factor_text, reached_text
from towerray.verdict.check import Check
from towerray.verdict.governing import GoverningCheck, section_name


def governing(check: Check, items: Sequence[GoverningCheck]) -> Table:
    """Return a row for each of `items`, which are all or some of `check.governing`."""
    columns = [
        prose_column("place", [item.place for item in items]),
        prose_column("check", [item.check for item in items]),
        utilisation_column([item.utilisation for item in items]),
        Column("group", [item.group for item in items]),
        section_column(check.basic_tower.problem, [item.section for item in items]),
        Column("grade", [item.grade for item in items]),
        prose_column("member", list(map(_member_name, items)), title="Governing member"),
        Column("node", [item.node for item in items]),
        Column("axis", [item.axis for item in items]),
        load_case_column([item.hypothesis for item in items], kind=ColumnKind.PROSE),
        number_column("demand", [item.demand for item in items]),
        number_column("capacity", [item.capacity for item in items]),
        Column("unit", [item.unit for item in items]),
        prose_column("subject", [item.subject for item in items]),
        Column("bolts", [item.bolts for item in items]),
        Column(
            "bolt_utilisation",
            [item.bolt_utilisation for item in items],
            header="bolt_utilisation",
            kind=ColumnKind.UTILISATION,
        ),
        Column("analysis", [item.analysis for item in items]),
        prose_column("remedy", [item.remedy for item in items]),
        Column("variant", [item.variant for item in items]),
    ]
    return Table("checks", columns).without_empty("variant")


def section_column(problem: Problem, labels: Sequence[str | float | None]) -> Column:
    """Return a column of sections. A bare area stays a number, and people read it with its unit."""
    return Column("section", labels, kind=ColumnKind.NAME, format=partial(section_name, problem))


def _member_name(item: GoverningCheck) -> str | None:
    if item.member is None:
        return None
    return " – ".join(item.member)


def stability(check: Check) -> Table:
    """Return each load case's buckling factor, and the share of its load that is reached."""
    cases = check.stability.hypotheses
    factors = [case["buckling_factor"] for case in cases.values()]
    columns = [
        load_case_column(list(cases)),
        number_column(
            "buckling_factor",
            list(map(factor_cell, factors)),
            format=_factor_cell_text,
            flags=CellFlag.FAILS.where(buckles(check.stability, factor) for factor in factors),
        ),
    ]
    for key, model in (("reached_pinned", "pinned"), ("reached_continuous", "continuous legs")):
        shares = [case[key] for case in cases.values()]
        columns.append(
            number_column(
                key,
                shares,
                title=f"Load reached, {model}",
                header=f"load reached, {model}",
                format=reached_text,
                flags=CellFlag.FAILS.where(share not in (None, 1) for share in shares),
            )
        )
    return Table("stability", columns)


def factor_cell(factor: float | None) -> float | str:
    """Return a buckling factor, or words for one too high to find, which is no empty cell."""
    if factor is None:
        return NO_BUCKLING
    return factor


def _factor_cell_text(cell: float | str) -> str:
    if isinstance(cell, str):
        return cell
    return factor_text(cell)
