"""What may be said of a design's weight beside its start."""

from towerray.common.text import change_text
from towerray.results.check import Check

UNCHOSEN_START = "groups with no section start at the heaviest"


def saving_text(final: Check, start: Check) -> str | None:
    """None unless the design passes, and the user chose the sections of the start."""
    is_fair = final.feasible and start.sections_chosen
    return change_text(final.weight, start.weight) if is_fair else None
