"""Finds steel that a load code forbids, and says how factors bear on the displacement limits."""

from collections.abc import Iterator

import numpy as np

from towerray.codes.loads.itc_lat07 import LEAST_YIELD
from towerray.files.faults import listed
from towerray.model import Problem
from towerray.problem.designs import group_materials
from towerray.problem.slips.reporting import Slip


def weak_steel(problem: Problem) -> Iterator[Slip]:
    """Find the grades that the load code of a `line` does not allow."""
    if "zone" not in problem.document.get("line", ()):  # which only ITC-LAT 07 has
        return
    catalog, entries = problem.sizing.catalog, problem.document["truss"]["groups"]
    groups: dict[str | None, list[str]] = {}
    places = []
    if not (catalog.steels and all(catalog.steels)):
        for name, steel in group_materials(problem).items():
            if (steel.yield_stress or np.inf) < LEAST_YIELD:
                is_own = entries[name].get("grade") or entries[name].get("material")
                groups.setdefault(steel.grade if is_own else None, []).append(name)
    for grade, names in groups.items():
        own = f"the grade of {listed(names)}: {grade}"
        places.append(own if grade else str(problem.sizing.material.grade))
    for steel in dict.fromkeys(filter(None, catalog.steels)):
        if (steel.yield_stress or np.inf) < LEAST_YIELD:
            places.append(f"in the catalog, {steel.grade}")
    for place in places:
        message = (
            f"{place} yields below the {LEAST_YIELD / 1e6:g} MPa that ITC-LAT 07, 3.5.2 asks of "
            "a support's steel; use S275 or a stronger grade"
        )
        yield Slip("material.grade", message, may_lighten=True)


def factored_displacements(problem: Problem) -> Iterator[str]:
    if problem.loading.unfactored and len(problem.limits.displacements.places):
        yield (
            "The displacement limits apply to each load case with the load factors that it holds, "
            "such as those of a combination, and without its safety factor."
        )
