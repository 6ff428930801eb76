"""The tables of an assessed design, in its file's units. The report and the exports share them."""

from collections.abc import Sequence
from dataclasses import fields
from typing import Any

import numpy as np

from towerray.mechanics import reference
from towerray.model import AXES, Floats, Problem
from towerray.model.table import Table
from towerray.outputs.tables import family as family_tables
from towerray.outputs.tables.bill import bill_of_materials, member_stitches
from towerray.outputs.tables.sections import section_table
from towerray.outputs.tables.stability_text import but, factor_text
from towerray.verdict.check import Check
from towerray.verdict.costs.summary import cost_table, currency, illustrative_note, weight_table
from towerray.verdict.governing import GoverningCheck, graded
from towerray.verdict.records import reaction_records
from towerray.verdict.response import as_lists, factored_response, unfactored_response


def member_checks(check: Check) -> list[GoverningCheck]:
    """The worst check of every member."""
    assessment = check.assessment
    return [
        check.named(assessment.member_finding(m)) for m in range(len(check.problem.structure.ends))
    ]


def member_utilisations(check: Check) -> dict[str, Floats]:
    """By check, for the checks that are made on every member."""
    names = check.assessment.member_checks
    return {
        name: utilisation
        for name, utilisation in check.assessment.by_check.items()
        if name in names
    }


def member_lengths(check: Check) -> Floats:
    return (
        check.problem.structure.lengths(check.assessment.design.values) / check.problem.units.metres
    )


def member_weights(check: Check) -> Floats:
    return check.problem.member_masses(check.assessment.design) / check.problem.units.kilograms


def node_points(check: Check) -> Floats:
    return (
        check.problem.structure.coordinates(check.assessment.design.values)
        / check.problem.units.metres
    )


def nodal_loads(check: Check) -> Floats:
    """Every load on this design, before the safety factors: (hypotheses, nodes, 3)."""
    problem = check.problem
    return reference.nodal_loads(problem, check.assessment.design) / problem.units.newtons


def factored_reactions(check: Check) -> tuple[list[str], Floats]:
    """The supported nodes, and their factored reactions: (hypotheses, supports, dimensions)."""
    problem = check.problem
    nodes = np.flatnonzero(problem.structure.fixed[:, : problem.structure.dimensions].any(axis=1))
    forces = factored_response(check.assessment).reactions[:, nodes, : problem.structure.dimensions]
    return [problem.structure.node_names[node] for node in nodes], forces / problem.units.newtons


def section_name(problem: Problem, label: str | float) -> str:
    """For people to read. A catalog of areas labels its sections with bare numbers."""
    return label if isinstance(label, str) else f"{label:g} {problem.units.length}²"


def graded_sections(check: Check) -> dict[str, str]:
    """Each group's section with its grade, for people to read. Of a family, the basic tower's."""
    drawn = set(check.problem.structure.group_names)
    return {
        group: graded(section_name(check.problem, label), check.grades[group])
        for group, label in check.design["sections"].items()
        if group in drawn
    }


def summary(check: Check) -> Table:
    problem, found = check.problem, check.stability
    items = {
        "problem": problem.name,
        "verdict": f"feasible{but(found)}" if check.feasible else "INFEASIBLE",
        f"weight ({problem.units.mass})": check.weight,
        "largest utilisation": check.max_utilisation,
        "governing check": str(check.governing[0]),
        "buckling factor": _factor_cell(found.buckling_factor),
        "buckling hypothesis": found.hypothesis,
        "minimum buckling factor": found.min_factor if found.checked else "not checked",
        "share of the factored load reached": found.reached,
        "second-order amplification": found.amplification,
        "rules": problem.sizing.rules.code,
        "not checked": "; ".join(check.not_checked),
        "members": "axial forces are first-order, with tension positive",
        "checks": "a demand in a member includes the safety factor of its load case",
        "reactions": "forces that the supports exert on the structure",
        "factors": "forces, loads and displacements are unfactored, unless a column says factored",
    }
    if check.of_family:
        items["problem"] = f"{problem.name}: a family, with the weight of its average tower"
        items["members, nodes and reactions"] = f"those of {check.family[0]['name']}"
    remarks = [("remedy", text) for text in check.remedies]
    if check.costs:
        items[f"cost ({currency(problem)})"] = check.cost
        remarks += [("note", text) for text in filter(None, [illustrative_note(check.costs)])]
    remarks += [("not read in the standard", text) for text in check.unverified]
    remarks += [("unresolved", text) for text in check.unresolved]
    remarks += [("warning", text) for text in check.warnings]
    remarks += [("note", text) for text in check.notes]
    return Table("summary", [{"item": k, "value": v} for k, v in (*items.items(), *remarks)])


def nodes(check: Check) -> Table:
    problem = check.problem
    axes = AXES[: problem.structure.dimensions]
    rows = [
        {"node": name}
        | {f"{axis} ({problem.units.length})": point[i] for i, axis in enumerate(axes)}
        | {"fixed": "".join(axis for i, axis in enumerate(axes) if fixed[i]) or None}
        for name, point, fixed in zip(
            problem.structure.node_names,
            node_points(check).tolist(),
            problem.structure.fixed,
            strict=True,
        )
    ]
    return Table("nodes", rows)


