"""The tables of how a design responds, in first order: its movements and the loads on its feet."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from towerray.model import AXES, Floats
from towerray.model.table import Column, ColumnKind, Table, load_case_column, number_column
from towerray.outputs.quantities import node_points
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import working_units
from towerray.verdict.response import as_lists, factored_response
from towerray.verdict.tables import reaction_table, support_nodes

EXTREMES = ("compression", "uplift", "horizontal")


class FootExtreme(NamedTuple):
    """The greatest factored load of one kind on one support, in the file's unit of force."""

    support: str
    kind: str  # one of EXTREMES
    size: float
    load_case: str
    reaction: list[float]  # the whole force that the support exerts in that load case


def reactions(check: Check) -> Table:
    """Return what each support exerts in each load case: unfactored, and then factored."""
    return reaction_table(check.basic_tower)


def reaction_envelope(check: Check) -> Table:
    """Return the most that each support gives, factored, and the load case in which it does."""
    problem = check.basic_tower.problem
    supports = [problem.structure.node_names[node] for node in support_nodes(problem)]
    columns, extremes = [Column("support", supports)], _foot_extremes(check)
    for kind in EXTREMES:
        sizes = {each.support: each.size for each in extremes if each.kind == kind}
        cases = {each.support: each.load_case for each in extremes if each.kind == kind}
        columns.append(Column(kind, list(map(sizes.get, supports)), problem.units.force))
        columns.append(Column(f"{kind}_under", list(map(cases.get, supports))))
    return Table("reaction envelope", columns)


def concurrent_reactions(check: Check) -> Table:
    """Return each support's factored reaction in each load case that gives one of its extremes."""
    problem, extremes = check.basic_tower.problem, _foot_extremes(check)
    columns = [
        Column("support", [each.support for each in extremes]),
        Column("largest", [each.kind for each in extremes]),
        load_case_column([each.load_case for each in extremes], kind=ColumnKind.PROSE),
    ]
    for i, axis in enumerate(AXES[: problem.structure.dimensions]):
        columns.append(
            Column(f"R{axis}", [each.reaction[i] for each in extremes], problem.units.force)
        )
    return Table("concurrent reactions", columns)


def _foot_extremes(check: Check) -> list[FootExtreme]:
    """Return the extremes of each support, but none that is only rounding noise."""
    problem = check.basic_tower.problem
    supports, dimensions = support_nodes(problem), problem.structure.dimensions
    forces = factored_response(check.basic_tower).reactions[:, supports, :dimensions]
    forces = forces / problem.units.newtons
    upward, horizontal = forces[..., -1], np.linalg.norm(forces[..., :-1], axis=-1)
    noise = 1e-9 * abs(forces).max()
    found = []
    for foot, node in enumerate(supports):
        for kind, sizes in zip(EXTREMES, (upward, -upward, horizontal), strict=True):
            case = sizes[:, foot].argmax()
            if sizes[case, foot] > noise:
                found.append(
                    FootExtreme(
                        support=problem.structure.node_names[node],
                        kind=kind,
                        size=float(sizes[case, foot]),
                        load_case=problem.loading.load_case_names[case],
                        reaction=forces[case, foot].tolist(),
                    )
                )
    return found


def displacements(check: Check) -> Table:
    """Return how far each node moves in each load case: unfactored, and then factored."""
    units = check.units
    moves = {
        "u": check.basic_tower.unfactored.displacements / units.metres,
        "factored_u": factored_response(check.basic_tower).displacements / units.metres,
    }
    return by_case_and_node(check, "displacements", units.length, moves)


def by_case_and_node(check: Check, name: str, unit: str, vectors: Mapping[str, Floats]) -> Table:
    """Return a row for each load case and node where any of the vectors is not zero.

    Each vector is (load cases, nodes, 3), and gives a column for each axis, after its key.
    """
    structure, loading = check.basic_tower.problem.structure, check.basic_tower.problem.loading
    axes = AXES[: structure.dimensions]
    parts = np.concatenate([each[..., : len(axes)] for each in vectors.values()], axis=-1)
    cases, nodes = np.nonzero(parts.any(axis=-1))
    if not len(cases):  # a sheet keeps one row
        cases = nodes = np.zeros(1, np.int64)
    keys = [f"{key}{axis}" for key in vectors for axis in axes]
    columns = [
        load_case_column([loading.load_case_names[case] for case in cases]),
        Column("node", [structure.node_names[node] for node in nodes]),
        *(Column(key, as_lists(parts[cases, nodes, i]), unit) for i, key in enumerate(keys)),
    ]
    return Table(name, columns)


def deflections(check: Check) -> Table:
    """Return, unfactored, how far the top moves, and the nodes that move furthest."""
    problem, up = check.basic_tower.problem, check.basic_tower.problem.structure.dimensions - 1
    unit, size = working_units(problem.units)["length"]
    moves = check.basic_tower.unfactored.displacements / size
    heights = node_points(check)[:, up]
    sideways, cases = np.linalg.norm(moves[..., :up], axis=-1), np.arange(len(moves))
    tops = problem.structure.highest_nodes(check.basic_tower.design.values)
    top = tops[sideways[:, tops].argmax(axis=1)]
    height = np.ptp(heights) * problem.units.metres / size
    columns = [load_case_column(problem.loading.load_case_names, kind=ColumnKind.PROSE)]
    for axis in range(up):
        columns.append(Column(f"top_{AXES[axis]}", as_lists(moves[cases, top, axis]), unit))
    drifts = [_drift_text(sway, height) for sway in sideways[cases, top]]
    columns.append(number_column("top_over_height", drifts))
    for key, values in (("horizontal", sideways), ("vertical", moves[..., up])):
        nodes = abs(values).argmax(axis=1)
        columns.append(Column(key, as_lists(values[cases, nodes]), unit))
        columns.append(Column(f"{key}_at", [problem.structure.node_names[node] for node in nodes]))
    return Table("deflections", columns)


def _drift_text(sway: float, height: float) -> str | None:
    if 1e-6 * height < sway < height:
        return f"1/{height / sway:,.0f}"
    return None
