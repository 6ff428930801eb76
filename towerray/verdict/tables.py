"""The tables of members and of reactions, in the names and units of the problem file."""

from collections.abc import Mapping

import numpy as np

from towerray.model import AXES, Indices, Problem
from towerray.model.table import Column, ColumnKind, Table, load_case_column, utilisation_column
from towerray.verdict.assessment import Assessment
from towerray.verdict.governing import named_finding
from towerray.verdict.response import as_lists, factored_response


def member_table(assessment: Assessment, grades: Mapping[str, str | None]) -> Table:
    """Return each member with its worst check, whose `demand` is factored, and its forces.

    The forces are of first order, with tension positive.
    """
    problem, design, units = assessment.problem, assessment.design, assessment.problem.units
    structure = problem.structure
    worst = [
        named_finding(assessment, assessment.member_finding(member), grades, {})
        for member in range(len(structure.ends))
    ]
    columns = [
        Column("from", [structure.node_names[node] for node in structure.ends[:, 0]]),
        Column("to", [structure.node_names[node] for node in structure.ends[:, 1]]),
        Column("group", [item.group for item in worst]),
        Column("section", [item.section for item in worst], kind=ColumnKind.NAME),
        Column("grade", [item.grade for item in worst]),
        Column("length", (structure.lengths(design.values) / units.metres).tolist(), units.length),
        Column("weight", (problem.member_masses(design) / units.kilograms).tolist(), units.mass),
        utilisation_column([item.utilisation for item in worst]),
        Column("check", [item.check for item in worst], header="governing check"),
        load_case_column([item.hypothesis for item in worst], header="governing hypothesis"),
        Column("analysis", [item.analysis for item in worst], header="governing analysis"),
        Column("demand", [item.demand for item in worst], units.force),
        Column("capacity", [item.capacity for item in worst], units.force),
    ]
    responses = {
        "force": assessment.unfactored,
        "factored force": factored_response(assessment),
    }
    for kind, response in responses.items():
        for case, forces in zip(problem.loading.load_case_names, response.forces, strict=True):
            key = f"{kind}: {case}"
            cells = as_lists(forces / units.newtons)
            columns.append(Column(key, cells, units.force, key, f"{key} ({units.force})"))
    return Table("members", columns)


def reaction_table(assessment: Assessment) -> Table:
    """Return what each support exerts on the structure in each load case.

    The forces are unfactored, and then factored. A plane truss has no `Rz`.
    """
    problem, units = assessment.problem, assessment.problem.units
    loading, supports = problem.loading, support_nodes(problem)
    cases = np.repeat(np.arange(len(loading.load_case_names)), len(supports))
    nodes = np.tile(supports, len(loading.load_case_names))
    unfactored = assessment.unfactored.reactions[cases, nodes] / units.newtons
    factored = factored_response(assessment).reactions[cases, nodes] / units.newtons
    axes = list(enumerate(AXES[: problem.structure.dimensions]))
    columns = [
        load_case_column([loading.load_case_names[case] for case in cases]),
        Column("node", [problem.structure.node_names[node] for node in nodes]),
        *(Column(f"R{axis}", as_lists(unfactored[:, i]), units.force) for i, axis in axes),
        Column("safety_factor", loading.safety_factors[cases].tolist()),
        *(Column(f"factored_R{axis}", as_lists(factored[:, i]), units.force) for i, axis in axes),
    ]
    return Table("reactions", columns)


def support_nodes(problem: Problem) -> Indices:
    """Return the nodes that are fixed in any direction of the structure's plane or space."""
    structure = problem.structure
    return np.flatnonzero(structure.is_supported)
