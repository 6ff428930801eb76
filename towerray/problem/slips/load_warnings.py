"""Finds steel that a load code forbids, and says how factors bear on the displacement limits."""

from collections.abc import Iterator

import numpy as np

from towerray.codes.loads.registry import LOAD_CODES
from towerray.files.faults import listed
from towerray.model import Problem
from towerray.problem.designs import group_materials
from towerray.problem.slips.reporting import Slip


def weak_steel(problem: Problem) -> Iterator[Slip]:
    """Find the grades that the load code of a `line` does not allow."""
    code = problem.loading.line.code
    least = code and LOAD_CODES[code].least_steel
    if not least:
        return
    catalog, entries = problem.sizing.catalog, problem.document["truss"]["groups"]
    groups: dict[str | None, list[str]] = {}
    places = []
    if not (catalog.steels and all(catalog.steels)):
        for name, steel in group_materials(problem).items():
            if (steel.yield_stress or np.inf) < least.yield_stress:
                is_own = entries[name].get("grade") or entries[name].get("material")
                groups.setdefault(steel.grade if is_own else None, []).append(name)
    for grade, names in groups.items():
        own = f"the grade of {listed(names)}: {grade}"
        places.append(own if grade else str(problem.sizing.material.grade))
    for steel in dict.fromkeys(filter(None, catalog.steels)):
        if (steel.yield_stress or np.inf) < least.yield_stress:
            places.append(f"in the catalog, {steel.grade}")
    for place in places:
        message = (
            f"{place} yields below the {least.yield_stress / 1e6:g} MPa that {least.clause} asks "
            f"of a support's steel; use {least.grade} or a stronger grade"
        )
        yield Slip("material.grade", message, may_lighten=True)


def factored_displacements(problem: Problem) -> Iterator[str]:
    if problem.loading.unfactored and len(problem.limits.displacements.places):
        yield (
            "The displacement limits apply to each load case with the load factors that it holds, "
            "such as those of a combination, and without its safety factor."
        )
