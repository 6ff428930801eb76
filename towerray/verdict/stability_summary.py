"""How stable one design is, in the names of its problem file."""

from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from towerray.mechanics.response import Stability
from towerray.mechanics.stability import with_stability
from towerray.model import Floats
from towerray.problem.limits.buckling import COLLAPSE, SLIGHT_SECOND_ORDER, remedy
from towerray.verdict.assessment import TOLERANCE, Assessment, assess

UNSTABLE, OVERLOADED = "unstable", "overloaded in second order"
WARNING = "stability is not checked, and this design is {}: {}; set `stability: true`"
WORTH_A_WARNING = 1 + SLIGHT_SECOND_ORDER
WELL_USED = 0.5  # of the greatest utilisation; in idler members a ratio means little


@dataclass(frozen=True)
class StabilitySummary:
    """The stability of a design under factored loads, whether or not it counts in the verdict."""

    checked: bool  # whether it counts
    min_factor: float | None
    buckling_factor: float | None  # the lowest; None if it is over 10,000
    hypothesis: str | None  # in which that occurs
    reached: float  # the least share of a load that either model reaches; 1 if the design stands
    # The greatest ratio of a well-used member's utilisation to its first-order one
    amplification: float | None  # None unless the design stands
    concern: str | None  # if it does not count: "unstable" or "overloaded in second order"
    warning: str | None  # the concern in full
    # Each with its `buckling_factor`, `reached_pinned` and `reached_continuous`
    hypotheses: dict[str, dict[str, float | None]] = field(repr=False)
    mode: dict[str, list[float]] = field(repr=False)  # of buckling; the furthest node moves by 1
    variant: str | None = None  # the tower that these figures are of, if it is the weakest of many

    def as_dict(self, mode: bool = True) -> dict[str, Any]:
        """What `check --json` prints; a run leaves out the mode."""
        return {key: value for key, value in asdict(self).items() if mode or key != "mode"}


def in_second_order(assessment: Assessment) -> Assessment:
    """Analyse a design's stability now, if its verdict left that out, in whole or in part."""
    problem, design, response = assessment.problem, assessment.design, assessment.response
    if response.stability and problem.limits.neglected_second_order:
        return assess(problem.with_limits(neglected_second_order=0.0), design, response)
    if response.stability:
        return assessment
    judged = problem.with_limits(least_buckling_factor=1.0)
    return assess(judged, design, with_stability(judged, design, response))


def stability_summary(tower: Assessment, second: Assessment) -> StabilitySummary:
    """Summarise a tower's stability. `second` is that tower `in_second_order`."""
    problem, cases = tower.problem, second.response.stability
    is_checked, names = bool(tower.response.stability), problem.loading.load_case_names
    first = tower
    if is_checked:
        first = assess(problem, tower.design, replace(tower.response, stability=()))
    before, after = first.member_utilisation, second.member_utilisation
    with np.errstate(invalid="ignore"):
        ratios = np.nan_to_num(np.maximum(after, 1e-9) / np.maximum(before, 1e-9), nan=1, posinf=1)

    weakest = min(range(len(cases)), key=lambda case: cases[case].buckling_factor)
    factor, load_case, mode = _finite(cases[weakest].buckling_factor), None, {}
    if factor is not None:
        moves = cases[weakest].mode[:, : problem.structure.dimensions].round(4) + 0.0  # never -0.0
        load_case = names[weakest]
        mode = dict(zip(problem.structure.node_names, moves.tolist(), strict=True))

    reached, amplification = min(case.continuous.reached for case in cases), None
    if reached == 1:
        amplification = float(ratios[after >= WELL_USED * after.max()].max())

    concern = cause = None
    if not is_checked:
        concern, cause = _concern(first, second, ratios, weakest)
    return StabilitySummary(
        checked=is_checked,
        min_factor=problem.limits.least_buckling_factor,
        buckling_factor=factor,
        hypothesis=load_case,
        reached=float(reached),
        amplification=amplification,
        concern=concern,
        warning=WARNING.format(concern, cause) if concern else None,
        hypotheses=dict(zip(names, map(_figures, cases), strict=True)),
        mode=mode,
        variant=tower.variant if is_checked else None,
    )


def _figures(case: Stability) -> dict[str, float | None]:
    continuous = None
    if case.pinned.reached == 1:
        continuous = float(case.continuous.reached)
    return {
        "buckling_factor": _finite(case.buckling_factor),
        "reached_pinned": float(case.pinned.reached),
        "reached_continuous": continuous,
    }


def _concern(
    first: Assessment, second: Assessment, ratios: Floats, weakest: int
) -> tuple[str | None, str | None]:
    """Return what is wrong with a design whose stability is not checked, and the cause."""
    problem, case = second.problem, second.response.stability[weakest]
    after, names = second.member_utilisation, problem.loading.load_case_names
    passed = first.member_utilisation <= 1 + TOLERANCE
    overloaded = ((after > WORTH_A_WARNING) & passed) | ((after > 1) & (ratios > WORTH_A_WARNING))
    collapse = next((found for found in second.limit_findings if found.check == COLLAPSE), None)
    if collapse and collapse.load_case is not None:
        return UNSTABLE, (
            f"in load case {names[collapse.load_case]!r} it gives way at "
            f"{collapse.capacity:.2f} of the factored load ({collapse.remedy})"
        )
    if case.buckling_factor < 1:
        cure = remedy(problem, second.design, case.mode)
        return UNSTABLE, (
            f"in load case {names[weakest]!r} it buckles at "
            f"{case.buckling_factor:.2f} of the factored load ({cure})"
        )
    if overloaded.any():
        member = int(np.where(overloaded, after, 0).argmax())
        group = problem.structure.group_names[problem.structure.member_group[member]]
        return OVERLOADED, (
            f"group {group} goes from a utilisation of "
            f"{first.member_utilisation[member]:.3f} to {after[member]:.3f}"
        )
    return None, None


def _finite(factor: float) -> float | None:
    return float(factor) if np.isfinite(factor) else None
