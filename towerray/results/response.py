"""The forces and movements of one design, in the names and units of its problem file."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towerray.model import Floats, Indices, Problem
from towerray.results.governing import end_names
from towerray.rules.assessment import Assessment

ByNode = dict[str, dict[str, list[float]]]  # hypothesis -> node -> vector


def described_members(
    assessment: Assessment, grades: Mapping[str, str | None]
) -> list[dict[str, Any]]:
    problem = assessment.problem
    labels = [problem.catalog.labels[row] for row in assessment.design.sections]
    forces = (assessment.response.forces / problem.units.newtons).T.tolist()
    return [
        {
            "nodes": list(end_names(problem, member)),
            "group": problem.group_names[group],
            "section": labels[group],
            "grade": grades[problem.group_names[group]],
            "utilisation": float(assessment.member_utilisation[member]),
            "forces": dict(zip(problem.load_case_names, forces[member], strict=True)),
            "second_order_forces": _second_order_forces(assessment, member),
        }
        for member, group in enumerate(problem.member_group)
    ]


def described_reactions(assessment: Assessment) -> ByNode:
    problem = assessment.problem
    supports = np.flatnonzero(problem.fixed[:, : problem.dimensions].any(axis=1))
    return _by_node(problem, assessment.response.reactions / problem.units.newtons, supports)


def described_displacements(assessment: Assessment) -> ByNode:
    problem = assessment.problem
    moves = assessment.response.displacements / problem.units.metres
    return _by_node(problem, moves, np.arange(len(problem.node_names)))


def _second_order_forces(
    assessment: Assessment, member: int
) -> dict[str, dict[str, float | None]] | None:
    """Factored. A model that gives way below the load has no force at that load."""
    problem, cases = assessment.problem, assessment.response.stability
    if not cases:
        return None
    models = {"pinned": [c.pinned for c in cases], "continuous": [c.continuous for c in cases]}
    newtons = problem.units.newtons
    return {
        model: {
            name: float(state.forces[member] / newtons) if state.reached == 1 else None
            for name, state in zip(problem.load_case_names, states, strict=True)
        }
        for model, states in models.items()
    }


def _by_node(problem: Problem, vectors: Floats, nodes: Indices) -> ByNode:
    names = [problem.node_names[node] for node in nodes]
    chosen = vectors[:, nodes, : problem.dimensions].tolist()
    return {
        hypothesis: dict(zip(names, rows, strict=True))
        for hypothesis, rows in zip(problem.load_case_names, chosen, strict=True)
    }
