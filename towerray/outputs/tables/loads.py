"""The tables of the loads on a design: by load case, by node, and as they were generated."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from towerray.mechanics import reference
from towerray.model import AXES, Problem
from towerray.model.table import Column, Table, load_case_column, number_column, prose_column
from towerray.outputs.quantities import nodal_loads
from towerray.outputs.tables.response import by_case_and_node
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import working_units
from towerray.verdict.loads import origin_text


def at_nodes(check: Check) -> Table:
    """Return each node's point load, and its total with the steel's weight, wind and ice."""
    problem, design = check.basic_tower.problem, check.basic_tower.design
    unfactored, factors = problem.without_factors(), problem.loading.safety_factors[:, None, None]
    newtons = {
        "F": unfactored.loading.loads,
        "total_F": reference.nodal_loads(unfactored, design),
        "factored_F": factors * problem.loading.loads,
        "factored_total_F": factors * reference.nodal_loads(problem, design),
    }
    forces = {key: each / problem.units.newtons for key, each in newtons.items()}
    return by_case_and_node(check, "loads", problem.units.force, forces)


def load_cases(check: Check) -> Table:
    """Return each load case's sum of loads, before its safety factor, and the groups it governs."""
    problem, loading, force = (
        check.basic_tower.problem,
        check.basic_tower.problem.loading,
        check.units.force,
    )
    totals, cases = nodal_loads(check).sum(axis=1), check.loads.values()
    columns = [load_case_column(loading.load_case_names)]
    for i, axis in enumerate(AXES[: problem.structure.dimensions]):
        columns.append(Column(f"total_{axis}", totals[:, i].tolist(), force))
    columns.append(Column("safety_factor", loading.safety_factors.tolist()))
    if loading.self_weight:
        columns.append(Column("whole_factor_on_self_weight", loading.self_weight_factors.tolist()))
    if loading.wind:
        winds = [case["body_wind"] and math.hypot(*case["body_wind"]["total"]) for case in cases]
        columns.append(Column("body_wind", winds, force, "Of which wind on the body"))
    if loading.ice:
        unit, size = working_units(problem.units)["length"]
        thicknesses = [thickness / size or None for thickness in loading.ice.thicknesses]
        weights = [case["ice"] and case["ice"]["weight"] for case in cases]
        columns.append(Column("ice_thickness", thicknesses, unit, "Ice on the steel"))
        columns.append(Column("ice_weight", weights, force, "Its weight"))
    if loading.generated_load_cases or loading.combinations:
        columns.append(prose_column("from", list(map(origin_text, cases))))
    governed = Counter(item.hypothesis for item in check.governing if item.group is not None)
    columns.append(Column("groups_governed", [governed[name] for name in loading.load_case_names]))
    return Table("load cases", columns)


def generated(check: Check) -> Table:
    """Return the loads that the file does not spell out, before the safety factor beside them."""
    problem = check.basic_tower.problem
    names, cases, places, forces = [], [], [], []
    for name, case in check.loads.items():
        if case["generated"] or case["body_wind"] or case["combination"]:
            for place, force in _loaded_places(problem, case):
                names.append(name)
                cases.append(case)
                places.append(place)
                forces.append(force)
    columns = [
        load_case_column(names),
        prose_column("from", list(map(origin_text, cases))),
        number_column("factor", [case["safety_factor"] for case in cases], format="g"),
        prose_column("on", places),
    ]
    for i, axis in enumerate(AXES[: problem.structure.dimensions]):
        columns.append(number_column(axis, [force[i] for force in forces], title=axis))
    return Table("generated loads", columns)


def _loaded_places(
    problem: Problem, case: dict[str, Any]
) -> Iterator[tuple[str, Sequence[float | None]]]:
    """Yield the nodes that share each force, and then the wind, the ice and the self weight."""
    if case["generated"] or case["combination"]:
        nodes_by_force: dict[tuple[float, ...], list[str]] = {}
        for node, force in case["forces"].items():
            nodes_by_force.setdefault(tuple(force), []).append(node)
        for force, nodes in nodes_by_force.items():
            yield ", ".join(nodes), force
    wind, ice = case["body_wind"], case["ice"]
    if wind:
        yield f"body, wind at {wind['direction']:g}°", wind["total"]
    if ice:
        thickness = f"{ice['thickness']:.3g} {problem.units.length}"
        downward = (0.0, 0.0, -ice["weight"])[-problem.structure.dimensions :]
        yield f"steel, {thickness} of ice", downward
    if problem.loading.self_weight:
        yield f"self weight × {case['self_weight_factor']:g} in all", (None, None, None)
