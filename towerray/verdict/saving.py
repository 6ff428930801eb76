"""What may be said of a design's weight beside its start."""

from towerray.model.text import change_text
from towerray.verdict.check import Check
from towerray.verdict.costs.items import minimises_cost

UNCHOSEN_START = "groups with no section start at the heaviest"


def saving_text(final: Check, start: Check) -> str | None:
    """None unless the design passes, and the user chose the sections of the start."""
    is_drawn = bool(start.whole.problem.document.get("assumed"))  # and sized by rule of thumb
    is_fair = final.feasible and start.sections_chosen and not is_drawn
    if is_fair and minimises_cost(final.problem):
        change = final.objective / start.objective - 1
        return f"{abs(change):.1%} {'dearer' if change > 0 else 'cheaper'}"
    return change_text(final.weight, start.weight) if is_fair else None
