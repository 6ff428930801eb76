"""Which groups the page schedules, which it works out in full, and which of those it prints."""

from dataclasses import dataclass
from typing import Any

from towerray.codes.members.formulas import MARKS
from towerray.outputs.html.grid import MOST_ROWS
from towerray.outputs.tables.schedules import Schedules, is_of_bolts
from towerray.verdict.check import Check
from towerray.verdict.explanation.calculation import Calculation, Explanation
from towerray.verdict.explanation.working import working_units

MOST_WORKED = 200  # groups; each takes up to 15 kB of the page


@dataclass(frozen=True)
class WorkedGroup:
    """One group's calculation on the page."""

    mark: int
    explanation: Explanation
    is_open: bool  # and so printed


def calculations_view(check: Check) -> dict[str, Any]:
    """Return the schedules and calculations of every group, or of too many, those used most."""
    problem = check.verdict.problem
    places = {name: group for group, name in enumerate(problem.structure.group_names)}
    ranked = [places[item.group] for item in check.governing if item.group is not None]
    calculation = Calculation(check, sorted(ranked[:MOST_ROWS]))
    opened = _printed_groups(check, calculation, ranked[:MOST_ROWS])
    worked = sorted({*ranked[:MOST_WORKED], *opened})
    schedules = Schedules(check, calculation)
    return {
        "sections": schedules.sections(),
        "schedules": {
            "Compression and flexural buckling": schedules.buckling(),
            "Torsional buckling and notional force, whichever is used more": schedules.holding(),
            "Tension": schedules.tension(),
            "Bolts": schedules.bolts(),
            "Utilisation in slenderness, proportions and the climber": schedules.proportions(),
        },
        "clauses": schedules.clauses(),
        "marks": MARKS if problem.sizing.rules.for_angles else None,
        "units": [working_units(problem.units)[kind][0] for kind in ("force", "length", "stress")],
        "worked": [WorkedGroup(g + 1, calculation.explanation(g), g in opened) for g in worked],
        "not_listed": max(len(ranked) - MOST_ROWS, 0),
        "not_worked": len(ranked) - len(worked),
    }


def _printed_groups(check: Check, calculation: Calculation, ranked: list[int]) -> set[int]:
    """Return the groups that stand for the rest on paper.

    They are the strut of each role that is used most, and the worst failure.
    """

    def use_as_a_strut(group: int) -> float:
        bars = [bar for bar in calculation.bars[group] if bar.sign < 0 and not is_of_bolts(bar)]
        return max((bar.utilisation for bar in bars), default=0)

    by_role: dict[str | None, int] = {}
    for group in sorted(ranked, key=use_as_a_strut, reverse=True):
        by_role.setdefault(check.verdict.problem.structure.group_roles[group], group)
    printed = set(by_role.values())
    if not check.feasible:
        printed.update(ranked[:1])
    return printed
