"""The records that only a family has: one for each of its towers, and one for each part."""

from typing import Any

import numpy as np

from towerray.verdict.key_figures import foot_loads
from towerray.verdict.verdict import Verdict


def described_variants(verdict: Verdict) -> list[dict[str, Any]]:
    """Each variant's figures in the file's units. Foot loads are factored, and of first order."""
    family, units = verdict.problem.family, verdict.problem.units
    if family is None:
        return []
    variants = {variant.name: variant for variant in family.variants}
    records = []
    for tower in verdict.towers:
        variant, problem = variants[str(tower.variant)], tower.problem
        heights = problem.structure.coordinates(tower.design.values)[:, 2]
        records.append(
            {
                "name": variant.name,
                "weight": tower.mass / units.kilograms,
                "max_utilisation": tower.max_utilisation,
                "body_extension": variant.body,
                "leg_extensions": list(variant.legs),
                "height": float(np.ptp(heights) / units.metres),
                **foot_loads(tower),
            }
        )
    return records


def described_parts(verdict: Verdict) -> list[dict[str, Any]]:
    """The weight of one of each part, and how many of it the average tower has."""
    problem = verdict.problem
    if problem.family is None:
        return []
    masses = np.bincount(problem.structure.member_group, problem.member_masses(verdict.design))
    records = []
    for name, part in problem.family.parts.items():
        mass = float(masses[list(part.groups)].sum() / part.modelled)
        records.append(
            {
                "name": name,
                "weight": mass / problem.units.kilograms,
                "per_tower": part.used,
                "groups": [problem.structure.group_names[group] for group in part.groups],
            }
        )
    return records
