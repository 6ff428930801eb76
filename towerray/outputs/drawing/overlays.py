"""What the viewer can draw over a structure: its loads, and the room that conductors need."""

from typing import Any

import numpy as np

from towerray.model import Design, Floats, Problem
from towerray.model.units import Units
from towerray.outputs.drawing.projection import upright
from towerray.problem.limits.clearances import Clearance, Clearances
from towerray.verdict.assessment import TOLERANCE

ARC_POINTS = 17


def significant(values: Floats) -> list[float | None]:
    """Return five digits of each value. JSON has no infinity, so that becomes None."""
    finite = np.isfinite(values).tolist()
    return [
        float(f"{v:.5g}") if ok else None for v, ok in zip(values.tolist(), finite, strict=True)
    ]


def point_loads(problem: Problem, case: int, units: Units) -> list[list[Any]]:
    """Return (node, Fx, Fy, Fz) for each loaded node, before the safety factor."""
    forces = upright(problem.loading.loads[case], problem.structure.dimensions) / units.newtons
    return [[int(node), *significant(forces[node])] for node in np.flatnonzero(forces.any(axis=1))]


def clearance_zones(problem: Problem, design: Design, units: Units) -> list[dict[str, Any]]:
    """Return each conductor's swing and the zone round it, as (x, z) from its node."""
    expanded = problem.structure.variables.expand(design.values)
    zones = []
    for limit in problem.limits.of(Clearances):
        used = limit.rows(problem, np.inf).utilisations(expanded, design.sections)
        for clearance, utilisation in zip(limit.clearances, used, strict=True):
            zones.append(_described(clearance, utilisation, units))
    return zones


def _described(clearance: Clearance, utilisation: float, units: Units) -> dict[str, Any]:
    return {
        "node": int(clearance.node),
        "distance": float(f"{clearance.distance / units.metres:.4g}"),
        "passes": bool(utilisation <= 1 + TOLERANCE),
        "swing": (_shifted(_swing(clearance), clearance) / units.metres).round(3).tolist(),
        "zone": (_shifted(_zone(clearance), clearance) / units.metres).round(3).tolist(),
    }


def _shifted(points: Floats, clearance: Clearance) -> Floats:
    return points + [clearance.shift, 0.0]


def _hanging(angles: Floats) -> Floats:
    """Unit vectors (x, z) at these angles from straight down."""
    return np.column_stack([np.sin(angles), -np.cos(angles)])


def _swing(clearance: Clearance) -> Floats:
    return clearance.drop * _hanging(np.linspace(-clearance.swing, clearance.swing, ARC_POINTS))


def _zone(clearance: Clearance) -> Floats:
    """The outline of all points within `distance` of the arc on which the conductor swings."""
    drop, swing, distance = clearance.drop, clearance.swing, clearance.distance
    along, turn = np.linspace(0, swing, ARC_POINTS // 2), np.linspace(0, np.pi, ARC_POINTS)
    end = drop * _hanging(np.array([swing])) + distance * _hanging(swing + turn)
    parts = [(drop + distance) * _hanging(along), end[end[:, 0] >= 0]]
    if drop > distance:  # otherwise the two ends meet above the node
        parts.append((drop - distance) * _hanging(along[::-1]))
    right = np.vstack(parts)
    return np.vstack([right, right[::-1] * [-1, 1]])
