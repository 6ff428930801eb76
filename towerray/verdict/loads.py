"""The loads on one design, in the names and units of its problem file."""

from typing import Any

import numpy as np

from towerray.mechanics.ice import ice_loads
from towerray.mechanics.wind import wind_loads
from towerray.model import Design, Floats, Problem


def described_loads(problem: Problem, design: Design) -> dict[str, dict[str, Any]]:
    """Describe each load case. A figure without a prefix lacks only the `safety_factor`."""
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
    loading, described = problem.loading, dict[str, dict[str, Any]]()
    for case, name in enumerate(loading.load_case_names):
        factor = float(loading.safety_factors[case])
        described[name] = {
            "generated": loading.generated_load_cases.get(name),
            "safety_factor": factor,
            "self_weight_factor": float(loading.self_weight_factors[case]),
            "combination": dict(loading.combinations.get(name, {})) or None,
            "forces": _by_loaded_node(problem, loading.loads[case]),
            "unfactored_forces": _by_loaded_node(problem, unfactored.loading.loads[case]),
            "factored_forces": _by_loaded_node(problem, factor * loading.loads[case]),
            "body_wind": None,
            "ice": None,
        }
        if loading.wind and loading.wind.speeds[case]:
            described[name]["body_wind"] = {
                "speed": float(loading.wind.speeds[case] / units.metres),
                "direction": float(loading.wind.directions[case]),
                "total": winds[case].tolist(),
                "unfactored_total": plain_winds[case].tolist(),
                "factored_total": (factor * winds[case]).tolist(),
            }
        if loading.ice_thicknesses[case]:
            described[name]["ice"] = {
                "thickness": float(loading.ice_thicknesses[case] / units.metres),
                "weight": float(ices[case]),
                "unfactored_weight": float(plain_ices[case]),
                "factored_weight": float(factor * ices[case]),
            }
    return described


def _by_loaded_node(problem: Problem, loads: Floats) -> dict[str, list[float]]:
    forces = loads[:, : problem.structure.dimensions] / problem.units.newtons
    nodes = np.flatnonzero(forces.any(axis=1))
    return {problem.structure.node_names[node]: forces[node].tolist() for node in nodes}


def origin_text(case: dict[str, Any]) -> str:
    """Where one of `described_loads` comes from, such as `1.5 × wind + 0.9 × self_weight`."""
    parts = case["combination"]
    if parts:
        return " + ".join(f"{factor:g} × {part}" for part, factor in parts.items())
    return str(case["generated"] or "the file")


def assumed_text(assumption: dict[str, Any]) -> str:
    """The value of one of a check's `assumptions`, with its unit."""
    value = assumption["value"]
    if not isinstance(value, str):
        value = f"{value:.4g}"
    return f"{value} {assumption['unit']}".strip()
