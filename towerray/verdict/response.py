"""The forces and movements of one design, in the names and units of its problem file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import Floats, Indices, Problem
from towerray.verdict.assessment import Assessment
from towerray.verdict.governing import end_names

ByNode = dict[str, dict[str, list[float]]]  # load case -> node -> vector


def factored_response(assessment: Assessment) -> Response:
    """Return the first-order response with every factor, the safety factors included."""
    response, factors = assessment.response, assessment.problem.loading.safety_factors[:, None]
    return Response(
        factors * response.forces,
        factors[:, None] * response.displacements,
        factors[:, None] * response.reactions,
    )


def as_lists(figures: Floats) -> Any:
    """Return an array as nested lists, with None for NaN."""
    return np.where(np.isnan(figures), np.array(None), figures).tolist()


def described_response(assessment: Assessment, grades: Mapping[str, str | None]) -> dict[str, Any]:
    """The `members`, `reactions` and `displacements` of `check --json`, unfactored and factored."""
    problem = assessment.problem
    unfactored, factored = assessment.unfactored, factored_response(assessment)
    return {
        "members": _described_members(assessment, unfactored, factored, grades),
        "reactions": described_reactions(problem, unfactored),
        "factored_reactions": described_reactions(problem, factored),
        "displacements": _described_displacements(problem, unfactored),
        "factored_displacements": _described_displacements(problem, factored),
    }


def _described_members(
    assessment: Assessment,
    unfactored: Response,
    factored: Response,
    grades: Mapping[str, str | None],
) -> list[dict[str, Any]]:
    problem, names = assessment.problem, assessment.problem.loading.load_case_names
    labels = [problem.sizing.catalog.labels[row] for row in assessment.design.sections]
    forces = as_lists(unfactored.forces.T / problem.units.newtons)
    factored_forces = as_lists(factored.forces.T / problem.units.newtons)
    return [
        {
            "nodes": list(end_names(problem, member)),
            "group": problem.structure.group_names[group],
            "section": labels[group],
            "grade": grades[problem.structure.group_names[group]],
            "utilisation": float(assessment.member_utilisation[member]),
            "forces": dict(zip(names, forces[member], strict=True)),
            "factored_forces": dict(zip(names, factored_forces[member], strict=True)),
            "second_order_forces": _second_order_forces(assessment, member),
        }
        for member, group in enumerate(problem.structure.member_group)
    ]


def described_reactions(problem: Problem, response: Response) -> ByNode:
    """Return what each support exerts on the structure, in the file's unit."""
    supports = np.flatnonzero(problem.structure.is_supported)
    return _by_node(problem, response.reactions / problem.units.newtons, supports)


def _described_displacements(problem: Problem, response: Response) -> ByNode:
    moves = response.displacements / problem.units.metres
    return _by_node(problem, moves, np.arange(len(problem.structure.node_names)))


def _second_order_forces(
    assessment: Assessment, member: int
) -> dict[str, dict[str, float | None]] | None:
    """Return a member's factored forces by model and load case; None where it gives way."""
    problem, cases = assessment.problem, assessment.response.stability
    if not cases:
        return None
    models = {"pinned": [c.pinned for c in cases], "continuous": [c.continuous for c in cases]}
    newtons = problem.units.newtons
    found: dict[str, dict[str, float | None]] = {}
    for model, states in models.items():
        found[model] = dict.fromkeys(problem.loading.load_case_names)
        for name, state in zip(problem.loading.load_case_names, states, strict=True):
            if state.reached == 1:
                found[model][name] = float(state.forces[member] / newtons)
    return found


def _by_node(problem: Problem, vectors: Floats, nodes: Indices) -> ByNode:
    names = [problem.structure.node_names[node] for node in nodes]
    chosen = as_lists(vectors[:, nodes, : problem.structure.dimensions])
    return {
        load_case: dict(zip(names, rows, strict=True))
        for load_case, rows in zip(problem.loading.load_case_names, chosen, strict=True)
    }
