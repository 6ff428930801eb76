"""The model as JSON, with its capacities and factored loads, for another solver to judge."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from towerray.codes.members.ties import NEXT_TO_NOTHING
from towerray.errors import InputError
from towerray.mechanics.beam_columns import section_constants, weak_directions
from towerray.mechanics.holding import hold_springs
from towerray.model.rule_set import Failure
from towerray.outputs.quantities import nodal_loads, node_points
from towerray.verdict.check import Check

UNDER_OTHER_FORCES = (Failure.NOTIONAL_FORCE, Failure.CROSSED_BUCKLING)


def model_json(check: Check) -> str:
    """Every figure is in the problem's units of length and force."""
    problem, units = check.basic_tower.problem, check.units
    if np.isnan(problem.sizing.catalog.radius[check.basic_tower.design.sections]).any():
        raise InputError("--format model needs radii of gyration; add `radii` to the catalog")
    names, auxiliary, rule = (
        problem.structure.node_names,
        problem.sizing.auxiliary,
        problem.sizing.rules.crossing_rule,
    )
    crossings = np.sort(np.column_stack([auxiliary.member, auxiliary.crossing]), axis=1)
    loads = problem.loading.safety_factors[:, None, None] * nodal_loads(check)
    document: dict[str, Any] = {
        "name": problem.name,
        "feasible": check.feasible,
        "verdict": "passes" if check.feasible else f"FAILS: {check.obstacle}",
        "units": {"length": units.length, "force": units.force},
        "E": problem.sizing.material.modulus / units.pascals,
        "nodes": dict(zip(names, node_points(check).tolist(), strict=True)),
        "supports": supports(check),
        "holds": [
            dict(zip(("stiffness", "direction", "factors"), hold, strict=True))
            for hold in holds(check)
        ],
        "members": list(_members(check)),
        "crossings": np.unique(crossings[crossings[:, 0] >= 0], axis=0).tolist(),
        "crossing_rule": rule and rule._asdict(),
        "loads": {
            name: {
                names[node]: forces[node].tolist() for node in np.flatnonzero(forces.any(axis=1))
            }
            for name, forces in zip(problem.loading.load_case_names, loads, strict=True)
        },
    }
    slack = slack_members(check)
    if slack:
        document["slack"] = slack
    return json.dumps(document, indent=1, allow_nan=False) + "\n"


def slack_members(check: Check) -> dict[str, list[int]]:
    """Return the places of the members that are slack in each load case; empty without ties."""
    tower = check.basic_tower
    if tower.response.slack is None:
        return {}
    places = (np.flatnonzero(flags).tolist() for flags in tower.response.slack)
    return dict(zip(tower.problem.loading.load_case_names, places, strict=True))


def supports(check: Check) -> dict[str, list[int]]:
    """Return every direction that the analysis fixes, by node."""
    fixed = zip(
        check.basic_tower.problem.structure.node_names,
        check.basic_tower.problem.structure.fixed.astype(int).tolist(),
        strict=True,
    )
    return {node: flags for node, flags in fixed if any(flags)}


def holds(check: Check) -> Iterator[tuple[float, list[float], dict[str, float]]]:
    """Yield the spring of each held joint: its stiffness, its direction and its nodes' factors."""
    problem, units = check.basic_tower.problem, check.units
    if not problem.structure.held:
        return
    springs = hold_springs(
        problem,
        problem.structure.held,
        problem.structure.coordinates(check.basic_tower.design.values),
    )
    stiffness = float(springs.stiffness * units.metres / units.newtons)
    for direction, nodes, factors in zip(
        springs.directions, springs.nodes, springs.factors, strict=True
    ):
        shares = {
            problem.structure.node_names[n]: float(f)
            for n, f in zip(nodes, factors, strict=True)
            if f
        }
        yield stiffness, direction.tolist(), shares


def _members(check: Check) -> Iterator[dict[str, Any]]:
    problem, units, design = check.basic_tower.problem, check.units, check.basic_tower.design
    checks = check.basic_tower.member_checks
    own = [each for each in checks.values() if each.failure not in UNDER_OTHER_FORCES]
    columns = {
        "area": problem.sizing.catalog.area[design.sections][problem.structure.member_group]
        / units.metres**2
    }
    for name, constants in zip(
        ("I_min", "I_max", "J"), section_constants(problem, design), strict=True
    ):
        columns[name] = constants / units.metres**4
    unlimited = np.full(len(problem.structure.ends), np.inf)
    for name, sign in (("tension", 1), ("compression", -1)):
        capacities = [c.capacity for c in own if c.sign == sign] or [unlimited]
        columns[name] = np.min(capacities, axis=0) / units.newtons
    for each in checks.values():
        if each.failure is Failure.CROSSED_BUCKLING:
            columns["whole_length"] = each.capacity / units.newtons
    weak = weak_directions(problem, problem.structure.coordinates(design.values))
    for member, group in enumerate(problem.structure.member_group):
        slack = {}
        if problem.sizing.details[problem.sizing.member_detail[member]].tension_only:
            # Not zero, since a judge divides by it
            token = NEXT_TO_NOTHING * float(columns["tension"][member])
            slack = {"tension_only": True, "compression": token}
        yield {
            "nodes": [
                problem.structure.node_names[node] for node in problem.structure.ends[member]
            ],
            "group": problem.structure.group_names[group],
            "role": problem.structure.group_roles[group] or "bracing",
            "section": problem.sizing.catalog.labels[design.sections[group]],
            "grade": check.grades[problem.structure.group_names[group]],
            **{k: float(v[member]) for k, v in columns.items() if np.isfinite(v[member])},
            **slack,
            "weak": weak[member].tolist(),
        }
