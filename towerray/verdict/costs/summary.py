"""A design's cost and its weight as delivered, in the file's units."""

from collections.abc import Mapping
from typing import Any

from towerray.model import Problem
from towerray.verdict.costs.fittings import delivered_masses
from towerray.verdict.costs.items import cost_items, minimises_cost
from towerray.verdict.verdict import Verdict


def described_costs(verdict: Verdict) -> dict[str, Any] | None:
    """Return each item's quantity, unit and cost, and the currency; None without prices."""
    prices, units = verdict.problem.sizing.prices, verdict.problem.units
    if not prices:
        return None
    sizes = {
        "steel": (units.mass, units.kilograms),
        "uplift": (units.force, units.newtons),
        "compression": (units.force, units.newtons),
        "ground": (f"{units.length}²", units.metres**2),
    }
    items = {}
    for name, quantity, cost in cost_items(verdict):
        unit, size = sizes.get(name, (None, 1))
        items[name] = {"quantity": quantity / size, "unit": unit, "cost": cost}
    return {
        "currency": prices.currency or None,
        "illustrative": list(prices.illustrative),
        "items": items,
    }


def described_weights(verdict: Verdict) -> dict[str, float] | None:
    """Return the members, bolts, plates and zinc, and their total; None if nothing is bolted."""
    masses = delivered_masses(verdict)
    if not masses:
        return None
    kilograms = verdict.problem.units.kilograms
    return {k: mass / kilograms for k, mass in (*masses._asdict().items(), ("total", sum(masses)))}


def currency(problem: Problem) -> str:
    """Return the name of the unit of the problem's prices."""
    prices = problem.sizing.prices
    if prices and prices.currency:
        return prices.currency
    return "currency units"


def objective_label(problem: Problem) -> tuple[str, str]:
    """Return the name and unit of what designs are ranked by."""
    if minimises_cost(problem):
        return "Cost", currency(problem)
    return "Weight", problem.units.mass


def history_unit(problem: Problem) -> str:
    """Return the unit of a chain's history, which holds a cost as so much steel."""
    if minimises_cost(problem):
        return f"cost in {problem.units.mass} of steel"
    return problem.units.mass


def illustrative_note(costs: Mapping[str, Any]) -> str:
    """Return the note for costs that have `illustrative` prices."""
    keys = ", ".join(costs["illustrative"])
    return f"These prices are only illustrative: {keys}. Give your own under `costs`."
