"""What the page says of a design's stability: each load case, and the weakest mode."""

from dataclasses import dataclass

import numpy as np

from towerray.outputs.drawing.grid import EMPTY, Cell, Grid, grid
from towerray.outputs.drawing.mode_picture import View, mode_views
from towerray.outputs.tables.design import nodal_loads
from towerray.outputs.tables.stability_text import factor_text, reached_text
from towerray.problem.limits.buckling import BUCKLING, COLLAPSE, MOVING
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.check import Check
from towerray.verdict.family.summary import weakest_variant


@dataclass(frozen=True)
class WeakestMode:
    caption: str
    node: str  # that moves furthest
    views: list[View]  # none if a leg bows between nodes that hardly move


def buckles(check: Check, factor: float | None) -> bool:
    """Whether a factor is under the minimum, or without one, under 1."""
    return factor is not None and factor * (1 + TOLERANCE) < (check.stability.min_factor or 1)


def by_hypothesis(check: Check) -> Grid:
    def cell(text: str | None, fails: bool) -> Cell:
        return Cell(text or EMPTY, "number fails" if fails else "number")

    cases = check.stability.hypotheses
    factors = [case["buckling_factor"] for case in cases.values()]
    columns = {"Buckling factor": [cell(factor_text(f), buckles(check, f)) for f in factors]}
    for title, key in (("pinned", "reached_pinned"), ("continuous legs", "reached_continuous")):
        shares = [case[key] for case in cases.values()]
        columns[f"Load reached, {title}"] = [
            cell(reached_text(s), s not in (None, 1)) for s in shares
        ]
    return grid({"Load case": list(cases), **columns})


def weakest_mode(check: Check) -> WeakestMode | None:
    """That of buckling, unless the design collapses although its buckling factor passes."""
    if check.of_family and check.stability.variant:
        weakest = weakest_variant(check.of_family).assessment
        check = Check(weakest.problem, weakest)
    found = {finding.check: finding for finding in check.second_order.limit_findings}
    collapses = COLLAPSE in found and not buckles(check, check.stability.buckling_factor)
    finding = found.get(COLLAPSE if collapses else BUCKLING)
    if finding is None or finding.load_case is None:
        return None
    case = check.second_order.response.stability[finding.load_case]
    mode = case.continuous.mode if collapses else case.mode
    assert mode is not None
    if (mode * nodal_loads(check)[finding.load_case]).sum() < 0:
        mode = -mode  # a mode has no sign of its own, and one that yields to the load reads best
    event = (
        f"Collapse at {reached_text(finding.capacity)} of the factored load ({finding.analysis})"
        if collapses
        else f"Buckling at {factor_text(finding.capacity)} times the factored load"
    )
    hypothesis, travel = (
        check.problem.loading.load_case_names[finding.load_case],
        np.linalg.norm(mode, axis=1),
    )
    return WeakestMode(
        f"{event}, in load case {hypothesis}. What moves most: {finding.subject}.",
        check.problem.structure.node_names[travel.argmax()],
        mode_views(check, mode) if travel.max() >= MOVING / 2 else [],
    )
