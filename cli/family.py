"""What the terminal says of a family's towers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.verdict.check import Check


def print_family(console: Console, check: Check) -> None:
    """The towers with level legs, and any other that fails."""
    if not check.family:
        return
    units = check.problem.units
    shown = [
        row
        for row in check.family
        if len(set(row["leg_extensions"])) == 1
        or (row["max_utilisation"] == check.max_utilisation and not check.feasible)
    ]
    figures = ("height", "weight", "foot_compression", "foot_uplift")
    rows = [
        (row["name"], *(f"{row[key]:,.1f}" for key in figures), f"{row['max_utilisation']:.4f}")
        for row in shown
    ]
    headers = (f">Height, {units.length}", f">Weight, {units.mass}", f">Foot down, {units.force}")
    say(console)
    console.print(table(("Variant", *headers, f">Up, {units.force}", ">Utilisation"), rows))
    if others := len(check.family) - len(shown):
        say(console, f"and {others} with unequal legs, which --json lists", "dim")
    say(console, "The family's weight is that of the average tower used.")