def members(check: Check) -> Table:
    problem, units, assessment = check.problem, check.problem.units, check.assessment
    worst = member_checks(check)
    columns: dict[str, Sequence[Any]] = {
        "member": range(1, len(worst) + 1),
        "from": [problem.structure.node_names[node] for node in problem.structure.ends[:, 0]],
        "to": [problem.structure.node_names[node] for node in problem.structure.ends[:, 1]],
        "group": [item.group for item in worst],
        "section": [item.section for item in worst],
        "grade": [item.grade for item in worst],
        f"length ({units.length})": member_lengths(check).tolist(),
        f"weight ({units.mass})": member_weights(check).tolist(),
        "utilisation": assessment.member_utilisation.tolist(),
        "governing check": [item.check for item in worst],
        "governing hypothesis": [item.hypothesis for item in worst],
        "governing analysis": [item.analysis for item in worst],
    }
    if (stitches := member_stitches(check.assessment)).any():
        columns["stitches"] = stitches.tolist()
    for name, utilisation in member_utilisations(check).items():
        columns[f"utilisation: {name}"] = utilisation.tolist()
    responses = {
        "force": unfactored_response(assessment),
        "factored force": factored_response(assessment),
    }
    for kind, response in responses.items():
        for name, forces in zip(problem.loading.load_case_names, response.forces, strict=True):
            columns[f"{kind}: {name} ({units.force})"] = as_lists(forces / units.newtons)
    cells = zip(*columns.values(), strict=True)
    return Table("members", [dict(zip(columns, row, strict=True)) for row in cells])


def checks(check: Check) -> Table:
    """Worst first: the governing check of each group, and every limit outside the groups."""
    names = [field.name for field in fields(GoverningCheck) if field.name != "grade"]
    if not check.of_family:
        names.remove("variant")
    names.insert(names.index("section") + 1, "grade")
    rows = [
        {"place": item.place}
        | {name: getattr(item, name) for name in names}
        | {"member": member_name(item)}
        for item in check.governing
    ]
    return Table("checks", rows)


def member_name(item: GoverningCheck) -> str | None:
    return None if item.member is None else " – ".join(item.member)


def filled_fields(items: Sequence[GoverningCheck]) -> list[str]:
    names = [field.name for field in fields(GoverningCheck)]
    return [name for name in names if any(getattr(item, name) is not None for item in items)]


def reactions(check: Check) -> Table:
    """What each support exerts on the structure: unfactored, and then factored."""
    unit, axes = check.problem.units.force, AXES[: check.problem.structure.dimensions]
    rows = [
        {"hypothesis": record["hypothesis"], "node": record["node"]}
        | {f"R{axis} ({unit})": record[f"R{axis}"] for axis in axes}
        | {"safety factor": record["safety_factor"]}
        | {f"factored R{axis} ({unit})": record[f"factored_R{axis}"] for axis in axes}
        for record in reaction_records(check.assessment)
    ]
    return Table("reactions", rows)


def loads(check: Check) -> Table:
    """At each loaded node: the point load, and the total with the steel's weight, wind and ice."""
    problem, design = check.problem, check.assessment.design
    unfactored, factors = problem.without_factors(), problem.loading.safety_factors[:, None, None]
    newtons = {
        "F": unfactored.loading.loads,
        "total F": reference.nodal_loads(unfactored, design),
        "factored F": factors * problem.loading.loads,
        "factored total F": factors * reference.nodal_loads(problem, design),
    }
    forces = {title: each / problem.units.newtons for title, each in newtons.items()}
    return _by_case_and_node(check, "loads", problem.units.force, forces)


def displacements(check: Check) -> Table:
    """Of first order: unfactored, and then factored."""
    units = check.problem.units
    moves = {
        "u": unfactored_response(check.assessment).displacements / units.metres,
        "factored u": factored_response(check.assessment).displacements / units.metres,
    }
    return _by_case_and_node(check, "displacements", units.length, moves)


def _by_case_and_node(check: Check, name: str, unit: str, vectors: dict[str, Floats]) -> Table:
    """A row for each load case and node where any of the vectors is not zero."""
    problem = check.problem
    parts = np.concatenate(
        [v[..., : problem.structure.dimensions] for v in vectors.values()], axis=-1
    )
    titles = [
        f"{title}{axis} ({unit})"
        for title in vectors
        for axis in AXES[: problem.structure.dimensions]
    ]
    places = np.argwhere(parts.any(axis=-1)).tolist() or [[0, 0]]
    rows = [
        {
            "hypothesis": problem.loading.load_case_names[case],
            "node": problem.structure.node_names[node],
        }
        | dict(zip(titles, as_lists(parts[case, node]), strict=True))
        for case, node in places
    ]
    return Table(name, rows)


def stability(check: Check) -> Table:
    rows = [
        {
            "hypothesis": name,
            "buckling factor": _factor_cell(case["buckling_factor"]),
            "load reached, pinned": case["reached_pinned"],
            "load reached, continuous legs": case["reached_continuous"],
        }
        for name, case in check.stability.hypotheses.items()
    ]
    return Table("stability", rows)


def _factor_cell(factor: float | None) -> float | str:
    return factor_text(None) if factor is None else factor


def design_tables(check: Check) -> list[Table]:
    builders = (summary, members, checks, bill_of_materials, reactions, nodes, stability)
    of_family = (family_tables.variants, family_tables.parts) if check.of_family else ()
    inputs = section_table, loads, displacements
    return [*(build(check) for build in (*builders, *of_family, *inputs)), *estimates(check)]


def estimates(check: Check) -> list[Table]:
    """The cost and the weight as delivered, where the problem has them."""
    found = [cost_table(check.costs)] if check.costs else []
    if check.weight_estimate:
        found.append(weight_table(check.weight_estimate, check.problem.units.mass))
    return found
