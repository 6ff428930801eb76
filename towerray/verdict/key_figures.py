"""The figures by which a line engineer judges a tower at a glance, beside its weight."""

import numpy as np

from towerray.model import Floats
from towerray.model.structure import Variables
from towerray.verdict.assessment import Assessment
from towerray.verdict.costs.pieces import angles_in, group_pieces
from towerray.verdict.response import factored_response
from towerray.verdict.verdict import Verdict

# Of a variable's range. A search stops this near to a bound that holds it, and seldom right on it.
ON_A_BOUND = 1e-3


def key_figures(verdict: Verdict) -> dict[str, float | None]:
    """Return the base, the foot loads and the sway of the worst tower, and the pieces.

    Figures are in the file's units. The pieces are those of the average tower used.
    """
    problem, design, units = verdict.problem, verdict.design, verdict.problem.units
    across, along = np.max([_base(tower) for tower in verdict.towers], axis=0) / units.metres
    figures: dict[str, float | None] = {"base_x": float(across), "base_y": None}
    if problem.structure.dimensions == 3:
        figures["base_y"] = float(along)
    loads = [foot_loads(tower) for tower in verdict.towers]
    for key in loads[0]:
        figures[key] = max(0.0, *(each[key] for each in loads))
    sways = np.concatenate([top_sways(tower) for tower in verdict.towers])
    figures["sway"] = None
    if not np.isnan(sways).all():
        figures["sway"] = float(np.nanmax(sways) / units.metres)
    angles = angles_in(problem.sizing.catalog)[design.sections]
    figures["pieces"] = float(group_pieces(problem, design.values) @ angles)
    return figures


def _base(tower: Assessment) -> Floats:
    """Return the extent of the supports along x and along y, in metres."""
    structure = tower.problem.structure
    feet = structure.coordinates(tower.design.values)[structure.is_supported]
    return np.asarray(np.ptp(feet[:, :2], axis=0))


def foot_loads(tower: Assessment) -> dict[str, float]:
    """Return the greatest factored first-order loads on any one support, in the file's unit."""
    up, newtons = tower.problem.structure.dimensions - 1, tower.problem.units.newtons
    reactions = factored_response(tower).reactions[:, tower.problem.structure.is_supported]
    return {
        "foot_compression": float(reactions[..., up].max() / newtons),
        "foot_uplift": float(-reactions[..., up].min() / newtons) + 0.0,  # never -0.0
        "foot_shear": float(np.linalg.norm(reactions[..., :up], axis=-1).max() / newtons),
    }


def top_sways(tower: Assessment) -> Floats:
    """Return how far the highest nodes move sideways in each load case: unfactored, in metres."""
    structure = tower.problem.structure
    tops = structure.highest_nodes(tower.design.values)
    moves = tower.unfactored.displacements[:, tops, : structure.dimensions - 1]
    return np.asarray(np.linalg.norm(moves, axis=-1).max(axis=1))


def bounds_reached(variables: Variables, values: Floats) -> dict[str, str]:
    """Return `min` or `max` for each variable that has a range and lies at one end of it."""
    reached = {}
    for name, value, lower, upper in zip(
        variables.names, values, variables.lower, variables.upper, strict=True
    ):
        near = ON_A_BOUND * (upper - lower)
        if not near:
            continue
        if value <= lower + near:
            reached[name] = "min"
        elif value >= upper - near:
            reached[name] = "max"
    return reached
