"""What the terminal says of a design's stability."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.verdict.check import Check

WEAKEST_ROWS = 8


def print_stability_table(console: Console, check: Check) -> None:
    """The weakest hypotheses, if stability counts or is poor, and there are several."""
    from towerray.outputs.tables.stability_text import factor_text, reached_text

    stability = check.stability
    if len(stability.hypotheses) < 2 or not (stability.checked or stability.concern):
        return
    ranked = sorted(
        stability.hypotheses.items(),
        key=lambda item: (item[1]["reached_continuous"] == 1, item[1]["buckling_factor"] or 1e9),
    )
    rows = [
        (name, factor_text(case["buckling_factor"]))
        + (reached_text(case["reached_pinned"]), reached_text(case["reached_continuous"]))
        for name, case in ranked[:WEAKEST_ROWS]
    ]
    headers = ("Load case", ">Buckling factor", ">Load reached, pinned", ">Continuous legs")
    say(console)
    console.print(table(headers, rows))
    if len(ranked) > WEAKEST_ROWS:
        say(console, f"and {len(ranked) - WEAKEST_ROWS} more, which --json lists", "dim")


def print_stability(console: Console, check: Check) -> None:
    from towerray.outputs.tables.stability_text import stability_text

    say(console, f"Stability: {stability_text(check.stability)}.")


def print_pass(console: Console, check: Check, line: str, end: str = "") -> None:
    """Say that a design passes. That is not green if it is unsafe in a way that was not checked."""
    from towerray.outputs.tables.stability_text import but

    concern = but(check.stability)
    say(console, line + concern + end, "bold yellow" if concern else "bold green")


def print_remedies(console: Console, check: Check) -> None:
    for remedy in check.remedies:
        say(console, f"Remedy: {remedy}.")
