"""What the page shows of one design, whether or not a run found it."""

import hashlib
import json
from typing import Any

import numpy as np

from towerray.outputs.drawing.loading_tree import loading_trees
from towerray.outputs.drawing.views import length_text, upright
from towerray.outputs.html import basis, design, geometry, movements
from towerray.outputs.html import stability_section as stability
from towerray.outputs.html.figures import sheets
from towerray.outputs.html.line_data import line_tables
from towerray.outputs.html.schedules import schedules
from towerray.verdict.check import Check

# The ids of the sections that templates/design.html includes, for the list of contents.
SECTIONS = (
    "structure",
    "layouts",
    "basis",
    "line",
    "loads",
    "geometry",
    "family",
    "checks",
    "members",
    "calculations",
    "stability",
    "deflections",
    "foundations",
    "materials",
    "search",
    "appendix",
)


def check_view(
    shown: Check, start: Check | None = None, has_layouts: bool = False
) -> dict[str, Any]:
    """`start` is the design from which a search set out, if there was one."""
    line = line_tables(shown)
    present = {"layouts": has_layouts, "line": line, "family": shown.of_family, "search": start}
    return {
        "parts_of_design": [part for part in SECTIONS if present.get(part, True)],
        "shown": shown,
        "problem": shown.whole.problem,
        "title_block": _title_block(shown),
        "headline_check": design.headline_check(shown),
        "failures": shown.failures,
        "assumptions": basis.assumptions(shown),
        "line": line,
        "hypotheses": basis.hypotheses(shown),
        "trees": loading_trees(shown),
        "sheets": sheets(shown),
        "modules": geometry.modules(start, shown),
        "variables": geometry.variables(shown),
        "family": design.family(shown),
        "spreads": design.spreads(shown),
        "other_limits": design.other_limits(shown),
        "groups": design.groups(shown),
        "schedules": schedules(shown),
        "buckles": stability.buckles(shown, shown.stability.buckling_factor),
        "by_hypothesis": stability.by_hypothesis(shown),
        "weakest_mode": stability.weakest_mode(shown),
        "deflections": movements.deflections(shown),
        "envelope": design.reaction_envelope(shown),
        "concurrent": movements.concurrent_reactions(shown),
        "materials": design.bill_of_materials(shown),
        "estimates": design.estimates(shown),
        "reactions": design.reactions(shown),
        "held_joints": basis.held_joints(shown),
    }


def check_tone(check: Check) -> str:
    """The style of a verdict, which is green only with no concern about stability."""
    if not check.feasible:
        return "bad"
    return "wary" if check.stability.concern else "good"


def _title_block(check: Check) -> dict[str, str]:
    """It holds no date, so that the same input always gives the same file."""
    problem, units = check.whole.problem, check.problem.units
    line = problem.document.get("line")
    height = length_text(float(np.ptp(upright(check)[:, 2])), units.length)
    inputs = json.dumps([problem.document, check.design], sort_keys=True, default=dict)
    return {
        "Design rules": problem.sizing.rules.code,
        "Loads": line.get("code") or "itc-lat07" if line else "as given",
        "Height": f"{height} {units.length}{', basic tower' if check.of_family else ''}",
        "Input fingerprint": hashlib.sha256(inputs.encode()).hexdigest()[:12],
    }
