"""What is said of a family as a whole: its towers, its parts and its worst checks."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from towerray.verdict.family.verdict import FamilyAssessment, Verdict
from towerray.verdict.governing import GoverningCheck, named_finding
from towerray.verdict.stability_summary import StabilitySummary, in_second_order, stability_summary

ACROSS_PARTS = ("profiles", "same section")  # the limits that no single variant shows
OTHER_LEGS = "combinations of unequal legs other than those listed, which --variant can check"


def described_variants(verdict: FamilyAssessment) -> list[dict[str, Any]]:
    """Each variant's figures in the file's units. Foot loads are factored, and of first order."""
    rows, units = [], verdict.problem.units
    for tower, assessment in verdict.verdicts:
        problem, design, variant = assessment.problem, assessment.design, tower.variant
        feet = problem.loading.safety_factors[:, None, None] * assessment.response.reactions
        rows.append(
            {
                "name": variant.name,
                "weight": float(problem.member_masses(design).sum() / units.kilograms),
                "max_utilisation": assessment.max_utilisation,
                "body_extension": variant.body,
                "leg_extensions": list(variant.legs),
                "height": float(
                    np.ptp(problem.structure.coordinates(design.values)[:, 2]) / units.metres
                ),
                "foot_compression": float(feet[..., 2].max() / units.newtons),
                "foot_uplift": float(-feet[..., 2].min() / units.newtons) + 0.0,
                "foot_shear": float(np.hypot(feet[..., 0], feet[..., 1]).max() / units.newtons),
            }
        )
    return rows


def described_parts(verdict: FamilyAssessment) -> list[dict[str, Any]]:
    """The weight of one of each part, and how many of it the average tower has."""
    problem = verdict.problem
    assert problem.family
    masses = np.bincount(problem.structure.member_group, problem.member_masses(verdict.design))
    return [
        {
            "name": name,
            "weight": float(masses[list(part.groups)].sum() / part.modelled)
            / problem.units.kilograms,
            "per_tower": part.used,
            "groups": [problem.structure.group_names[group] for group in part.groups],
        }
        for name, part in problem.family.parts.items()
    ]


def governing_checks(
    verdict: FamilyAssessment,
    grades: Mapping[str, str | None],
    bolts: Mapping[str, Mapping[str, Any]],
) -> list[GoverningCheck]:
    """The worst case of each group and of each limit, over all variants. Worst first."""
    ranked = sorted(
        ((finding, part) for part in verdict.verdicts for finding in part.assessment.findings),
        key=lambda pair: -pair[0].utilisation,
    )
    worst: dict[tuple[bool, str], GoverningCheck] = {}
    for finding, (tower, assessment) in ranked:
        group = (
            None if finding.group is None else tower.problem.structure.group_names[finding.group]
        )
        if (key := (group is None, group or finding.check)) not in worst:
            named = named_finding(assessment, finding, grades, bolts)
            worst[key] = replace(named, variant=tower.variant.name)
    for finding in verdict.own.limit_findings:
        if finding.check in ACROSS_PARTS:
            worst[True, finding.check] = named_finding(verdict.own, finding, grades, bolts)
    return sorted(worst.values(), key=lambda item: -item.utilisation)


def weakest_variant(verdict: FamilyAssessment) -> Verdict:
    """That which gives way or buckles first. Stability must be checked."""
    return min(
        (part for part in verdict.verdicts if part.assessment.response.stability),
        key=lambda part: min(
            (case.continuous.reached, case.buckling_factor)
            for case in part.assessment.response.stability
        ),
    )


def weakest_stability(verdict: FamilyAssessment) -> StabilitySummary:
    tower, assessment = weakest_variant(verdict)
    summary = stability_summary(assessment, in_second_order(assessment))
    return replace(summary, variant=tower.variant.name)
