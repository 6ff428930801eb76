"""The mode in which a design buckles or collapses first, as the page draws it."""

from dataclasses import dataclass

import numpy as np

from towerray.outputs.drawing.flat import Drawing
from towerray.outputs.drawing.modes import mode_drawings
from towerray.outputs.quantities import nodal_loads
from towerray.outputs.wording import buckles, factor_text, reached_text
from towerray.problem.limits.buckling import BUCKLING, COLLAPSE, MOVING
from towerray.verdict.check import Check


@dataclass(frozen=True)
class WeakestMode:
    """The pictures of a mode, and what to say of them."""

    caption: str
    node: str  # that moves furthest
    views: list[Drawing]  # none if a leg bows between nodes that hardly move


def weakest_mode(check: Check) -> WeakestMode | None:
    """Return the mode of buckling, unless the design collapses although its factor passes."""
    tower = check.second_order  # the least stable
    drawn = Check.of(tower)
    found = {finding.check: finding for finding in tower.limit_findings}
    collapses = COLLAPSE in found and not buckles(check.stability, check.stability.buckling_factor)
    finding = found.get(COLLAPSE if collapses else BUCKLING)
    if finding is None or finding.load_case is None:
        return None
    case = tower.response.stability[finding.load_case]
    if collapses:
        assert finding.capacity is not None and case.continuous.mode is not None
        mode, reached = case.continuous.mode, reached_text(finding.capacity)
        event = f"Collapse at {reached} of the factored load ({finding.analysis})"
    else:
        mode = case.mode
        event = f"Buckling at {factor_text(finding.capacity)} times the factored load"
    if (mode * nodal_loads(drawn)[finding.load_case]).sum() < 0:
        mode = -mode  # a mode has no sign of its own, and one that yields to the load reads best
    travel = np.linalg.norm(mode, axis=1)
    views = []
    if travel.max() >= MOVING / 2:
        views = mode_drawings(drawn, mode)
    load_case = tower.problem.loading.load_case_names[finding.load_case]
    caption = f"{event}, in load case {load_case}. What moves most: {finding.subject}."
    return WeakestMode(caption, tower.problem.structure.node_names[travel.argmax()], views)
