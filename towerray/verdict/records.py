"""Members and reactions as flat records, in the file's units and with the same keys in each."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from towerray.model import AXES
from towerray.verdict.assessment import Assessment
from towerray.verdict.governing import end_names, named_finding
from towerray.verdict.response import (
    as_lists,
    described_reactions,
    factored_response,
    unfactored_response,
)

Record = dict[str, Any]
OF_THE_WORST_CHECK = ("utilisation", "check", "hypothesis", "analysis", "demand", "capacity")


def member_records(assessment: Assessment, grades: Mapping[str, str | None]) -> list[Record]:
    """`demand` is factored. The forces are of first order, with tension positive."""
    problem, design, units = assessment.problem, assessment.design, assessment.problem.units
    lengths = (problem.structure.lengths(design.values) / units.metres).tolist()
    weights = (problem.member_masses(design) / units.kilograms).tolist()
    kinds = ("force", "factored force")
    columns = [f"{kind}: {name}" for kind in kinds for name in problem.loading.load_case_names]
    both = np.vstack([unfactored_response(assessment).forces, factored_response(assessment).forces])
    records = []
    for member, forces in enumerate(as_lists(both.T / units.newtons)):
        worst = named_finding(assessment, assessment.member_finding(member), grades, {})
        first, second = end_names(problem, member)
        records.append(
            {"from": first, "to": second, "group": worst.group}
            | {"section": worst.section, "grade": worst.grade}
            | {"length": lengths[member], "weight": weights[member]}
            | {key: getattr(worst, key) for key in OF_THE_WORST_CHECK}
            | dict(zip(columns, forces, strict=True))
        )
    return records


def reaction_records(assessment: Assessment) -> list[Record]:
    """What each support exerts on the structure. A plane truss has no `Rz`."""
    problem = assessment.problem
    unfactored = described_reactions(problem, unfactored_response(assessment))
    factored = described_reactions(problem, factored_response(assessment))
    return [
        {"hypothesis": name, "node": node}
        | {f"R{AXES[axis]}": part for axis, part in enumerate(force)}
        | {"safety_factor": factor}
        | {f"factored_R{AXES[axis]}": part for axis, part in enumerate(factored[name][node])}
        for name, factor in zip(unfactored, problem.loading.safety_factors.tolist(), strict=True)
        for node, force in unfactored[name].items()
    ]
