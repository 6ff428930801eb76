"""A design's cost and its weight as delivered, in the file's units."""

from collections.abc import Mapping
from typing import Any

from towerray.model import Problem
from towerray.model.table import Table
from towerray.verdict.costs.fittings import delivered_masses
from towerray.verdict.costs.items import Assessed, cost_items, minimises_cost


def described_costs(assessed: Assessed) -> dict[str, Any] | None:
    """Return None if the file has no prices."""
    prices, units = assessed.problem.sizing.prices, assessed.problem.units
    if not prices:
        return None
    sizes = {
        "steel": (units.mass, units.kilograms),
        "uplift": (units.force, units.newtons),
        "compression": (units.force, units.newtons),
        "ground": (f"{units.length}²", units.metres**2),
    }
    items = {}
    for name, quantity, cost in cost_items(assessed):
        unit, size = sizes.get(name, (None, 1))
        items[name] = {"quantity": quantity / size, "unit": unit, "cost": cost}
    return {
        "currency": prices.currency or None,
        "illustrative": list(prices.illustrative),
        "items": items,
    }


def described_weights(assessed: Assessed) -> dict[str, float] | None:
    """Return the members, bolts, plates and zinc, and their total; None if nothing is bolted."""
    if not (masses := delivered_masses(assessed)):
        return None
    kilograms = assessed.problem.units.kilograms
    return {k: mass / kilograms for k, mass in (*masses._asdict().items(), ("total", sum(masses)))}


def currency(problem: Problem) -> str:
    return (problem.sizing.prices and problem.sizing.prices.currency) or "currency units"


def objective_label(problem: Problem) -> tuple[str, str]:
    """Return the name and unit of what designs are ranked by."""
    return (
        ("Cost", currency(problem)) if minimises_cost(problem) else ("Weight", problem.units.mass)
    )


def history_unit(problem: Problem) -> str:
    """Return the unit of a chain's history, which holds a cost as so much steel."""
    mass = problem.units.mass
    return f"cost in {mass} of steel" if minimises_cost(problem) else mass


def illustrative_note(costs: Mapping[str, Any]) -> str:
    keys = ", ".join(costs["illustrative"])
    return keys and f"These prices are only illustrative: {keys}. Give your own under `costs`."


def cost_table(costs: Mapping[str, Any]) -> Table:
    total = sum(item["cost"] for item in costs["items"].values())
    rows = [{"item": name} | item for name, item in costs["items"].items()]
    return Table("cost", [*rows, {"item": "total", "quantity": None, "unit": None, "cost": total}])


def weight_table(weights: Mapping[str, float], unit: str) -> Table:
    rows = [{"item": name, f"weight ({unit})": weight} for name, weight in weights.items()]
    return Table("weight estimate", rows)
