"""What the page shows of one design, whether or not a run found it."""

import hashlib
import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from towerray.outputs.drawing.load_trees import loading_trees
from towerray.outputs.drawing.palette import UTILISATION_BANDS, Band, utilisation_band
from towerray.outputs.drawing.sheets import sheets
from towerray.outputs.drawing.views import length_text, upright_points
from towerray.outputs.html import check_tables
from towerray.outputs.html.calculations import calculations_view
from towerray.outputs.html.weakest_mode import weakest_mode
from towerray.outputs.tables import basis, checks, family, loads, materials, response, structure
from towerray.outputs.wording import buckles
from towerray.problem.documents import stored_document
from towerray.verdict.check import Check
from towerray.verdict.governing import GoverningCheck

# In the order of the page. Each has its template under templates/sections/, and that id.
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


@dataclass(frozen=True)
class UtilisationSpread:
    """How many of the places that one check applies to lie in each band of utilisation."""

    check: str
    bands: list[tuple[Band, int]]
    largest: float


def check_view(
    shown: Check, start: Check | None = None, has_layouts: bool = False
) -> dict[str, Any]:
    """Return what the templates read. `start` is the design from which a search set out."""
    line_data, variants = basis.line_data(shown), family.variants(shown)
    present = {"layouts": has_layouts, "line": line_data, "family": variants, "search": start}
    return {
        "parts_of_design": [section for section in SECTIONS if present.get(section, True)],
        "shown": shown,
        "problem": shown.verdict.problem,
        "title_block": _title_block(shown),
        "headline_check": _headline_check(shown),
        "after_the_weight": family.after_a_weight(shown),
        "failures": shown.failures,
        "design_basis": basis.design_basis(shown),
        "line_data": line_data,
        "assumed": check_tables.assumptions(shown),
        "cables": basis.cables(shown),
        "cable_states": check_tables.cable_states(shown),
        "load_cases": loads.load_cases(shown),
        "trees": loading_trees(shown),
        "sheets": sheets(shown),
        "modules": structure.modules(shown, start),
        "variables": structure.variables(shown),
        "variants": variants,
        "variant_parts": family.parts(shown),
        "spreads": _spreads(shown),
        "other_limits": check_tables.other_limits(shown),
        "groups": check_tables.groups(shown),
        "calculations": calculations_view(shown),
        "buckles": buckles(shown.stability, shown.stability.buckling_factor),
        "stability_by_case": checks.stability(shown),
        "weakest_mode": weakest_mode(shown),
        "deflections": response.deflections(shown),
        "envelope": response.reaction_envelope(shown),
        "concurrent": response.concurrent_reactions(shown),
        "bill": check_tables.bill(shown),
        "weight_estimate": materials.weight_estimate(shown),
        "costs": materials.costs(shown),
        "reactions": response.reactions(shown),
        "held_joints": structure.held_joints(shown),
    }


def check_tone(check: Check) -> str:
    """Return the style of a verdict, which is green only with no concern about stability."""
    if not check.feasible:
        return "bad"
    if check.stability.concern:
        return "wary"
    return "good"


def _headline_check(check: Check) -> GoverningCheck:
    """Return the worst failure, or else the most used check that sizes the steel.

    A cap that is merely used up stands at exactly 1, and would hide that check.
    """
    if not check.verdict.feasible:
        return check.governing[0]
    return next(c for c in check.governing if c.group is not None or c.hypothesis is not None)


def _spreads(check: Check) -> list[UtilisationSpread]:
    found = []
    for name, used in check.basic_tower.by_check.items():
        counts = np.bincount(utilisation_band(used[used > 0]), minlength=len(UTILISATION_BANDS))
        bands = [(band, n) for band, n in zip(UTILISATION_BANDS, counts.tolist(), strict=True) if n]
        found.append(UtilisationSpread(name, bands, float(used.max())))
    return found


def _title_block(check: Check) -> dict[str, str]:
    """Return the title block. It holds no date, so that one input always gives one file."""
    problem, unit = check.verdict.problem, check.units.length
    height = f"{length_text(float(np.ptp(upright_points(check)[:, 2])), unit)} {unit}"
    inputs = json.dumps([stored_document(problem), check.design], sort_keys=True, default=dict)
    return {
        "Design rules": problem.sizing.rules.code,
        "Loads": check.basic_tower.problem.loading.line.code or "as given",
        "Height": height + family.after_a_height(check),
        "Input fingerprint": hashlib.sha256(inputs.encode()).hexdigest()[:12],
    }
