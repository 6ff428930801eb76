"""How stable one design is, in the names of its problem file."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from towerray.mechanics.stability import with_stability
from towerray.model import Floats
from towerray.rules.assessment import TOLERANCE, Assessment, assess
from towerray.rules.stability import COLLAPSE, moving_nodes, remedy

WORTH_A_WARNING = 1.05
WELL_USED = 0.5  # of the greatest utilisation; in idler members a ratio means little


@dataclass(frozen=True, eq=False)
class StabilitySummary:
    """The stability of a design under factored loads, whether or not it counts in the verdict."""

    checked: bool  # whether it counts
    min_factor: float | None
    buckling_factor: float | None  # the lowest; None if it is over 10,000
    hypothesis: str | None  # in which that occurs
    reached: float  # the least share of a load that either model reaches; 1 if the design stands
    # The greatest ratio of a well-used member's utilisation to its first-order one
    amplification: float | None  # None unless the design stands
    warning: str | None  # if it does not count, and is poor
    mode: Floats | None  # (nodes, 3): the buckling mode, with a greatest movement of 1
    mode_text: str | None  # the nodes that move most in it
    assessment: Assessment  # with the stability in it

    def as_dict(self) -> dict[str, Any]:
        problem = self.assessment.problem
        cases = zip(problem.load_case_names, self.assessment.response.stability, strict=True)
        moves = () if self.mode is None else self.mode[:, : problem.dimensions].round(4).tolist()
        return {
            "checked": self.checked,
            "min_factor": self.min_factor,
            "buckling_factor": self.buckling_factor,
            "hypothesis": self.hypothesis,
            "reached": self.reached,
            "amplification": self.amplification,
            "hypotheses": {
                name: {
                    "buckling_factor": _finite(case.buckling_factor),
                    "reached_pinned": case.pinned.reached,
                    "reached_continuous": case.continuous.reached
                    if case.pinned.reached == 1
                    else None,
                }
                for name, case in cases
            },
            "mode": dict(zip(problem.node_names, moves, strict=False)),
        }


def stability_summary(assessment: Assessment) -> StabilitySummary:
    """Summarise a verdict's stability, and analyse it now if the verdict left it out."""
    problem, design, response = assessment.problem, assessment.design, assessment.response
    if response.stability:
        first, second = assess(problem, design, replace(response, stability=())), assessment
    else:
        judged = replace(problem, least_buckling_factor=1.0)
        first, second = assessment, assess(judged, design, with_stability(judged, design, response))
    cases = second.response.stability
    weakest = min(range(len(cases)), key=lambda case: cases[case].buckling_factor)
    factor, reached = (
        _finite(cases[weakest].buckling_factor),
        min(case.continuous.reached for case in cases),
    )
    before, after = first.member_utilisation, second.member_utilisation
    with np.errstate(invalid="ignore"):
        ratios = np.nan_to_num(np.maximum(after, 1e-9) / np.maximum(before, 1e-9), nan=1, posinf=1)
    return StabilitySummary(
        checked=bool(response.stability),
        min_factor=problem.least_buckling_factor,
        buckling_factor=factor,
        hypothesis=None if factor is None else problem.load_case_names[weakest],
        reached=float(reached),
        amplification=float(ratios[after >= WELL_USED * after.max()].max())
        if reached == 1
        else None,
        warning=None if response.stability else _warning(first, second, ratios, weakest),
        mode=None if factor is None else cases[weakest].mode,
        mode_text=None if factor is None else moving_nodes(problem, cases[weakest].mode),
        assessment=second,
    )


def _warning(first: Assessment, second: Assessment, ratios: Floats, weakest: int) -> str | None:
    problem, case = second.problem, second.response.stability[weakest]
    after, names = second.member_utilisation, problem.load_case_names
    passed = first.member_utilisation <= 1 + TOLERANCE
    overloaded = ((after > WORTH_A_WARNING) & passed) | ((after > 1) & (ratios > WORTH_A_WARNING))
    collapse = next((found for found in second.limit_findings if found.check == COLLAPSE), None)
    if collapse and collapse.load_case is not None:
        cause = (
            f"is unstable: in hypothesis {names[collapse.load_case]!r} it gives way at "
            f"{collapse.capacity:.2f} of the factored load ({collapse.remedy})"
        )
    elif case.buckling_factor < 1:
        cure = remedy(problem, second.design, case.mode)
        cause = (
            f"is unstable: in hypothesis {names[weakest]!r} it buckles at "
            f"{case.buckling_factor:.2f} of the factored load ({cure})"
        )
    elif overloaded.any():
        member = int(np.where(overloaded, after, 0).argmax())
        group = problem.group_names[problem.member_group[member]]
        cause = (
            f"is overloaded in second order: group {group} goes from a utilisation of "
            f"{first.member_utilisation[member]:.3f} to {after[member]:.3f}"
        )
    else:
        return None
    return f"stability is not checked, and this design {cause}; set `stability: true`"


def _finite(factor: float) -> float | None:
    return float(factor) if np.isfinite(factor) else None
