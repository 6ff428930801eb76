"""The loads on one design, in the names and units of its problem file."""

from typing import Any

import numpy as np

from towerray.mechanics.ice import ice_loads
from towerray.mechanics.wind import wind_loads
from towerray.model import Design, Floats, Problem


def described_loads(problem: Problem, design: Design) -> dict[str, dict[str, Any]]:
    """Each load case. A figure without a prefix holds every factor but the `safety_factor`."""
    units, unfactored = problem.units, problem.without_factors()
    steel = (
        problem.structure.coordinates(design.values),
        problem.sizing.catalog.breadth[design.sections],
    )
    winds, plain_winds = (
        wind_loads(each, *steel).sum(axis=1) / units.newtons for each in (problem, unfactored)
    )
    ices, plain_ices = (
        abs(ice_loads(each, *steel).sum(axis=(1, 2))) / units.newtons
        for each in (problem, unfactored)
    )
    described: dict[str, dict[str, Any]] = {}
    for h, name in enumerate(problem.loading.load_case_names):
        factor = float(problem.loading.safety_factors[h])
        described[name] = {
            "generated": problem.loading.generated_load_cases.get(name),
            "safety_factor": factor,
            "self_weight_factor": float(problem.loading.self_weight_factors[h]),
            "combination": dict(problem.loading.combinations.get(name, {})) or None,
            "forces": _by_loaded_node(problem, problem.loading.loads[h]),
            "unfactored_forces": _by_loaded_node(problem, unfactored.loading.loads[h]),
            "factored_forces": _by_loaded_node(problem, factor * problem.loading.loads[h]),
            "body_wind": None,
            "ice": None,
        }
        if problem.loading.wind and problem.loading.wind.speeds[h]:
            described[name]["body_wind"] = {
                "speed": float(problem.loading.wind.speeds[h] / units.metres),
                "direction": float(problem.loading.wind.directions[h]),
                "total": winds[h].tolist(),
                "unfactored_total": plain_winds[h].tolist(),
                "factored_total": (factor * winds[h]).tolist(),
            }
        if problem.loading.ice_thicknesses[h]:
            described[name]["ice"] = {
                "thickness": float(problem.loading.ice_thicknesses[h] / units.metres),
                "weight": float(ices[h]),
                "unfactored_weight": float(plain_ices[h]),
                "factored_weight": float(factor * ices[h]),
            }
    return described


def _by_loaded_node(problem: Problem, loads: Floats) -> dict[str, list[float]]:
    forces = loads[:, : problem.structure.dimensions] / problem.units.newtons
    nodes = np.flatnonzero(forces.any(axis=1))
    return {problem.structure.node_names[node]: forces[node].tolist() for node in nodes}


def origin_text(case: dict[str, Any]) -> str:
    """Where one of `described_loads` comes from, such as `1.5 × wind + 0.9 × self_weight`."""
    if parts := case["combination"]:
        return " + ".join(f"{factor:g} × {part}" for part, factor in parts.items())
    return str(case["generated"] or "the file")


def assumed_text(assumption: dict[str, Any]) -> str:
    """The value of one of a check's `assumptions`, with its unit."""
    value = assumption["value"]
    text = value if isinstance(value, str) else f"{value:.4g}"
    return f"{text} {assumption['unit']}".strip()
