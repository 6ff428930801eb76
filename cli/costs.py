"""The cost by item, and the weight with bolts, plates and zinc."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from .terminal import say, table

if TYPE_CHECKING:
    from towerray.verdict.check import Check


def print_costs(console: Console, check: Check) -> None:
    from towerray.verdict.costs.summary import cost_table, currency, illustrative_note

    if costs := check.costs:
        rows = [
            (
                row["item"],
                "" if row["quantity"] is None else f"{row['quantity']:,.1f}".removesuffix(".0"),
                row["unit"] or "",
                f"{row['cost']:,.2f}",
            )
            for row in cost_table(costs).rows
        ]
        say(console)
        console.print(table(("Item", ">Quantity", "", f">Cost, {currency(check.problem)}"), rows))
        if note := illustrative_note(costs):
            say(console, note, "yellow")
    if weights := check.weight_estimate:
        unit, total = check.problem.units.mass, weights["total"]
        digits = 0 if total >= 100 else 2
        parts = ", ".join(f"{k} {v:,.{digits}f}" for k, v in weights.items() if k != "total")
        say(console)
        say(console, f"Estimate as delivered: {total:,.{digits}f} {unit} ({parts}).")
