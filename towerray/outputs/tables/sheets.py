"""The tables of the workbook and of the CSV files, and the summary that leads them."""

from typing import Any

from towerray.model.table import Column, Table, prose_column
from towerray.outputs.tables import checks, family, loads, materials, response, structure
from towerray.outputs.wording import but
from towerray.verdict.check import Check
from towerray.verdict.costs.summary import currency, illustrative_note


def sheet_tables(check: Check) -> list[Table]:
    """Return the tables that apply to a design, in the order of the workbook's sheets."""
    tables = [
        summary(check),
        structure.members(check),
        checks.governing(check, check.governing),
        materials.bill(check),
        response.reactions(check),
        structure.nodes(check),
        checks.stability(check),
        family.variants(check),
        family.parts(check),
        structure.sections(check),
        loads.at_nodes(check),
        response.displacements(check),
        materials.costs(check),
        materials.weight_estimate(check),
    ]
    return [table for table in tables if table]


def summary(check: Check) -> Table:
    """Return the verdict, how to read the other sheets, and every remark."""
    problem, stability = check.basic_tower.problem, check.stability
    items: dict[str, Any] = {
        "problem": problem.name,
        "verdict": f"feasible{but(stability)}" if check.feasible else "INFEASIBLE",
        f"weight ({problem.units.mass})": check.weight,
        "largest utilisation": check.max_utilisation,
        "governing check": str(check.governing[0]),
        "buckling factor": checks.factor_cell(stability.buckling_factor),
        "buckling hypothesis": stability.hypothesis,
        "minimum buckling factor": stability.min_factor if stability.checked else "not checked",
        "share of the factored load reached": stability.reached,
        "second-order amplification": stability.amplification,
        "rules": problem.sizing.rules.code,
        "not checked": "; ".join(check.not_checked),
        "members": "axial forces are first-order, with tension positive",
        "checks": "a demand in a member includes the safety factor of its load case",
        "reactions": "forces that the supports exert on the structure",
        "factors": "forces, loads and displacements are unfactored, unless a column says factored",
    }
    items |= family.summary_items(check)
    if check.costs:
        items[f"cost ({currency(problem)})"] = check.cost
    rows = [*items.items(), *_remarks(check)]
    columns = [
        Column("item", [item for item, _ in rows]),
        prose_column("value", [value for _, value in rows]),
    ]
    return Table("summary", columns)


def _remarks(check: Check) -> list[tuple[str, str]]:
    remarks = [("remedy", text) for text in check.remedies]
    if check.costs and check.costs["illustrative"]:
        remarks.append(("note", illustrative_note(check.costs)))
    remarks += [("not read in the standard", text) for text in check.unverified]
    remarks += [("unresolved", text) for text in check.unresolved]
    remarks += [("warning", text) for text in check.warnings]
    remarks += [("note", text) for text in check.notes]
    return remarks
